// A thread weighs one pixel.
#include "common/images.h"
#include "weigh_pixels.h"

// The lower median over the neighbours that were read, or -1 if none was.
template <class Measure> DEVICE float medianAround(const WeighPixels& op, int x, int y, Measure measure) {
    float values[9];
    int count = 0;
    UNROLL for (int index = 0; index < 9; index++) {
        const int column = x + index % 3 - 1, row = y + index / 3 - 1;
        const bool exists = index != 4 && column >= 0 && column < op.columns && row >= 0 && row < op.rows;
        const bool wasRead = exists && op.facts[row * op.columns + column].exposure > 0;
        values[index] = wasRead ? measure(op.facts[row * op.columns + column]) : Huge;
        count += wasRead;
    }
    float median = -1;
    UNROLL for (int index = 0; index < 9; index++) {
        int below = 0;
        UNROLL for (int other = 0; other < 9; other++) {
            below += values[other] < values[index];
        }
        median = 2 * below < count ? fmaxf(median, values[index]) : median;
    }
    return median;
}

KERNEL(CompareNeighbours, a) {
    const WeighPixels& op = a.op;
    const int x = itemX(), y = itemY();
    if (x >= op.columns || y >= op.rows)
        return;
    const PixelFacts own = op.facts[y * op.columns + x];
    const int liveBins = own.endLiveBin - own.firstLiveBin;
    const float frameBins = own.exposure * liveBins, background = own.background * frameBins;
    float weight = 1;
    if (own.exposure <= 0 || liveBins < min(3, op.bins)) {
        weight = 0;
    } else if (own.photons <= 0) {
        const float rate = medianAround(op, x, y, [](PixelFacts other) { return other.photons / other.exposure; });
        weight = rate * own.exposure >= 12 ? 0 : 1;
    } else if (background > 10) {
        const float expected = medianAround(op, x, y, [](PixelFacts other) { return other.background; }) * frameBins;
        if (expected >= 0 && background > 3 * expected + 10)
            weight = own.endLiveBin < op.bins ? 0 : (expected + 3) / background;
    }
    op.weights[y * op.columns + x] = weight;
}
