// Threads only ever set marks, so their order does not matter.
#include "common/background.h"
#include "find_returns.h"

// The thread tests the bins from `first` on, `step` apart.
DEVICE void mark(const MarkReturnsArguments& a, const float* counts, float weight, float background, float sigmas,
                 int first, int step) {
    const float bar = 3 * background + sigmas * sqrtf(3 * background) + square(sigmas) / 6;
    for (int bin = first; bin < a.bins; bin += step) {
        const float before = bin > 0 ? counts[bin - 1] : 0, after = bin + 1 < a.bins ? counts[bin + 1] : 0;
        if ((before + counts[bin] + after) * weight > bar)
            a.marks[bin] = 1;
    }
}

KERNEL(MarkReturns, a) {
    const int left = blockIdx.x * a.side, right = min(left + a.side, a.columns);
    const int top = blockIdx.y * a.side, bottom = min(top + a.side, a.rows);
    if (const int x = left + threadIdx.y % 4, y = top + threadIdx.y / 4; a.facts && x < right && y < bottom) {
        const Offset pixel = y * a.columns + x;
        const float weight = a.weights[pixel],
                    background = weight * a.facts[pixel].background * a.facts[pixel].exposure;
        mark(a, a.counts + pixel * a.binStride, weight, background, a.pixelSigmas, threadIdx.x, Lanes);
    }

    const int thread = threadIdx.y * Lanes + threadIdx.x;
    float* sums = a.sums + Offset(blockIdx.y * gridDim.x + blockIdx.x) * a.binStride;
    for (int bin = thread; bin < a.bins; bin += MarkReturnsArguments::Threads) {
        float sum = 0;
        for (int y = top; y < bottom; y++) {
            for (Offset index = y * a.columns + left; index < y * a.columns + right; index++)
                sum = fmaf(a.counts[index * a.binStride + bin], a.weights ? a.weights[index] : 1, sum);
        }
        sums[bin] = sum;
    }
    __syncthreads();
    if (thread < WarpThreads)
        mark(a, sums, 1, findBackground(sums, a.bins, 1).mean, a.sumSigmas, thread, WarpThreads);
}
