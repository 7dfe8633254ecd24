#pragma once
#include "common/types.h"

struct SliceSource {
    unsigned short* binary;
    PhotonEvent* entries;
    int* starts;
    float* reads;
    int frames;
};

struct PixelTiming {
    int startBin, firstLiveBin, endLiveBin;
    float lateBins;
};

struct BinPhotons {
    static constexpr int ClipRounds = 3;
    SliceSource* sources;
    PixelTiming* timings;
    float* binGains;
    FixedReturns fixed;
    PhotonEvent* events;
    int* starts;
    float *exposures, *totals;
    PixelFacts* facts;
    PixelTiming usualTiming;
    int pixels, slices, rawBins, gatedBins, merged, bins, binStride, reversed, wraps;
    float pulsesPerFrame, photonsPerCount;
    long long sourceBytes;
};

struct ListEventsArguments {
    BLOCK(16, 16);
    static constexpr int TileX = 16, TileY = 1;
    BinPhotons op;
};
KERNEL(ListEvents, a);
