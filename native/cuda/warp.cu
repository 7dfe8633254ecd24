// A cell has 16 lanes, and each lane takes one of the four pixels around the cell's place in one use. It adds that
// pixel's events to a window of the cell's slots in shared memory, from which the matched filter reads. The sums are
// whole numbers of a small unit, so that atomic additions give the same bits in any order.
#include "common/images.h"
#include "common/lanes.h"
#include "warp.h"

// With fixed returns, the window is half as long, and they take the other half.
constexpr int Window = 256;

// A cell in one band, and the part of the window that the band fills.
struct View {
    int x, y;
    Point seen; // where the array sees the cell at the map's time, in cells from the array's corner
    ParallaxBand band;
    int firstBin, lastBin;
};

// One pixel that a cell takes from, in one use.
struct Read {
    const SliceUse* use;
    int column, row;
    Offset pixel;
    float weight;
};

// Sums over all of a cell's reads. No bin can get more than `mostPhotons`.
struct Levels {
    float exposure, background, haze, mostPhotons;
};

// Sums in shared memory, by slot.
struct Sums {
    int* counts;
    float countsPerPhoton;
};

// A power of two, so that whole photons stay exact.
DEVICE float countsPerPhoton(float mostPhotons) {
    const int exponent = (__float_as_int(clamp(mostPhotons, 1e-20f, 1e37f)) >> 23) - 127;
    return __int_as_float((29 - exponent + 127) << 23);
}

// The sum of the bilinear weights on a pixel's cells: 1 inside it, and falling to 0 over one cell at each side.
DEVICE float weightOn(int pixel, int pixels, float position, float cells) {
    const float weight = clamp((cells + 1) / 2 - fabsf(position - (cells - 1) / 2 - pixel * cells), 0.0f, 1.0f);
    return pixel < pixels ? weight : 0;
}

DEVICE Read plan(const Warp& op, const View& view, int index) {
    const SliceUse* use = op.uses + index / 4;
    const int cells = op.grid.cellsPerPixel, width = op.grid.columns * cells, step = op.motionStep;
    float x = view.seen.x, y = view.seen.y, weight = use->weight;
    if (use->motion) {
        const float* motion = use->motion + motionIndex(view.x, view.y, width, step);
        const int plane = width * op.grid.rows * cells * step * step;
        x = fmaf(motion[0] * (1.0f / step), use->share, x);
        y = fmaf(motion[plane] * (1.0f / step), use->share, y);
        weight *= exponential(fmaxf(motion[2 * plane] * (op.trustPower * fabsf(use->share)), -40.0f));
    }
    const int column = heldIndex(x * (1.0f / cells), op.array.columns) + index % 2;
    const int row = heldIndex(y * (1.0f / cells), op.array.rows) + index / 2 % 2;
    const Offset pixel = row * op.array.columns + column;
    weight *= weightOn(column, op.array.columns, x, cells) * weightOn(row, op.array.rows, y, cells);
    return {use, column, row, pixel, weight > 0 ? weight * use->pixelWeights[pixel] : 0};
}

DEVICE float exposureOf(const Read& read) {
    return read.weight * read.use->exposures[read.pixel * read.use->slices + read.use->slice];
}

// The range motion of what a pixel saw, from the map's time to the slice's.
DEVICE float movedBins(const Warp& op, const ParallaxBand& band, const Read& read) {
    const SliceUse& use = *read.use;
    float x = read.column + op.array.left + 0.5f - band.acrossPixels,
          y = read.row + op.array.top + 0.5f - band.downPixels;
    if (use.motion) {
        const int cells = op.grid.cellsPerPixel * op.motionStep, width = op.grid.columns * cells,
                  height = op.grid.rows * cells;
        const float* motion = use.motion + heldIndex(y * cells, height) * width + heldIndex(x * cells, width);
        x -= motion[0] * (use.share / cells);
        y -= motion[width * height] * (use.share / cells);
    }
    const int cells = op.rangeCellsPerPixel, width = op.grid.columns * cells;
    return use.rangeMotion[heldIndex(y * cells, op.grid.rows * cells) * width + heldIndex(x * cells, width)] *
           use.share;
}

DEVICE Levels measure(const Warp& op, const View& view) {
    Levels sums = {};
    for (int index = threadIdx.x; index < 4 * op.useCount; index += Lanes) {
        if (const Read read = plan(op, view, index); read.weight > 0) {
            const PixelFacts& facts = read.use->facts[read.pixel];
            const float exposure = exposureOf(read);
            sums.exposure += exposure;
            sums.background += exposure * facts.background;
            sums.haze += exposure * facts.haze;
            sums.mostPhotons += read.weight * facts.photons;
        }
    }
    const float background = sumOverLanes(sums.background), haze = sumOverLanes(sums.haze);
    return {sumOverLanes(sums.exposure), background, haze,
            sumOverLanes(sums.mostPhotons) + background + haze * op.slots.bins};
}

