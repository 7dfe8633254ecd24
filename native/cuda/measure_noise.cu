// One block, so that the order of the sums is fixed and one launch is enough.
#include "common/lanes.h"
#include "measure_noise.h"

KERNEL(SumFacts, a) {
    float background = 0, height = 0;
    for (int cell = threadIdx.x; cell < a.op.cells; cell += SumFactsArguments::Threads) {
        background += a.op.facts[cell].background;
        height += a.op.facts[cell].height;
    }
    background = sumOverBlock(background) / a.op.cells;
    height = fmaxf(sumOverBlock(height) / a.op.cells, 1e-6f);
    if (threadIdx.x == 0)
        *a.op.noise = fminf(sqrtf(background + 0.3f * height + 0.3f) / height, 100.0f);
}
