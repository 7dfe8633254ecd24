// In a 1 x 1 layer, a thread sums one cell's outputs as it makes its inputs. In a 3 x 3 layer, a block first makes a
// few channels of its tile in shared memory. Each warp then adds them to one block of outputs, in half the tile's rows.
#include "common/images.h"
#include "common/layers.h"

DEVICE void writeOutput(const Convolve& op, int output, int cell, float sum) {
    const int at = output * (op.width * op.height) + cell;
    if (output < op.outputs)
        op.target[at] = op.addend ? sum + op.addend[at] : sum;
}

KERNEL(MixChannels, a) {
    const Convolve& op = a.op;
    const int cell = itemX(), firstBlock = blockIdx.z * a.blocks;
    if (cell >= op.width * op.height)
        return;
    mix(op, cell % op.width, cell / op.width, firstBlock, min(a.blocks, outputBlocks(op) - firstBlock),
        [&](int output, float sum) { writeOutput(op, output, cell, sum); });
}

constexpr int Taps = 3, TileChannels = 16;

// Cells of a few channels, with a margin of one.
template <class Shape> struct Tile {
    static constexpr int Width = Shape::TileX + Taps - 1, Cells = Width * (Shape::TileY + Taps - 1);
    float values[TileChannels * Cells];

    MEMBER void make(const Convolve& op, int firstChannel, int endChannel) {
        ROLLED for (int place = threadIdx.y * Shape::BlockX + threadIdx.x; place < Cells; place += Shape::Threads) {
            const int x = blockIdx.x * Shape::TileX + place % Width - 1;
            const int y = blockIdx.y * Shape::TileY + place / Width - 1;
            const bool inside = x >= 0 && x < op.width && y >= 0 && y < op.height;
            float* next = values + place;
            forEachChannel(op.memory, op.inputs, x, y, firstChannel, endChannel, [&](float value) {
                *next = inside ? value : 0;
                next += Cells;
            });
        }
    }
};

// Adds one channel to `Rows` cells, one below another. `corner` is above and left of the first.
template <int Rows, int Width>
DEVICE void addChannel(float (&sums)[Rows][Convolve::Block], const float* corner, const float* weights, int rowFloats) {
    UNROLL for (int tap = 0; tap < Taps * Taps; tap++) {
        const BlockWeights own(weights + tap / Taps * rowFloats + tap % Taps * Convolve::Block);
        UNROLL for (int row = 0; row < Rows; row++) {
            const float value = corner[(row + tap / Taps) * Width + tap % Taps];
            UNROLL for (int output = 0; output < Convolve::Block; output++) {
                sums[row][output] = fmaf(value, own[output], sums[row][output]);
            }
        }
    }
}

template <class Shape> DEVICE void spread(const Convolve& op) {
    constexpr int Rows = Shape::TileY / 2, Width = Tile<Shape>::Width, ChannelFloats = Taps * Convolve::Block;
    __shared__ Tile<Shape> tile;
    const int block = 2 * blockIdx.z + threadIdx.y % 2, firstRow = threadIdx.y / 2 * Rows;
    const int rowFloats = op.channels * ChannelFloats;

    // A warp beyond the last block repeats it, and writes nothing.
    const float* weights = op.weights + min(block, outputBlocks(op) - 1) * (Convolve::Block + Taps * rowFloats);
    const BlockWeights biases(weights);
    float sums[Rows][Convolve::Block];
    UNROLL for (int index = 0; index < Rows * Convolve::Block; index++) {
        sums[index / Convolve::Block][index % Convolve::Block] = biases[index % Convolve::Block];
    }
    weights += Convolve::Block;

    ROLLED for (int first = 0; first < op.channels; first += TileChannels) {
        const int end = min(first + TileChannels, op.channels);
        tile.make(op, first, end);
        __syncthreads();
        const float* corner = tile.values + firstRow * Width + threadIdx.x;
        ROLLED for (int channel = first; channel < end; channel++) {
            addChannel<Rows, Width>(sums, corner, weights, rowFloats);
            corner += Tile<Shape>::Cells;
            weights += ChannelFloats;
        }
        __syncthreads();
    }

    const int x = itemX(), top = blockIdx.y * Shape::TileY + firstRow;
    UNROLL for (int row = 0; row < Rows; row++) {
        if (x >= op.width || top + row >= op.height)
            return;
        UNROLL for (int output = 0; output < Convolve::Block; output++) {
            writeOutput(op, block * Convolve::Block + output, (top + row) * op.width + x, sums[row][output]);
        }
    }
}

KERNEL(SpreadTall, a) {
    spread<SpreadTallArguments>(a.op);
}

KERNEL(SpreadFlat, a) {
    spread<SpreadFlatArguments>(a.op);
}
