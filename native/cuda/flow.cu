// TV-L1 in few launches. A block holds a region of 64 x 64 cells in registers, and runs a whole warp of the solver on
// it: linearisation, the primal-dual steps and the median. Each step spoils one more ring of the region, so regions
// overlap by a halo. All the levels that fit in one region run in one launch.
#include "common/images.h"
#include "common/shuffles.h"
#include "flow.h"

constexpr int Side = SolveFlowArguments::RegionCells, Strips = SolveFlowArguments::BlockY;
constexpr int StatePlanes = SolveFlowArguments::StatePlanes;

// A cell's values: the flow and its duals, which are the state, and then the linearised data term.
enum { U, V, Ux, Vx, Uy, Vy, GradientX, GradientY, Constant, InverseNorm, CellValues };

// The level after `level`, whose images start at `images`.
DEVICE ImagePairArguments halved(const ImagePairArguments& level, float* images) {
    const int width = (level.width + 1) / 2, height = (level.height + 1) / 2;
    return {images, images + width * height, 1, 1, width, height};
}

DEVICE ImagePairArguments levelAt(ImagePairArguments level, float* coarser, int halvings) {
    for (; halvings > 0; halvings--) {
        level = halved(level, coarser);
        coarser += 2 * level.width * level.height;
    }
    return level;
}

KERNEL(HalveImages, a) {
    for (int level = 0; level < a.levels; level++) {
        const ImagePairArguments fine = levelAt(a.fine, a.coarser, level),
                                 coarse = levelAt(a.fine, a.coarser, level + 1);
        const float* image = blockIdx.z ? fine.second : fine.first;
        const float gain = blockIdx.z ? fine.secondGain : fine.firstGain;
        for (int y = itemY(); y < coarse.height; y += gridDim.y * blockDim.y) {
            const auto down = [&](int column) {
                const auto read = [&](int row) {
                    return image[clamp(row, 0, fine.height - 1) * fine.width + clamp(column, 0, fine.width - 1)] * gain;
                };
                return fmaf(read(2 * y) + read(2 * y + 1), 3.0f, read(2 * y - 1) + read(2 * y + 2)) * (1.0f / 64);
            };
            for (int x = itemX(); x < coarse.width; x += gridDim.x * blockDim.x) {
                (blockIdx.z ? coarse.second : coarse.first)[y * coarse.width + x] =
                    3 * (down(2 * x) + down(2 * x + 1)) + down(2 * x - 1) + down(2 * x + 2);
            }
        }
        __syncthreads();
    }
}

// Twice the coarser flow, at a cell of the finer level.
DEVICE float enlarge(const float* coarse, int width, int height, int x, int y) {
    const float *near = coarse + y / 2 * width, *far = coarse + clamp(y / 2 + y % 2 * 2 - 1, 0, height - 1) * width;
    const auto down = [&](int column) { return fmaf(near[column], 3.0f, far[column]) * (2.0f / 16); };
    return 3 * down(x / 2) + down(clamp(x / 2 + x % 2 * 2 - 1, 0, width - 1));
}

DEVICE float medianOfFive(const float* five) {
    const float low = fmaxf(fminf(five[0], five[1]), fminf(five[2], five[3]));
    const float high = fminf(fmaxf(five[0], five[1]), fmaxf(five[2], five[3]));
    return fmaxf(fminf(low, high), fminf(fmaxf(low, high), five[4]));
}

// The steps trade the edges of strips, and the other stages whole planes.
union alignas(16) Exchange {
    float planes[2][Side][Side];
    struct {
        float flowOfFirstRow[2][Strips + 1][Side]; // by strip
        float dualOfLastRow[2][Strips + 1][Side];  // by the strip below
    };
};

#define EACH_ROW UNROLL for (int row = 0; row < Rows; row++)
#define EACH_COLUMN UNROLL for (int column = 0; column < Columns; column++)
#define EACH_AXIS UNROLL for (int axis = U; axis <= V; axis++)