DEVICE void add(const Warp& op, const View& view, const Sums& sums, int bin, float photons) {
    if (bin >= view.firstBin && bin <= view.lastBin) {
        if (const int slot = op.slots.slotOfBin[bin]; slot >= 0)
            atomicAdd(sums.counts + slot, int(fmaf(photons, sums.countsPerPhoton, 0.5f)));
    }
}

// Adds a read's events and fixed returns. Returns its haze times its shift.
DEVICE float addRead(const Warp& op, const View& view, const Read& read, const Sums& photons, const Sums& fixed) {
    const SliceUse& use = *read.use;
    const PixelFacts facts = use.facts[read.pixel];
    const float bins = op.slots.bins, exposure = exposureOf(read);
    const float shift = clamp(
        facts.lateBins + view.band.lateBins + (use.rangeMotion ? movedBins(op, view.band, read) : 0), -bins, bins);
    const int whole = int(floorf(-shift));
    const float upper = -shift - whole, lower = 1 - upper;
    const int* starts = use.starts + read.pixel * (use.slices + 1) + use.slice;
    for (const PhotonEvent *next = use.events + starts[0], *end = use.events + starts[1]; next < end; next++) {
        const PhotonEvent event = *next;
        add(op, view, photons, event.bin + whole, event.photons * read.weight * lower);
        if (upper > 0)
            add(op, view, photons, event.bin + whole + 1, event.photons * read.weight * upper);
    }
    for (int index = 0; index < op.fixed.bins; index++) {
        const float returned = op.fixed.photons[read.pixel * op.fixed.bins + index] * exposure;
        add(op, view, fixed, op.fixed.firstBin + index + whole, returned * lower);
        add(op, view, fixed, op.fixed.firstBin + index + whole + 1, returned * upper);
    }

    // The background will be taken from every bin, so the bins that this pixel does not see get it here.
    for (int bin = view.firstBin; bin <= view.lastBin && bin + shift < facts.firstLiveBin - 0.5f; bin++)
        add(op, view, photons, bin, exposure * (facts.background + facts.haze * op.hazeShape[bin]));
    for (int bin = view.lastBin; bin >= view.firstBin && bin + shift > max(facts.endLiveBin, facts.firstLiveBin) - 0.5f;
         bin--)
        add(op, view, photons, bin, exposure * (facts.background + facts.haze * op.hazeShape[bin]));
    return exposure * facts.haze * shift;
}

// Fills the slots from first up to end with the bits of their photons, less the background. `slots` is indexed by slot.
DEVICE Levels gather(const Warp& op, View view, int first, int end, int* slots) {
    view.firstBin = int(op.slots.binOfSlot[first]);
    view.lastBin = int(op.slots.binOfSlot[end - 1]);
    view.seen = {view.seen.x - op.array.left * op.grid.cellsPerPixel,
                 view.seen.y - op.array.top * op.grid.cellsPerPixel};
    const Levels levels = measure(op, view);
    const Sums photons = {slots, countsPerPhoton(levels.mostPhotons)};
    const Sums fixed = {slots + Window / 2, countsPerPhoton(levels.exposure * op.fixed.highest)};
    float shiftedHaze = 0;
    for (int index = threadIdx.x; index < 4 * op.useCount; index += Lanes) {
        if (const Read read = plan(op, view, index); read.weight > 0)
            shiftedHaze += addRead(op, view, read, photons, fixed);
    }
    shiftedHaze = sumOverLanes(shiftedHaze);
    __syncwarp();

    for (int slot = first + threadIdx.x; slot < end; slot += Lanes) {
        float value = slots[slot] / photons.countsPerPhoton - levels.background;
        if (levels.haze > 0) {
            const int bin = int(op.slots.binOfSlot[slot]);
            const float slope = (op.hazeShape[min(bin + 1, op.slots.bins - 1)] - op.hazeShape[max(bin - 1, 0)]) / 2;
            value -= fmaf(levels.haze, op.hazeShape[bin], shiftedHaze * slope);
        }
        if (op.fixed.bins > 0) {
            const float returns = fixed.counts[slot] / fixed.countsPerPhoton;
            const float noise = sqrtf(returns + levels.background + 1) - sqrtf(levels.background + 1);
            const float doubt = fmaf(returns, Warp::FixedDrift, noise * Warp::FixedSigmas);
            value = value - returns - clamp(value - returns, -doubt, doubt);
        }
        slots[slot] = __float_as_int(value);
    }
    return levels;
}

