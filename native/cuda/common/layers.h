// What the layers of the learned prior share. A thread makes one cell's input channels in turn, and as all threads go
// through the same table, no warp splits.
#pragma once
#include "../convolve.h"
#include "maths.h"
#include "quads.h"

// Where one cell reads consecutive planes. Smooth sampling also reads the cells that it faces.
class PlaneReader {
  public:
    MEMBER PlaneReader(const float* memory, const PlaneRead& read, int x, int y, int plane)
        : planeFloats(read.width * read.height), isSmooth(read.sampling == Sampling::Smooth) {
        const int sideX = (x & 1) * 2 - 1, sideY = (y & 1) * 2 - 1;
        const auto along = [&](int index, int side, int step, int cells) {
            const int place = read.sampling == Sampling::Near    ? (index >> read.shift) + step
                              : read.sampling == Sampling::Finer ? 2 * index + step
                                                                 : (index >> 1) + (isSmooth ? 0 : side * step);
            return clamp(place, 0, cells - 1);
        };
        const int column = along(x, sideX, read.dx, read.width), row = along(y, sideY, read.dy, read.height);
        own = memory + (read.offset + plane * planeFloats + row * read.width + column);
        if (isSmooth) {
            across = clamp(column + sideX, 0, read.width - 1) - column;
            down = (clamp(row + sideY, 0, read.height - 1) - row) * read.width;
        }
    }

    // The sample of this plane. The next call gives that of the next one.
    MEMBER float take() {
        float value = *own;
        if (isSmooth)
            value = lerp(lerp(value, own[down], 0.25f), lerp(own[across], own[down + across], 0.25f), 0.25f);
        own += planeFloats;
        return value;
    }

  private:
    const float* own;
    int planeFloats, across = 0, down = 0;
    bool isSmooth;
};

DEVICE float squash(float value) {
    const float root = sqrtf(fabsf(value) + 1);
    return value / (root * sqrtf(root));
}

// Calls use(value) for each channel of cell (x, y), from `first` to before `end`.
template <class Use>
DEVICE void forEachChannel(const float* memory, const LayerInput* input, int x, int y, int first, int end, Use use) {
    ROLLED for (int channel = 0; channel < end; input++) {
        const int shaping = input->shaping, channels = shaping == Shaping::Distance ? 1 : input->planes;
        const int skipped = max(first - channel, 0), made = min(end - channel, channels) - skipped;
        channel += channels;
        if (made <= 0)
            continue;

        const float scale = input->scale, lowest = shaping == Shaping::Rectify ? 0 : -Huge;
        PlaneReader values(memory, input->value, x, y, skipped);
        float reference = 0, distance = 0;
        if (input->reference.offset >= 0) {
            PlaneReader references(memory, input->reference, x, y, 0);
            if (shaping == Shaping::Distance) {
                ROLLED for (int plane = 0; plane < input->planes; plane++) distance +=
                    fabsf(values.take() - references.take());
            } else {
                reference = references.take();
            }
        }
        if (shaping == Shaping::Distance) {
            use(squash(distance * fabsf(scale)));
        } else if (shaping == Shaping::Squash) {
            ROLLED for (int plane = 0; plane < made; plane++) use(squash((values.take() - reference) * scale));
        } else {
            ROLLED for (int plane = 0; plane < made; plane++) use(fmaxf((values.take() - reference) * scale, lowest));
        }
    }
}

// One block's biases, or its weights for one tap. All threads of a warp read the same ones, which costs one access.
struct BlockWeights {
    Quad quads[Convolve::Block / Quad::Floats];

    MEMBER explicit BlockWeights(const float* first) : quads{quadAt(first), quadAt(first + Quad::Floats)} {}

    MEMBER float operator[](int output) const { return quads[output / Quad::Floats].values[output % Quad::Floats]; }
};

DEVICE int outputBlocks(const Convolve& op) {
    return (op.outputs + Convolve::Block - 1) / Convolve::Block;
}

// Calls use(output, sum) for `Blocks` blocks of a 1 x 1 layer's outputs, with those that pad the last.
template <int Blocks, class Use> DEVICE void mixBlocks(const Convolve& op, int x, int y, int firstBlock, Use use) {
    const int blockFloats = Convolve::Block * (1 + op.channels);
    const float* weights = op.weights + firstBlock * blockFloats;
    float sums[Blocks * Convolve::Block];
    const auto forEachWeight = [&](auto visit) {
        UNROLL for (int block = 0; block < Blocks; block++) {
            const BlockWeights own(weights + block * blockFloats);
            UNROLL for (int output = 0; output < Convolve::Block; output++) {
                visit(sums[block * Convolve::Block + output], own[output]);
            }
        }
        weights += Convolve::Block;
    };
    forEachWeight([](float& sum, float bias) { sum = bias; });
    forEachChannel(op.memory, op.inputs, x, y, 0, op.channels, [&](float value) {
        forEachWeight([&](float& sum, float weight) { sum = fmaf(value, weight, sum); });
    });
    UNROLL for (int output = 0; output < Blocks * Convolve::Block; output++) {
        use(firstBlock * Convolve::Block + output, sums[output]);
    }
}

// The same for a count that is known only now, and at most MostBlocks. The sums stay in registers.
template <class Use> DEVICE void mix(const Convolve& op, int x, int y, int firstBlock, int blocks, Use use) {
    static_assert(MixChannelsArguments::MostBlocks == 4);
    if (blocks == 1)
        mixBlocks<1>(op, x, y, firstBlock, use);
    else if (blocks == 2)
        mixBlocks<2>(op, x, y, firstBlock, use);
    else if (blocks == 3)
        mixBlocks<3>(op, x, y, firstBlock, use);
    else
        mixBlocks<4>(op, x, y, firstBlock, use);
}
