// The three launches always run, since only the device knows whether there is haze. Without it, the last ends at once.
#include "common/lanes.h"
#include "find_haze.h"

constexpr int Wide = FindHaze::WideSteps, MostSteps = FindHaze::MostSteps,
              RegionFloats = SumRegionsArguments::RegionFloats;
constexpr int ExposureAt = MostSteps, BackgroundAt = MostSteps + 1;

KERNEL(SumRegions, a) {
    const FindHaze& op = a.op;
    const int first = threadIdx.x * op.stepBins, bins = min(op.stepBins, op.bins - first);
    if (bins <= 0)
        return;
    const int left = blockIdx.x * op.columns / gridDim.x, right = (blockIdx.x + 1) * op.columns / gridDim.x;
    const int top = blockIdx.y * op.rows / gridDim.y, bottom = (blockIdx.y + 1) * op.rows / gridDim.y;
    float sum = 0, exposure = 0, background = 0;
    for (int y = top; y < bottom; y++) {
        for (Offset pixel = y * op.columns + left; pixel < y * op.columns + right; pixel++) {
            const float weight = op.weights[pixel], frames = weight * op.facts[pixel].exposure;
            exposure += frames;
            background += frames * op.facts[pixel].background;
            for (int bin = first; bin < first + bins; bin++)
                sum = fmaf(op.totals[pixel * op.binStride + bin], weight, sum);
        }
    }
    float* region = a.regions + (blockIdx.y * gridDim.x + blockIdx.x) * RegionFloats;
    region[threadIdx.x] = exposure > 0 ? (sum / bins - background) / exposure : Huge;
    if (threadIdx.x == 0) {
        region[ExposureAt] = exposure;
        region[BackgroundAt] = background;
    }
}

// The value of that rank among some, `pitch` apart: the highest that has no more than so many below it.
DEVICE float ranked(const float* values, int count, int pitch, int rank) {
    float found = -Huge;
    for (int own = 0; own < count; own++) {
        const float value = values[own * pitch];
        int below = 0;
        for (int other = 0; other < count; other++)
            below += values[other * pitch] < value;
        found = below <= rank ? fmaxf(found, value) : found;
    }
    return found;
}

DEVICE bool risesWidely(const float* curve, int steps, float noise) {
    float floor = Huge, plateau = -Huge, top = -Huge;
    for (int first = threadIdx.x % WarpThreads; first + Wide <= steps; first += WarpThreads) {
        float lowest = Huge, highest = -Huge;
        for (int step = first; step < first + Wide; step++) {
            lowest = fminf(lowest, curve[step]);
            highest = fmaxf(highest, curve[step]);
        }
        floor = fminf(floor, highest);
        plateau = fmaxf(plateau, lowest);
        top = fmaxf(top, highest);
    }
    const auto most = [](float value) {
        return combineOver<WarpThreads>(value, [](float a, float b) { return fmaxf(a, b); });
    };
    floor = -most(-floor);
    return most(plateau) - floor > fmaxf(noise, FindHaze::LeastRiseFraction * (most(top) - floor));
}

DEVICE void dropNarrow(float* curve, int steps) {
    __shared__ float medians[MostSteps];
    const int step = threadIdx.x, reach = min(step, Wide / 2), length = 2 * reach + 1;
    if (step < steps)
        medians[step] = ranked(curve + min(step - reach, steps - length), length, 1, reach);
    __syncthreads();
    float floor = Huge;
    for (int other = 0; other < steps; other++)
        floor = fminf(floor, medians[other]);
    if (step < steps)
        curve[step] = clamp(curve[step] - floor, 0.0f, FindHaze::MostAboveMedian * (medians[step] - floor));
    __syncthreads();
}

DEVICE float interpolate(const float* curve, int steps, int stepBins, int bin) {
    const float place = clamp((bin + 0.5f) / stepBins - 0.5f, 0.0f, steps - 1.0f);
    return lerp(curve[int(place)], curve[min(int(place) + 1, steps - 1)], place - int(place));
}

