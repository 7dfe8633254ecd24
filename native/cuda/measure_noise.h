#pragma once
#include "common/types.h"

struct MeasureNoise {
    CellFacts* facts;
    float* noise;
    int cells;
};

struct SumFactsArguments {
    BLOCK(1024, 1);
    MeasureNoise op;
};
KERNEL(SumFacts, a);