// A thread's cells. A warp holds a strip of whole rows, so neighbours along x come by shuffles, and only those above
// and below the strip through shared memory. Cells beyond the level compute too, but nothing in the level depends on
// them.
template <int Columns, int Rows> struct Patch {
    const ImagePairArguments& level;
    Exchange& shared;
    const int regionLeft, regionTop;                                  // in the level
    const int left = threadIdx.x * Columns, top = threadIdx.y * Rows; // in the region
    const int lastColumn = min(level.width - regionLeft, WarpThreads* Columns) - 1;
    const int lastRow = min(level.height - regionTop, Strips* Rows) - 1;
    float cells[Rows][Columns][CellValues] = {};

    // Places in the region, clamped to it and to the level, and the same in the level.
    MEMBER int heldColumn(int column) const { return clamp(left + column, 0, lastColumn); }
    MEMBER int heldRow(int row) const { return clamp(top + row, 0, lastRow); }
    MEMBER int x(int column) const { return regionLeft + heldColumn(column); }
    MEMBER int y(int row) const { return regionTop + heldRow(row); }

    MEMBER void load(const float* state, bool isCoarser) {
        const int width = isCoarser ? (level.width + 1) / 2 : level.width;
        const int height = isCoarser ? (level.height + 1) / 2 : level.height;
        const Offset planeCells = width * height;
        if (isCoarser) {
            EACH_ROW EACH_COLUMN EACH_AXIS {
                cells[row][column][axis] = enlarge(state + axis * planeCells, width, height, x(column), y(row));
            }
            return;
        }
        EACH_ROW EACH_COLUMN {
            UNROLL for (int plane = 0; plane < StatePlanes; plane++) {
                // The first lane takes the last one's dual for the 0 at its left.
                const bool isZero = (plane == Ux || plane == Vx) && left + column >= lastColumn;
                cells[row][column][plane] = isZero ? 0 : state[plane * planeCells + y(row) * width + x(column)];
            }
        }
    }

    MEMBER void linearise() {
        const float *from = blockIdx.z ? level.second : level.first, *to = blockIdx.z ? level.first : level.second;
        const float fromGain = blockIdx.z ? level.secondGain : level.firstGain;
        const float toGain = blockIdx.z ? level.firstGain : level.secondGain;
        auto& halfMean = shared.planes[0];
        EACH_ROW EACH_COLUMN {
            float* cell = cells[row][column];
            const float first = from[y(row) * level.width + x(column)] * fromGain;
            const float warped = sample(to, level.width, level.height, x(column) + cell[U], y(row) + cell[V], toGain);
            halfMean[top + row][left + column] = (warped + first) * 0.25f;
            cell[Constant] = warped - first;
        }
        __syncthreads();
        EACH_ROW EACH_COLUMN {
            float* cell = cells[row][column];
            const bool inside = isInside(x(column) + cell[U], y(row) + cell[V], level.width, level.height);
            const float across =
                halfMean[top + row][heldColumn(column + 1)] - halfMean[top + row][heldColumn(column - 1)];
            const float down = halfMean[heldRow(row + 1)][left + column] - halfMean[heldRow(row - 1)][left + column];
            const float gx = cell[GradientX] = inside ? across : 0, gy = cell[GradientY] = inside ? down : 0;
            cell[Constant] -= fmaf(gx, cell[U], gy * cell[V]);
            cell[InverseNorm] = 1 / fmaf(gx, gx, fmaf(gy, gy, 1e-9f));
        }
        __syncthreads();
    }

    MEMBER void moveFlow(float limit) {
        EACH_ROW {
            float dualAtLeft[2];
            EACH_AXIS dualAtLeft[axis] = fromLane(cells[row][Columns - 1][Ux + axis], (threadIdx.x - 1) % WarpThreads);
            EACH_COLUMN {
                float* cell = cells[row][column];
                const float residual = fmaf(cell[GradientX], cell[U], fmaf(cell[GradientY], cell[V], cell[Constant]));
                const float move = -clamp(residual * cell[InverseNorm], -limit, limit);
                EACH_AXIS {
                    const float before = column > 0 ? cells[row][max(column - 1, 0)][Ux + axis] : dualAtLeft[axis];
                    const float above = row > 0 ? cells[max(row - 1, 0)][column][Uy + axis]
                                                : shared.dualOfLastRow[axis][threadIdx.y][left + column];
                    const float divergence = cell[Ux + axis] - before + (cell[Uy + axis] - above);
                    cell[axis] = fmaf(move, cell[GradientX + axis], fmaf(divergence, Flow::Theta, cell[axis]));
                }
            }
        }
    }

    MEMBER void moveDuals() {
        constexpr float Rate = 0.25f / Flow::Theta;
        EACH_ROW {
            float flowAtRight[2];
            EACH_AXIS flowAtRight[axis] = fromLaneAfter(cells[row][0][axis]);
            EACH_COLUMN {
                float* cell = cells[row][column];
                float across[2], down[2], shrink[2];
                EACH_AXIS {
                    const float next =
                        column + 1 < Columns ? cells[row][(column + 1) % Columns][axis] : flowAtRight[axis];
                    const float below = row + 1 < Rows ? cells[(row + 1) % Rows][column][axis]
                                                       : shared.flowOfFirstRow[axis][threadIdx.y + 1][left + column];
                    across[axis] = left + column < lastColumn ? next - cell[axis] : 0;
                    down[axis] = top + row < lastRow ? below - cell[axis] : 0;
                    shrink[axis] = fmaf(sqrtf(fmaf(across[axis], across[axis], down[axis] * down[axis])), Rate, 1.0f);
                }
                const float both = 1 / (shrink[U] * shrink[V]);
                EACH_AXIS {
                    const float keep = both * shrink[V - axis];
                    cell[Ux + axis] = fmaf(across[axis], Rate, cell[Ux + axis]) * keep;
                    cell[Uy + axis] = fmaf(down[axis], Rate, cell[Uy + axis]) * keep;
                }
            }
        }
    }

    MEMBER void solve(int steps, float limit) {
        const bool isInLevel = top <= lastRow; // the same for the whole warp
        if (threadIdx.y == 0) {
            EACH_AXIS EACH_COLUMN shared.dualOfLastRow[axis][0][left + column] = 0;
        }
        for (int step = 0; step < steps; step++) {
            EACH_AXIS EACH_COLUMN {
                shared.dualOfLastRow[axis][threadIdx.y + 1][left + column] = cells[Rows - 1][column][Uy + axis];
            }
            __syncthreads();
            if (isInLevel)
                moveFlow(limit);
            EACH_AXIS EACH_COLUMN shared.flowOfFirstRow[axis][threadIdx.y][left + column] = cells[0][column][axis];
            __syncthreads();
            if (isInLevel)
                moveDuals();
        }
    }

    MEMBER void publishFlow() {
        __syncthreads();
        EACH_AXIS EACH_ROW EACH_COLUMN shared.planes[axis][top + row][left + column] = cells[row][column][axis];
        __syncthreads();
    }

    MEMBER void takeMedians() {
        publishFlow();
        EACH_AXIS EACH_ROW {
            float line[Columns + 4];
            UNROLL for (int index = 0; index < Columns + 4; index++) {
                line[index] = shared.planes[axis][top + row][heldColumn(index - 2)];
            }
            EACH_COLUMN cells[row][column][axis] = medianOfFive(line + column);
        }
        publishFlow();
        EACH_AXIS EACH_COLUMN {
            float line[Rows + 4];
            UNROLL for (int index = 0; index < Rows + 4; index++) {
                line[index] = shared.planes[axis][heldRow(index - 2)][left + column];
            }
            EACH_ROW cells[row][column][axis] = medianOfFive(line + row);
        }
        __syncthreads();
    }

    // A region has no halo where it meets the level's border.
    MEMBER void store(float* state, int planes, int halo) const {
        const int firstColumn = blockIdx.x > 0 ? halo : 0,
                  endColumn = blockIdx.x + 1 < gridDim.x ? Side - halo : lastColumn + 1;
        const int firstRow = blockIdx.y > 0 ? halo : 0, endRow = blockIdx.y + 1 < gridDim.y ? Side - halo : lastRow + 1;
        const Offset planeCells = level.width * level.height;
        EACH_ROW EACH_COLUMN {
            if (left + column < firstColumn || left + column >= endColumn || top + row < firstRow ||
                top + row >= endRow)
                continue;
            UNROLL for (int plane = 0; plane < StatePlanes; plane++) {
                if (plane < planes)
                    state[plane * planeCells + y(row) * level.width + x(column)] = cells[row][column][plane];
            }
        }
    }
};