KERNEL(ShapeHaze, a) {
    __shared__ float curve[MostSteps];
    const FindHaze& op = a.op;
    const int step = threadIdx.x, steps = (op.bins + op.stepBins - 1) / op.stepBins;
    int exposed = 0;
    float exposure = 0, background = 0;
    for (const float* region = a.regions; region < a.regions + a.regionCount * RegionFloats; region += RegionFloats) {
        exposed += region[ExposureAt] > 0;
        exposure += region[ExposureAt];
        background += region[BackgroundAt];
    }

    // A region that was not exposed has the highest excess, and so is never picked.
    if (step < steps)
        curve[step] = ranked(a.regions + step, a.regionCount, RegionFloats, exposed / 4);
    __syncthreads();
    const float noisePhotons = (1 + 4 / sqrtf(exposed)) * sqrtf(background * op.stepBins / exposed) + 1.5f;
    float sum = 0;
    if (exposed > 0 && risesWidely(curve, steps, noisePhotons * exposed / (exposure * op.stepBins))) {
        __syncthreads();
        if (step < steps)
            curve[step] = ranked(a.regions + step, a.regionCount, RegionFloats, exposed / 2);
        __syncthreads();
        dropNarrow(curve, steps);
        for (int bin = step; bin < op.bins; bin += MostSteps)
            sum += interpolate(curve, steps, op.stepBins, bin);
        sum = sumOverBlock(sum);
    }

    for (int bin = step; bin < op.bins; bin += MostSteps) {
        op.shape[bin] = sum > 0 ? interpolate(curve, steps, op.stepBins, bin) * op.bins / sum - 1 : 0;
        if (sum > 0)
            op.marks[bin] = 1;
    }
    if (step == 0)
        op.shape[op.bins] = sum > 0;
}

// In photons a bin.
struct Fit {
    float background, haze;
};

// One round of weighted least squares. Lanes share the bins.
DEVICE Fit refit(const FindHaze& op, const float* totals, int first, int end, Fit fit, float slack) {
    float weights = 0, shapes = 0, shapeSquares = 0, counts = 0, products = 0;
    for (int bin = first + threadIdx.x; bin < end; bin += Lanes) {
        const float shape = op.shape[bin], count = totals[bin],
                    model = fmaxf(fmaf(shape, fit.haze, fit.background), 0.0f);
        const float weight = count > fmaf(sqrtf(model), 3, model + slack) ? 0 : 1 / (model + 1);
        weights += weight;
        shapes += weight * shape;
        shapeSquares += weight * shape * shape;
        counts += weight * count;
        products += weight * shape * count;
    }
    const float perWeight = 1 / fmaxf(sumOverLanes(weights), 1e-30f), meanShape = sumOverLanes(shapes) * perWeight;
    const float meanCount = fmaxf(sumOverLanes(counts) * perWeight, 0.0f);
    const float spread = sumOverLanes(shapeSquares) * perWeight - square(meanShape);
    const float slope = (sumOverLanes(products) * perWeight - meanShape * meanCount) / fmaxf(spread, 1e-3f);
    const float haze = clamp(slope, 0.0f, meanCount / fmaxf(1 + meanShape, 1e-3f));
    return {meanCount - haze * meanShape, haze};
}

KERNEL(FitHaze, a) {
    const FindHaze& op = a.op;
    if (op.shape[op.bins] == 0)
        return;
    const Offset pixel = blockIdx.x * Lanes + threadIdx.y;
    const PixelFacts facts = pixel < op.rows * op.columns ? op.facts[pixel] : PixelFacts{};
    const float* totals = op.totals + pixel * op.binStride;
    Fit fit = {0, 0};
    for (int round = 0; round < FindHaze::FitRounds; round++)
        fit = refit(op, totals, facts.firstLiveBin, facts.endLiveBin, fit, round > 0 ? 1.5f : Huge);
    __syncwarp();
    if (facts.exposure > 0 && threadIdx.x == 0) {
        op.facts[pixel].background = fit.background / facts.exposure;
        op.facts[pixel].haze = fit.haze / facts.exposure;
    }
}
