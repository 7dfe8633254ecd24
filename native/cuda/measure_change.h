#pragma once
#include "common/types.h"

struct MeasureChange {
    float *depth, *previous, *change;
    int cells;
    float cap;
};

struct SumChangesArguments {
    BLOCK(1024, 1);
    MeasureChange op;
};
KERNEL(SumChanges, a);
