// A thread tests one cell, at the one slot that its depth names.
#include "common/images.h"
#include "weigh_evidence.h"

// The fraction of the pulses that no background photon has spent before the bin.
DEVICE float armedFraction(const PileUp& pileUp, int bin, const CellFacts& facts) {
    float binsBefore = bin + pileUp.binsBefore;
    binsBefore -= binsBefore >= pileUp.periodBins ? pileUp.periodBins : 0;
    return exponential(-fminf(binsBefore * facts.background / (facts.exposure * pileUp.pulsesPerFrame), 6.0f));
}

// For each frame.
DEVICE float fixedPhotons(const WeighEvidence& op, int x, int y, int bin) {
    if (unsigned(bin - op.fixed.firstBin) >= unsigned(op.fixed.bins))
        return 0;
    const int column = clamp(x / op.grid.cellsPerPixel - op.array.left, 0, op.array.columns - 1);
    const int row = clamp(y / op.grid.cellsPerPixel - op.array.top, 0, op.array.rows - 1);
    return op.fixed.photons[Offset(row * op.array.columns + column) * op.fixed.bins + bin - op.fixed.firstBin];
}

// Of the cells up to `reach` pixels away. With 0, that is the cell's own.
DEVICE float deviance(const WeighEvidence& op, int x, int y, int bin, int reach) {
    const int step = op.grid.cellsPerPixel, width = op.grid.columns * step, height = op.grid.rows * step;
    const float* signals = op.signal + op.slots.slotOfBin[bin];
    const float grey = op.guide[y * width + x], perGrey = 1 / at(op.contrast, *op.noise);
    const int stride = op.slots.size->stride;
    float signal = 0, flat = 0, haze = 0, exposure = 0, weights = 0, squares = 0;
    for (int row = y - min(reach, y / step) * step; row <= min(y + reach * step, height - 1); row += step) {
        for (int column = x - min(reach, x / step) * step; column <= min(x + reach * step, width - 1); column += step) {
            const int cell = row * width + column;
            const float weight = 1 / (1 + square((op.guide[cell] - grey) * perGrey));
            const CellFacts& facts = op.facts[cell];
            signal += weight * signals[Offset(cell) * stride] * facts.scale;
            flat += weight * facts.background;
            haze += weight * facts.haze;
            exposure += weight * facts.exposure;
            weights += weight;
            squares += weight * weight;
        }
    }
    const float shaped = haze * op.hazeShape[bin],
                doubt = WeighEvidence::HazeDoubt * (haze + shaped) + op.backgroundDoubt * flat;
    const float background =
        (fmaxf(flat + shaped, 0.0f) + exposure * fixedPhotons(op, x, y, bin)) * op.pulseBins + 0.05f;
    signal = (signal - doubt) * op.pulseBins;
    return signal > 0
               ? fmaxf((background + signal) * logarithm(1 + signal / background) - signal, 0.0f) * weights / squares
               : 0;
}

KERNEL(TestSurfaces, a) {
    const WeighEvidence& op = a.op;
    const int x = itemX(), y = itemY(), width = op.grid.columns * op.grid.cellsPerPixel, cell = y * width + x;
    if (x >= width || y >= op.grid.rows * op.grid.cellsPerPixel)
        return;
    const int bin = heldIndex(op.depth[cell] + 0.5f, op.slots.bins);
    if (op.slots.slotOfBin[bin] < 0) {
        op.evidence[cell] = 0;
        return;
    }
    const CellFacts own = op.facts[cell];
    const float perVariance = op.pileUp.pulsesPerFrame > 0 && own.exposure > 0 ? armedFraction(op.pileUp, bin, own) : 1;
    const float sure = 3 * op.threshold;
    float found = perVariance * deviance(op, x, y, bin, 0);
    if (found < sure) {
        const int reach = int(clamp(ceilf(at(op.reachPixels, *op.noise)), 1.0f, 4.0f));
        found = fmaxf(found, perVariance * deviance(op, x, y, bin, reach));
    }
    found = square(fminf(found, sure));
    op.evidence[cell] = fminf(found / (0.9f * (found + square(op.threshold))), 1.0f);
}
