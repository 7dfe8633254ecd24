// A thread averages one cell's box. A warp's boxes lie side by side, so it uses every line that it fetches.
#include "common/boxes.h"
#include "common/images.h"
#include "reduce_guide.h"

KERNEL(AverageBoxes, a) {
    const ReduceGuide& op = a.op;
    const int x = itemX(), y = itemY();
    if (x >= op.width || y >= op.height)
        return;
    const Point centre = project(op.targetToSource, x + 0.5f, y + 0.5f);
    const Box box(centre, op.halfWidth, op.halfHeight, op.sourceWidth, op.sourceHeight);
    float sum = 0;
    box.forEachPixel(op.sourceWidth, [&](int pixel, float overlap) { sum = fmaf(op.source[pixel], overlap, sum); });
    op.target[y * op.width + x] = sum * (op.gain / box.area());
}
