#pragma once
#include "common/types.h"

struct FindHaze {
    static constexpr int RegionsAcross = 8, WideSteps = 9, MostSteps = 256, FitRounds = 4;
    static constexpr float LeastRiseFraction = 0.02f, MostAboveMedian = 1.2f;
    float *totals, *weights;
    PixelFacts* facts;
    float* shape;
    int* marks;
    int rows, columns, bins, binStride, stepBins;
};

// A block takes a region, and a thread a step.
struct SumRegionsArguments {
    BLOCK(FindHaze::MostSteps, 1);
    static constexpr int TileX = 1, TileY = 1;
    static constexpr int RegionFloats = FindHaze::MostSteps + 2;
    FindHaze op;
    float* regions; // for each: the excess in each step, its frames, and its background in photons a bin
};
KERNEL(SumRegions, a);

// One block. A thread takes a step.
struct ShapeHazeArguments {
    BLOCK(FindHaze::MostSteps, 1);
    FindHaze op;
    const float* regions;
    int regionCount;
};
KERNEL(ShapeHaze, a);

struct FitHazeArguments {
    BLOCK(16, 16);
    static constexpr int TileX = 16, TileY = 1;
    FindHaze op;
};
KERNEL(FitHaze, a);
