#pragma once
#include "common/stored_guide.h"

struct PlacePixels {
    static constexpr float FlatBins = 1, Reach = 0.02f, LeastWeight = 1e-3f;
    static constexpr float ColourStep = 0.1f, UsualKeenness = 10, UsualTolerance = 2, LogLimit = 4;
    static constexpr int Trust = 0, Bias = 1, Keenness = 2, Tolerance = 3, Colour = 4, HintPlanes = 7;
    GuideImage guide;
    float *cellDepth, *tones, *hints, *evidence, *depthMetres, *confidence;
    int gridWidth, gridHeight, evidenceShift;
    float offsetMetres, binMetres, odds;
    ToneCurve curve;
    Projection guideToCells;
};

struct JoinSurfacesArguments {
    BLOCK(8, 32);
    PlacePixels op;
};
KERNEL(JoinSurfaces, a);
