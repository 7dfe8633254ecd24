#pragma once
#include "common/types.h"

struct ParallaxBand {
    int firstBin, endBin;
    float inverseRange, lateBins, acrossPixels, downPixels;
};

struct Parallax {
    ParallaxBand* bands;
    int bandCount;
    float x, y, z;
    Projection cellsToRays, raysToCells;
};

struct Warp {
    static constexpr float Tiny = 1e-18f, FixedDrift = 0.1f, FixedSigmas = 3;
    SliceUse* uses;
    SlotTable slots;
    float* hazeShape;
    FixedReturns fixed;
    Parallax parallax;
    float *taps, *signal;
    CellFacts* facts;
    CellGrid grid;
    ArrayPlace array;
    int motionStep, rangeCellsPerPixel, useCount, tapRadius, normalise;
    float trustPower;
    long long eventCount;
};

struct GatherHistogramsArguments {
    BLOCK(16, 16);
    static constexpr int TileX = 16, TileY = 1;
    Warp op;
};
KERNEL(GatherHistograms, a);
