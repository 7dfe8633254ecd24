// The local medians read a tile in shared memory, one cell a thread. On a small grid each block first finds the typical
// change for itself, which is quicker than another launch. On a large one, a launch of one block finds it for all.
#include "common/images.h"
#include "common/shuffles.h"
#include "range_motion.h"

constexpr float Outside = 1e30f;

DEVICE float changeOf(const RangeMotion& op, int width, int height, int x, int y) {
    const int step = op.motionStep;
    const float* motion = op.motion + motionIndex(x, y, width, step);
    const float endX = fmaf(motion[0], 1.0f / step, float(x));
    const float endY = fmaf(motion[width * height * step * step], 1.0f / step, float(y));
    const float other = op.other[heldIndex(endY + 0.5f, height) * width + heldIndex(endX + 0.5f, width)];
    return isInside(endX, endY, width, height) ? other - op.depth[y * width + x] : Outside;
}

// Halves its way to the block's median. `countOwn` gives how many of the thread's changes are below a bound.
template <class Count> DEVICE float findTypical(int bins, Count countOwn) {
    __shared__ int counts[RangeMotion::TypicalHalvings + 1]; // one for each round, which saves a barrier
    const int thread = threadIdx.y * blockDim.x + threadIdx.x;
    if (thread <= RangeMotion::TypicalHalvings)
        counts[thread] = 0;
    __syncthreads();

    const auto countBelow = [&](float bound, int round) {
        const int below = sumOverWarp(countOwn(bound));
        if (thread % WarpThreads == 0)
            atomicAdd(&counts[round], below);
        __syncthreads();
        return counts[round];
    };
    const int inside = countBelow(Outside, 0);
    float middle = 0, reach = bins;
    for (int round = 1; round <= RangeMotion::TypicalHalvings && inside > 0; round++) {
        reach /= 2;
        middle += 2 * countBelow(middle, round) >= inside ? -reach : reach;
    }
    return middle;
}

KERNEL(FindTypicalChange, a) {
    constexpr int Threads = FindTypicalChangeArguments::Threads;
    const RangeMotion& op = a.op;
    const int width = op.grid.columns * op.grid.cellsPerPixel, height = op.grid.rows * op.grid.cellsPerPixel;
    const int cells = width * height;
    for (int cell = threadIdx.x; cell < cells; cell += Threads)
        a.changes[cell] = changeOf(op, width, height, cell % width, cell / width);
    const float typical = findTypical(op.bins, [&](float bound) {
        int below = 0;
        for (int cell = threadIdx.x; cell < cells; cell += Threads)
            below += a.changes[cell] < bound;
        return below;
    });
    if (threadIdx.x == 0)
        a.changes[cells] = typical;
}

// `changes` is shared memory for the whole grid.
DEVICE float findTypicalAlone(const RangeMotion& op, int width, int height, float* changes) {
    constexpr int Threads = TakeLocalMediansArguments::Threads,
                  Own = TakeLocalMediansArguments::MostCellsAlone / Threads;
    const int thread = threadIdx.y * blockDim.x + threadIdx.x;
    for (int cell = thread; cell < width * height; cell += Threads)
        changes[cell] = changeOf(op, width, height, cell % width, cell / width);
    float own[Own];
    UNROLL for (int turn = 0; turn < Own; turn++) {
        own[turn] = turn * Threads + thread < width * height ? changes[turn * Threads + thread] : Outside;
    }
    return findTypical(op.bins, [&](float bound) {
        int below = 0;
        UNROLL for (int turn = 0; turn < Own; turn++) {
            below += own[turn] < bound;
        }
        return below;
    });
}

KERNEL(TakeLocalMedians, a) {
    constexpr int Side = TakeLocalMediansArguments::BlockX, MostSide = Side + 4 * CellGrid::MostCellsPerPixel;
    static_assert(MostSide * MostSide >= TakeLocalMediansArguments::MostCellsAlone);
    __shared__ float tile[MostSide][MostSide];
    const RangeMotion& op = a.op;
    const int width = op.grid.columns * op.grid.cellsPerPixel, height = op.grid.rows * op.grid.cellsPerPixel;
    const int radius = 2 * op.grid.cellsPerPixel, side = 2 * radius + 1;
    const int left = blockIdx.x * Side - radius, top = blockIdx.y * Side - radius;
    const float typical = a.typical ? *a.typical : findTypicalAlone(op, width, height, reinterpret_cast<float*>(tile));
    for (int row = threadIdx.y; row < Side + 2 * radius; row += Side) {
        for (int column = threadIdx.x; column < Side + 2 * radius; column += Side) {
            const int x = clamp(left + column, 0, width - 1), y = clamp(top + row, 0, height - 1);
            const float change = changeOf(op, width, height, x, y);
            tile[row][column] = fabsf(change - typical) < op.outlier ? change : typical;
        }
    }
    __syncthreads();

    if (itemX() >= width || itemY() >= height)
        return;
    float middle = typical, reach = op.outlier;
    for (int halving = 0; halving < RangeMotion::LocalHalvings; halving++) {
        int below = 0;
        for (int row = 0; row < side; row++) {
            const float* line = &tile[threadIdx.y + row][threadIdx.x];
            for (int column = 0; column < side; column++)
                below += line[column] < middle;
        }
        reach /= 2;
        middle += 2 * below < side * side ? reach : -reach;
    }
    float& moved = op.moved[itemY() * width + itemX()];
    moved = clamp(lerp(op.fresh ? 0 : moved, middle, op.gain), float(-op.bins), float(op.bins));
}
