// Blocks first sum the map, in a fixed order. Then a block takes 16 cells of a row, with 16 lanes for each, and a lane
// gathers the returns around its cell that the filter carries into its slot.
#include "blend_model.h"
#include "common/lanes.h"
#include "warp.h"

DEVICE float reflectivityOf(const BlendModel& op, int cell) {
    return fmaxf(op.guide[cell], BlendModel::LeastReflectivity);
}

KERNEL(SumReturns, a) {
    const int thread = threadIdx.y * Lanes + threadIdx.x, threads = SumReturnsArguments::Threads;
    const int cells = a.op.grid.rows * a.op.grid.columns * a.op.grid.cellsPerPixel * a.op.grid.cellsPerPixel;
    float photons = 0, reflectivity = 0;
    for (int cell = blockIdx.x * threads + thread; cell < cells; cell += gridDim.x * threads) {
        photons += a.op.facts[cell].mass * a.op.facts[cell].scale;
        reflectivity += reflectivityOf(a.op, cell);
    }
    photons = sumOverBlock(photons);
    reflectivity = sumOverBlock(reflectivity);
    if (thread < 2)
        a.sums[2 * blockIdx.x + thread] = thread ? reflectivity : photons;
}

// What a return of 1 in a bin adds to a slot.
DEVICE float tapFrom(const BlendModel& op, float bin, int slot) {
    const int from = bin >= 0 && bin < op.slots.bins ? op.slots.slotOfBin[int(bin)] : -1;
    const int tap = from - slot + op.tapRadius;
    return from >= 0 && tap >= 0 && tap <= 2 * op.tapRadius ? op.taps[tap] : 0;
}

DEVICE float modelAt(const BlendModel& op, int x, int y, int slot) {
    const int step = op.grid.cellsPerPixel, half = step / 2, width = op.grid.columns * step;
    const auto footprint = [&](int offset) { return half > 0 && offset * offset == half * half ? 0.5f : 1.0f; };
    float model = 0;
    for (int dy = -half; dy <= half; dy++) {
        for (int dx = -half; dx <= half; dx++) {
            const int cell = clamp(y + dy, 0, op.grid.rows * step - 1) * width + clamp(x + dx, 0, width - 1);
            const float whole = floorf(op.depth[cell]), part = op.depth[cell] - whole;
            const float shape = lerp(tapFrom(op, whole, slot), tapFrom(op, whole + 1, slot), part);
            model = fmaf(footprint(dy) * footprint(dx) * reflectivityOf(op, cell), shape, model);
        }
    }
    return model / (step * step);
}

KERNEL(AddModel, a) {
    const BlendModel& op = a.op;
    const int lane = threadIdx.x, thread = threadIdx.y * Lanes + lane, width = op.grid.columns * op.grid.cellsPerPixel;
    const int x = blockIdx.x * Lanes + threadIdx.y, y = blockIdx.y, cell = y * width + min(x, width - 1);
    const int stride = op.slots.size->stride, count = x < width ? op.slots.size->count : 0;
    const CellFacts facts = x < width ? op.facts[cell] : CellFacts{};
    const float photons = sumOverBlock(thread < a.blocks ? a.sums[2 * thread] : 0);
    const float reflectivity = sumOverBlock(thread < a.blocks ? a.sums[2 * thread + 1] : 0);
    const float modelGain = photons / reflectivity * (op.mu / (1 + op.mu)), dataGain = facts.scale / (1 + op.mu);

    float* signal = op.signal + Offset(cell) * stride;
    float positive = 0;
    for (int slot = lane; slot < count; slot += Lanes) {
        signal[slot] = fmaf(modelAt(op, x, y, slot), modelGain, signal[slot] * dataGain);
        positive += fmaxf(signal[slot], 0.0f);
    }
    positive = sumOverLanes(positive);
    const float scale = positive + 1 + sqrtf(facts.background), inverse = 1 / scale;
    for (int slot = lane; x < width && slot < stride; slot += Lanes)
        signal[slot] = fmaf(slot < count ? signal[slot] : 0, inverse, Warp::Tiny);
    if (x < width && lane == 0)
        op.facts[cell] = {facts.exposure, facts.background, facts.height, scale, positive * inverse, facts.haze};
}
