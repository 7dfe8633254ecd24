// A thread converts one pixel.
#include "common/guides.h"
#include "common/images.h"
#include "extract_guide.h"

KERNEL(ExtractPixels, a) {
    const ExtractGuide& op = a.op;
    const int pixel = itemX();
    if (pixel >= op.guide.width * op.guide.height)
        return;
    const Colour colour = colourAt(op.guide, pixel);
    if (op.guide.channels > 1 && op.channel == ExtractGuide::Grey)
        op.target[pixel] = (colour.red + colour.green + colour.blue) / 3;
    else
        op.target[pixel] = op.channel == 1 ? colour.green : op.channel == 2 ? colour.blue : colour.red;
}
