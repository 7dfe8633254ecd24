#pragma once
#include "common/types.h"

struct RangeMotion {
    static constexpr int TypicalHalvings = 20, LocalHalvings = 10;
    float *depth, *other, *motion, *moved;
    CellGrid grid;
    int motionStep, bins, fresh;
    float gain, outlier;
};

struct FindTypicalChangeArguments {
    BLOCK(1024, 1);
    RangeMotion op;
    float* changes; // out: [cell], and then the typical one
};
KERNEL(FindTypicalChange, a);

struct TakeLocalMediansArguments {
    BLOCK(16, 16);
    static constexpr int MostCellsAlone = 4096;
    RangeMotion op;
    const float* typical; // null only for a grid of at most MostCellsAlone
};
KERNEL(TakeLocalMedians, a);
