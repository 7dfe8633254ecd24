// A thread averages one cell's box, as in reduce_guide.cu.
#include "common/boxes.h"
#include "common/guides.h"
#include "common/images.h"
#include "reduce_colour.h"

KERNEL(AverageColours, a) {
    const ReduceColour& op = a.op;
    const int x = itemX(), y = itemY(), cell = y * op.width + x, cells = op.width * op.height;
    if (x >= op.width || y >= op.height)
        return;
    const Point centre = project(op.cellsToGuide, x + 0.5f, y + 0.5f);
    const Box box(centre, op.halfWidth, op.halfHeight, op.guide.width, op.guide.height);
    Colour sum = {};
    withValues(op.guide, [&](auto* values) {
        box.forEachPixel(op.guide.width, [&](int pixel, float overlap) {
            const Colour own = colourAt(op.guide, values, pixel);
            sum = {fmaf(own.red, overlap, sum.red), fmaf(own.green, overlap, sum.green),
                   fmaf(own.blue, overlap, sum.blue)};
        });
    });
    const float perArea = 1 / box.area();
    const Colour mean = {sum.red * perArea, sum.green * perArea, sum.blue * perArea};
    const Tones tones = tonesOf(op.curve, mean);
    op.grey[cell] = (mean.red + mean.green + mean.blue) * (op.curve.gain / 3);
    op.tones[cell] = tones.light;
    op.tones[cells + cell] = tones.redness;
    op.tones[2 * cells + cell] = tones.blueness;
}
