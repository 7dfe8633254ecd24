#pragma once
#include "common/types.h"

// A block sums a square of histograms for the next launch, and marks the returns of that sum. If the histograms are
// pixels, the square is 4 x 4, and each pixel's own returns are marked too.
struct MarkReturnsArguments {
    BLOCK(16, 16);
    static constexpr int TileX = 1, TileY = 1;
    const float* counts;     // [rows, columns, binStride]
    const float* weights;    // null unless the histograms are pixels
    const PixelFacts* facts; // likewise
    float* sums;             // [block, binStride]
    int* marks;
    int rows, columns, side, bins, binStride;
    float pixelSigmas, sumSigmas;
};
KERNEL(MarkReturns, a);
