#pragma once
#include "common/types.h"

struct PileUp {
    float pulsesPerFrame, binsBefore, periodBins;
};

struct WeighEvidence {
    static constexpr float HazeDoubt = 0.05f;
    float* signal;
    CellFacts* facts;
    float *depth, *guide;
    SlotTable slots;
    float *noise, *hazeShape;
    FixedReturns fixed;
    float* evidence;
    CellGrid grid;
    ArrayPlace array;
    NoiseScaled reachPixels, contrast;
    PileUp pileUp;
    float pulseBins, threshold, backgroundDoubt;
};

struct TestSurfacesArguments {
    BLOCK(32, 8);
    WeighEvidence op;
};
KERNEL(TestSurfaces, a);
