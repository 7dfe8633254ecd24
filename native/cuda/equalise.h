#pragma once
#include "common/types.h"

struct Equalise {
    static constexpr int ReachBins = 5;
    static constexpr float FloorFraction = 0.25f, FloorSigmas = 8, MostGain = 3;
    float* signal;
    CellFacts* facts;
    SlotTable slots;
    float* gains;
    CellGrid grid;
    float pulseBins;
};

struct ListPeaksArguments {
    BLOCK(16, 16);
    static constexpr int TileX = 16, TileY = 1;
    Equalise op;
    float* peaks; // out: [4, pixel], the bin, height, exposure and background
};
KERNEL(ListPeaks, a);

struct WeighSlotsArguments {
    BLOCK(16, 16);
    static constexpr int TileX = 1, TileY = 1;
    Equalise op;
    const float* peaks;
};
KERNEL(WeighSlots, a);
