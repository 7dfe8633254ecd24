// One block sums the cells, in a fixed order.
#include "common/lanes.h"
#include "measure_change.h"

KERNEL(SumChanges, a) {
    float squares = 0;
    for (int cell = threadIdx.x; cell < a.op.cells; cell += SumChangesArguments::Threads)
        squares += square(fminf(fabsf(a.op.depth[cell] - a.op.previous[cell]), a.op.cap));
    squares = sumOverBlock(squares);
    if (threadIdx.x == 0)
        *a.op.change = sqrtf(squares / a.op.cells);
}
