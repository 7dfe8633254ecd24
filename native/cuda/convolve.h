#pragma once
#include "common/types.h"

struct Sampling {
    static constexpr int Near = 0, Facing = 1, Smooth = 2, Finer = 3;
};

struct Shaping {
    static constexpr int None = 0, Rectify = 1, Squash = 2, Distance = 3;
};

struct PlaneRead {
    int offset, width, height, sampling, shift, dx, dy;
};

struct LayerInput {
    PlaneRead value, reference;
    int planes, shaping;
    float scale;
};

struct Convolve {
    static constexpr int Block = 8;
    float* memory;
    LayerInput* inputs;
    float *weights, *addend, *target;
    int width, height, inputCount, channels, outputs, size;
};

// 1 x 1. Layers of blocks along z share out the blocks of outputs.
struct MixChannelsArguments {
    BLOCK(128, 1);
    static constexpr int MostBlocks = 4;
    Convolve op;
    int blocks; // of outputs, for each thread
};
KERNEL(MixChannels, a);

// 3 x 3, with four rows a thread. Each layer of blocks along z makes two blocks of outputs.
struct SpreadTallArguments {
    BLOCK(32, 4);
    static constexpr int TileX = 32, TileY = 8, Outputs = 2 * Convolve::Block;
    Convolve op;
};
KERNEL(SpreadTall, a);

// The same with one row a thread, for a grid that would leave most of a card idle.
struct SpreadFlatArguments {
    BLOCK(32, 4);
    static constexpr int TileX = 32, TileY = 2;
    Convolve op;
};
KERNEL(SpreadFlat, a);