template <int Columns, int Rows>
DEVICE void solveLevel(const SolveFlowArguments& a, const ImagePairArguments& level, int halvings, Exchange& shared) {
    const int kept = Side - 2 * a.haloCells, levelsDone = a.levels - 1 - halvings;
    const float* before = (levelsDone % 2 ? a.after : a.before) + blockIdx.z * a.directionFloats;
    float* after = (levelsDone % 2 ? a.before : a.after) + blockIdx.z * a.directionFloats;
    float* result = halvings > 0 ? nullptr : blockIdx.z ? a.backward : a.forward;

    Patch<Columns, Rows> patch = {level, shared, int(blockIdx.x) * kept, int(blockIdx.y) * kept};
    if (levelsDone > 0 || !a.startsAtRest)
        patch.load(before, levelsDone > 0 || a.startsLevel);
    for (int warps = halvings > 0 ? a.warps : a.finestWarps; warps > 0; warps--) {
        patch.linearise();
        patch.solve(a.steps, a.attachment * Flow::Theta);
        patch.takeMedians();
    }
    patch.store(result ? result : after, result || halvings > 0 ? V + 1 : StatePlanes, a.haloCells);
    __syncthreads();
}

KERNEL(SolveFlow, a) {
    __shared__ Exchange shared;
    for (int halvings = a.levels - 1; halvings >= 0; halvings--) {
        // A small level leaves most of the card idle, so it is done soonest with few cells for each thread.
        const ImagePairArguments level = levelAt(a.images, a.coarser, halvings);
        if (max(level.width, level.height) <= Side / 2)
            solveLevel<1, Side / 2 / Strips>(a, level, halvings, shared);
        else
            solveLevel<2, Side / Strips>(a, level, halvings, shared);
    }
}

KERNEL(TrustPaths, a) {
    const Flow& op = a.op;
    const int x = itemX(), y = itemY(), plane = op.width * op.height;
    if (x >= op.width || y >= op.height)
        return;
    float* path = (blockIdx.z ? op.backward : op.forward) + y * op.width + x;
    const float* reverse = blockIdx.z ? op.forward : op.backward;
    const float dx = path[0], dy = path[plane], endX = x + dx, endY = y + dy;
    const float missX = dx + sample(reverse, op.width, op.height, endX, endY);
    const float missY = dy + sample(reverse + plane, op.width, op.height, endX, endY);
    const float logTrust = fmaxf(fmaf(missX, missX, missY * missY) * (-1 / square(op.missCells)), -Flow::MostDoubt);
    path[2 * plane] = isInside(endX, endY, op.width, op.height) ? logTrust : 0;
}
