#pragma once
#include "common/types.h"

struct Flow {
    static constexpr int SmallestHalved = 14;
    static constexpr float Theta = 0.3f, MostDoubt = 3.9f;
    float *first, *second, *forward, *backward;
    int width, height;
    float firstGain, secondGain, attachment, missCells;
    int finestWarps, warps, steps;
};

// One level of both images' pyramids.
struct ImagePairArguments {
    float *first, *second;
    float firstGain, secondGain;
    int width, height;
};

// z is the image. The levels lie one after another from `coarser`, each with its first image and then its second.
struct HalveImagesArguments {
    BLOCK(32, 32);
    ImagePairArguments fine;
    float* coarser;
    int levels; // more than one only if there is one block for each image
};
KERNEL(HalveImages, a);

// Items are regions, and z is the direction. A state is [StatePlanes, height, width].
struct SolveFlowArguments {
    BLOCK(32, 16);
    static constexpr int TileX = 1, TileY = 1, RegionCells = 64, StatePlanes = 6;
    ImagePairArguments images; // the finest level of this launch
    float* coarser;            // the levels after it
    float *before, *after;     // states, which change places after each level
    float *forward, *backward; // if not null, they get the finest level's flow in place of `after`
    long long directionFloats; // from one direction's state to the other's
    int levels;                // more than one only if the finest fits in one region
    int haloCells, finestWarps, warps, steps;
    float attachment;
    bool startsAtRest; // there is no state before
    bool startsLevel;  // the state before is the coarser level's
};
KERNEL(SolveFlow, a);

struct TrustPathsArguments {
    BLOCK(32, 8);
    Flow op;
};
KERNEL(TrustPaths, a);
