#pragma once
#include "common/types.h"

struct DescribeReturns {
    static constexpr float NoiseReach = 1.3f, Faintest = 0.015f, OwnSigmas = 4, OwnPhotons = 1.2f, PooledPhotons = 6;
    static constexpr float LeastMass = 1e-12f, WeakestMode = 0.06f;
    float *signal, *pooled;
    CellFacts* facts;
    SlotTable slots;
    float *noise, *planes;
    CellGrid grid;
    float pulseBins;
};

struct Described {
    static constexpr int Quantiles = 7, Low = 1, Median = 3, High = 5;
    static constexpr int Peak = 7, PooledPeak = 8, NearMode = 9, FarMode = 10, Depths = 11;
    static constexpr int Brightness = 11, Photons = 12, Background = 13, Sharpness = 14, NearFraction = 15;
    static constexpr int WeakerMode = 16, Clarity = 17, Pulse = 18, Noise = 19, Fineness = 20, Planes = 21;
};

struct DescribeCellsArguments {
    BLOCK(64, 1);
    DescribeReturns op;
};
KERNEL(DescribeCells, a);
