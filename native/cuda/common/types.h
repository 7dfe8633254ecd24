// A struct here or in a kernel's header, unless its name ends in Arguments, mirrors the struct of that name in
// src/Engine/Operations. That one documents it, and a test holds their fields and constants together.
#pragma once
#include "dialect.h"

struct CellGrid {
    static constexpr int MostCellsPerPixel = 16;
    int rows, columns, cellsPerPixel;
};

struct Lens {
    float focalX, focalY, centreX, centreY, k1, k2, p1, p2, k3, mostSquare;
    int steps;
};

struct Projection {
    static constexpr int NoLens = 0, LensAtSource = 1, LensAtTarget = 2;
    float xx, xy, x0, yx, yy, y0, wx, wy;
    int lensPlace;
    Lens lens;
};

struct NoiseScaled {
    float base, perNoise;
};

struct PhotonEvent {
    int bin;
    float photons;
};

struct PixelFacts {
    float background, haze, exposure, photons;
    int firstLiveBin, endLiveBin;
    float lateBins;
};

struct FixedReturns {
    float* photons;
    int firstBin, bins;
    float highest;
};

struct SlotCount {
    int count, stride;
};

struct SlotTable {
    static constexpr float NoBin = -1e9f;
    SlotCount* size;
    int* slotOfBin;
    float* binOfSlot;
    int bins;
};

struct SliceUse {
    PhotonEvent* events;
    int* starts;
    float* exposures;
    PixelFacts* facts;
    float *pixelWeights, *motion, *rangeMotion;
    int slices, slice;
    float share, weight;
};

struct ArrayPlace {
    int rows, columns, left, top;
};

struct CellFacts {
    float exposure, background, height, scale, mass, haze;
};
