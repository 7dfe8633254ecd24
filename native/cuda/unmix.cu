// A block blurs a tile (common/footprint.h) into the ratio volume, and divides once it knows each cell's sum. A second
// launch blurs the ratios, and multiplies the volume by them.
#include "common/footprint.h"
#include "unmix.h"
#include "warp.h"

static_assert(DivideByModelArguments::TileX == TileColumns && DivideByModelArguments::TileY == TileRows);

KERNEL(DivideByModel, a) {
    constexpr int Turns = TileRows * TileColumns / Lanes;
    const Unmix& op = a.op;
    const int stride = op.size->stride, width = op.grid.columns * op.grid.cellsPerPixel;
    float sums[Turns] = {};
    blurTile</*Twice=*/true>(op.volume, op.grid, stride, [&](int turn, Offset index, float expected) {
        a.ratio[index] = expected;
        sums[turn] += expected;
    });

    const float floor = at(op.floor, *op.noise);
    UNROLL for (int turn = 0; turn < Turns; turn++) {
        const float sum = sumOverLanes(sums[turn]);
        const int x = blockIdx.x * TileColumns + columnOfTurn(turn), y = blockIdx.y * TileRows + rowOfTurn(turn);
        if (x >= width || y >= op.grid.rows * op.grid.cellsPerPixel)
            continue;
        const float scale = op.facts[y * width + x].mass / sum;
        const Offset first = Offset(y * width + x) * stride;
        ROLLED for (Offset index = first + threadIdx.x; index < first + stride; index += Lanes) {
            a.ratio[index] = (fmaxf(op.signal[index], 0.0f) + floor) / fmaf(a.ratio[index], scale, floor);
        }
    }
}

static_assert(ApplyRatiosArguments::TileX == TileColumns && ApplyRatiosArguments::TileY == TileRows);

KERNEL(ApplyRatios, a) {
    const Unmix& op = a.op;
    blurTile</*Twice=*/false>(a.ratio, op.grid, op.size->stride, [&](int, Offset index, float ratio) {
        op.volume[index] = fmaxf(op.volume[index] * ratio, Warp::Tiny);
    });
}
