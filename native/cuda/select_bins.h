#pragma once
#include "common/types.h"

struct SelectBins {
    int *earlierMarks, *laterMarks;
    float *earlierHaze, *laterHaze, *hazeShape;
    SlotTable slots;
    int margin;
};

struct NumberSlotsArguments {
    BLOCK(256, 1);
    SelectBins op;
};
KERNEL(NumberSlots, a);
