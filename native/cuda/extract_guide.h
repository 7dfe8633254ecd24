#pragma once
#include "common/stored_guide.h"

struct ExtractGuide {
    static constexpr int Grey = -1;
    GuideImage guide;
    float* target;
    int channel;
};

struct ExtractPixelsArguments {
    BLOCK(256, 1);
    ExtractGuide op;
};
KERNEL(ExtractPixels, a);
