#pragma once
#include "common/stored_guide.h"

struct ReduceColour {
    GuideImage guide;
    float *grey, *tones;
    int width, height;
    float halfWidth, halfHeight;
    ToneCurve curve;
    Projection cellsToGuide;
};

struct AverageColoursArguments {
    BLOCK(32, 8);
    ReduceColour op;
};
KERNEL(AverageColours, a);