// The first slot from `first` up to `end` whose bin is at least that.
DEVICE int firstSlotFrom(const Warp& op, int first, int end, int bin) {
    while (first < end && op.slots.binOfSlot[first] < bin)
        first++;
    return first;
}

DEVICE Point seenAt(const Parallax& parallax, int x, int y, float inverseRange) {
    const Point ray = project(parallax.cellsToRays, x + 0.5f, y + 0.5f);
    const float nearness = sqrtf(fmaf(ray.x, ray.x, fmaf(ray.y, ray.y, 1))) * inverseRange;
    const float perAhead = 1 / fmaxf(1 - nearness * parallax.z, 0.1f);
    const Point seen = project(parallax.raysToCells, (ray.x - nearness * parallax.x) * perAhead,
                               (ray.y - nearness * parallax.y) * perAhead);
    return {seen.x - 0.5f, seen.y - 0.5f};
}

// Gathers each band that has a slot from `first` up to `end`, and keeps the highest of their levels in the facts.
DEVICE void gatherBands(const Warp& op, int x, int y, int first, int end, int* slots, CellFacts& facts) {
    for (int index = 0, bandEnd = first; index < (op.parallax.bands ? op.parallax.bandCount : 1); index++) {
        View view = {x, y, {float(x), float(y)}, {}, 0, 0};
        int bandFirst = first;
        if (op.parallax.bands) {
            view.band = op.parallax.bands[index];
            bandFirst = firstSlotFrom(op, bandEnd, end, view.band.firstBin);
            bandEnd = firstSlotFrom(op, bandFirst, end, view.band.endBin);
            if (bandFirst == bandEnd)
                continue;
            view.seen = seenAt(op.parallax, x, y, view.band.inverseRange);
        }
        const Levels levels = gather(op, view, bandFirst, op.parallax.bands ? bandEnd : end, slots);
        facts.exposure = fmaxf(facts.exposure, levels.exposure);
        facts.background = fmaxf(facts.background, levels.background);
        facts.haze = fmaxf(facts.haze, levels.haze);
    }
}

KERNEL(GatherHistograms, a) {
    __shared__ int windows[Lanes][Window + Lanes]; // the padding keeps a warp's two cells in different banks
    const Warp& op = a.op;
    const int lane = threadIdx.x, width = op.grid.columns * op.grid.cellsPerPixel, radius = op.tapRadius;
    const int x = min(int(blockIdx.x * Lanes + threadIdx.y), width - 1), y = blockIdx.y;
    const bool present = int(blockIdx.x * Lanes + threadIdx.y) < width;
    const int stride = op.slots.size->stride, count = op.slots.size->count;
    float* signal = op.signal + Offset(y * width + x) * stride;
    int* window = windows[threadIdx.y];

    // Windows overlap by the filter's reach. Each gives whole runs of 16 slots, so a slot always has the same lane.
    const int outputs = ((op.fixed.bins > 0 ? Window / 2 : Window) - 2 * radius) / Lanes * Lanes;
    CellFacts facts = {};
    float positive = 0;
    for (int start = 0; start < count; start += outputs) {
        const int first = max(start - radius, 0), end = min(start + outputs + radius, count);
        __syncwarp();
        for (int place = lane; place < (op.fixed.bins > 0 ? Window : end - first); place += Lanes)
            window[place] = 0;
        __syncwarp();
        gatherBands(op, x, y, first, end, window - first, facts);
        __syncwarp();
        for (int slot = start + lane; present && slot < min(start + outputs, count); slot += Lanes) {
            float filtered = 0;
            for (int from = max(slot - radius, first); from < min(slot + radius + 1, end); from++)
                filtered = fmaf(__int_as_float(window[from - first]), op.taps[from - slot + radius], filtered);
            signal[slot] = filtered;
            positive += fmaxf(filtered, 0.0f);
            facts.height = fmaxf(facts.height, filtered);
        }
    }

    positive = sumOverLanes(positive);
    facts.height = maxOverLanes(facts.height);
    facts.scale = op.normalise ? positive + 1 + sqrtf(facts.background) : 1;
    const float inverse = 1 / facts.scale;
    facts.mass = positive * inverse;
    for (int slot = lane; present && slot < stride; slot += Lanes)
        signal[slot] = fmaf(slot < count ? signal[slot] : 0, inverse, Warp::Tiny);
    if (present && lane == 0)
        op.facts[y * width + x] = facts;
}
