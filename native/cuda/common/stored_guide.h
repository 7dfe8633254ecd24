#pragma once
#include "types.h"

struct GuideImage {
    void* values;
    int width, height, valueBytes, channels, pixelStep, channelStep;
};

struct ToneCurve {
    static constexpr float Brightest = 8, Dusk = 0.01f;
    float black, gain;
};
