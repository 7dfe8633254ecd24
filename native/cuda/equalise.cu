// A block first finds the peaks of 16 pixels, with 16 lanes for each. Then a block sums all peaks for one slot at a
// time, in a fixed order.
#include "common/lanes.h"
#include "equalise.h"

KERNEL(ListPeaks, a) {
    const Equalise& op = a.op;
    const int pixels = op.grid.rows * op.grid.columns, step = op.grid.cellsPerPixel, count = op.slots.size->count;
    const int own = blockIdx.x * Lanes + threadIdx.y, pixel = min(own, pixels - 1);
    const int cell = (pixel / op.grid.columns * step + step / 2) * op.grid.columns * step +
                     pixel % op.grid.columns * step + step / 2;
    const float* values = op.signal + Offset(cell) * op.slots.size->stride;
    float best = -Huge;
    int bestSlot = 0;
    for (int slot = threadIdx.x; slot < count; slot += Lanes) {
        bestSlot = values[slot] > best ? slot : bestSlot;
        best = fmaxf(best, values[slot]);
    }
    const float highest = maxOverLanes(best);
    const int top = int(-maxOverLanes(-float(best == highest ? bestSlot : count - 1)));
    if (own < pixels && threadIdx.x == 0) {
        a.peaks[pixel] = op.slots.binOfSlot[top];
        a.peaks[pixels + pixel] = op.facts[cell].height;
        a.peaks[2 * pixels + pixel] = op.facts[cell].exposure;
        a.peaks[3 * pixels + pixel] = op.facts[cell].background;
    }
}

KERNEL(WeighSlots, a) {
    const Equalise& op = a.op;
    const int pixels = op.grid.rows * op.grid.columns, thread = threadIdx.y * Lanes + threadIdx.x;
    const float *heights = a.peaks + pixels, *exposures = heights + pixels, *backgrounds = exposures + pixels;
    const auto sum = [&](auto term) {
        float part = 0;
        for (int pixel = thread; pixel < pixels; pixel += WeighSlotsArguments::Threads)
            part += term(pixel);
        return sumOverBlock(part);
    };
    const float height = sum([&](int pixel) { return heights[pixel]; }) / pixels;
    const float exposure = sum([&](int pixel) { return exposures[pixel]; }) / pixels + 1e-9f;
    const float background = sum([&](int pixel) { return backgrounds[pixel]; }) / pixels;
    const float floor =
        Equalise::FloorFraction * height + Equalise::FloorSigmas * sqrtf((background + 1) / op.pulseBins);

    for (int slot = blockIdx.x; slot < op.slots.size->stride; slot += gridDim.x) {
        const float bin = op.slots.binOfSlot[slot];
        const auto near = [&](int pixel) {
            return square(fmaxf(1 - square((a.peaks[pixel] - bin) / Equalise::ReachBins), 0.0f));
        };
        const float nearHeight = height + sum([&](int pixel) { return near(pixel) * heights[pixel]; });
        const float nearExposure = exposure + sum([&](int pixel) { return near(pixel) * exposures[pixel]; });
        const float gain = (height + floor) / (exposure * nearHeight / nearExposure + floor);
        if (thread == 0)
            op.gains[slot] = slot < op.slots.size->count ? clamp(gain, 1 / Equalise::MostGain, Equalise::MostGain) : 0;
    }
}
