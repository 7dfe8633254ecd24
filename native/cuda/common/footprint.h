// The blur of a volume by one array pixel's footprint. A block takes a tile of cells, 16 slots at a time. It blurs
// down the columns into shared memory, where each value read serves all the tile's rows, and then along the rows.
#pragma once
#include "lanes.h"

constexpr int TileColumns = 32, TileRows = 4, MostRadius = CellGrid::MostCellsPerPixel;

// Most grids have this many cells along a pixel. Their blur is compiled with its taps in place.
constexpr int UsualCells = 4;

DEVICE float footprintTap(int offset, int half) {
    const int distance = max(offset, -offset);
    return (distance < half ? 1 : distance == half ? 0.5f : 0) / (2 * half);
}

DEVICE float blurTap(int offset, int half, bool twice) {
    float tap = twice ? 0 : footprintTap(offset, half);
    for (int first = -half; twice && first <= half; first++)
        tap += footprintTap(first, half) * footprintTap(offset - first, half);
    return tap;
}

// Where in the tile a thread's cells lie.
DEVICE int rowOfTurn(int turn) {
    return turn % TileRows;
}
DEVICE int columnOfTurn(int turn) {
    return turn / TileRows * Lanes + threadIdx.y;
}

struct BlurRoom {
    float taps[MostRadius + TileRows]; // from the centre out, then zeros
    float tile[TileRows][TileColumns + 2 * MostRadius][Lanes];
};

// Calls visit(index) from `first` to `last`, unrolled if those are known to the compiler.
template <bool Known, class Visit> DEVICE void forEachOffset(int first, int last, Visit visit) {
    if constexpr (Known) {
        UNROLL for (int index = first; index <= last; index++) {
            visit(index);
        }
    } else {
        for (int index = first; index <= last; index++)
            visit(index);
    }
}

template <bool Usual, bool Twice, class Use>
DEVICE void blurInRoom(BlurRoom& room, const float* volume, CellGrid grid, int stride, int slot, Use use) {
    const int width = grid.columns * grid.cellsPerPixel, height = grid.rows * grid.cellsPerPixel;
    const int half = (Usual ? UsualCells : grid.cellsPerPixel) / 2, radius = Twice ? 2 * half : half;
    const int left = blockIdx.x * TileColumns, top = blockIdx.y * TileRows, thread = threadIdx.y * Lanes + threadIdx.x;
    const auto tap = [&](int distance) { return Usual ? blurTap(distance, half, Twice) : room.taps[distance]; };
    if (!Usual && slot < Lanes && thread < MostRadius + TileRows)
        room.taps[thread] = blurTap(thread, half, Twice);
    __syncthreads(); // also, the last call has finished with the tile

    const Offset rowFloats = Offset(width) * stride;
    ROLLED for (int column = threadIdx.y; column < TileColumns + 2 * radius; column += Lanes) {
        const float* values = volume + Offset(clamp(left + column - radius, 0, width - 1)) * stride + slot;
        float sums[TileRows] = {};
        forEachOffset<Usual>(-radius, TileRows - 1 + radius, [&](int offset) {
            const float value = values[clamp(top + offset, 0, height - 1) * rowFloats];
            UNROLL for (int row = 0; row < TileRows; row++) {
                if (const int distance = max(offset - row, row - offset); !Usual || distance <= radius)
                    sums[row] = fmaf(value, tap(distance), sums[row]);
            }
        });
        UNROLL for (int row = 0; row < TileRows; row++) {
            room.tile[row][column][threadIdx.x] = sums[row];
        }
    }
    __syncthreads();

    UNROLL for (int turn = 0; turn < TileRows * TileColumns / Lanes; turn++) {
        const int row = rowOfTurn(turn), column = columnOfTurn(turn);
        if (left + column >= width || top + row >= height)
            continue;
        const float* centre = &room.tile[row][column + radius][threadIdx.x];
        float sum = *centre * tap(0);
        forEachOffset<Usual>(1, radius, [&](int offset) {
            sum = fmaf(centre[-offset * Lanes] + centre[offset * Lanes], tap(offset), sum);
        });
        use(turn, (top + row) * width + left + column, sum);
    }
}

// Blurs once or twice, and calls use(turn, index, blurred) for each slot of each of the thread's cells that is in the
// grid. `turn` counts those cells, and `index` is the place in the volume.
template <bool Twice, class Use> DEVICE void blurTile(const float* volume, CellGrid grid, int stride, Use use) {
    __shared__ BlurRoom room;
    const auto blur = [&](auto blurSlot) {
        ROLLED for (int slot = threadIdx.x; slot < stride; slot += Lanes) {
            blurSlot(slot, [&](int turn, int cell, float sum) { use(turn, Offset(cell) * stride + slot, sum); });
        }
    };
    if (grid.cellsPerPixel == UsualCells)
        blur([&](int slot, auto take) { blurInRoom<true, Twice>(room, volume, grid, stride, slot, take); });
    else
        blur([&](int slot, auto take) { blurInRoom<false, Twice>(room, volume, grid, stride, slot, take); });
}
