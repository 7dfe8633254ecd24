#pragma once
#include "convolve.h"

struct ChooseDepth {
    Convolve layer;
    LayerInput* candidates;
    float* depth;
    int candidateCount, candidateChannels;
};

struct BlendCandidatesArguments {
    BLOCK(64, 1);
    static constexpr int MostCandidates = 63;
    ChooseDepth op;
};
KERNEL(BlendCandidates, a);
