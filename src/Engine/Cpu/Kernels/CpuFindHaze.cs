using System.Runtime.CompilerServices;
using SpadFast.Engine.Operations;
using static SpadFast.Engine.Cpu.LaneMath;

namespace SpadFast.Engine.Cpu.Kernels;

/// <summary>Items are first the regions, and then, only if there is haze, runs of pixels. One thread judges the curves between.</summary>
internal static unsafe class CpuFindHaze<T>
    where T : unmanaged, ILanes<T>
{
    private const int Wide = FindHaze.WideSteps, MostRegions = FindHaze.RegionsAcross * FindHaze.RegionsAcross, RunPixels = 64;

    public static void Run(in FindHaze operation, WorkerPool pool)
    {
        int regions = Math.Min(operation.Rows, FindHaze.RegionsAcross) * Math.Min(operation.Columns, FindHaze.RegionsAcross);
        var job = new Job { Operation = operation, Regions = pool.Shared.Get<Region>(MostRegions) };
        pool.For(regions, job, &SumRegion);
        if (FindShape(operation, job.Regions, regions))
        {
            new Span<int>(operation.Marks, operation.Bins).Fill(1);
            pool.For(Chunks(operation.Rows * operation.Columns, RunPixels), operation, &FitPixels);
        }
        else
        {
            Clear(operation.Shape, operation.Bins + 1);
        }
    }

    [MethodImpl(Hot)]
    private static void SumRegion(in Job job, int item, NativeBuffer scratch)
    {
        ref readonly FindHaze a = ref job.Operation;
        int down = Math.Min(a.Rows, FindHaze.RegionsAcross), across = Math.Min(a.Columns, FindHaze.RegionsAcross);
        (int row, int column) = Math.DivRem(item, across);
        int left = column * a.Columns / across, right = (column + 1) * a.Columns / across;
        float* sums = scratch.Get<float>(a.BinStride);
        float exposure = 0, background = 0;
        Clear(sums, a.BinStride);
        for (int y = row * a.Rows / down; y < (row + 1) * a.Rows / down; y++)
        {
            for (nint pixel = (y * a.Columns) + left; pixel < (y * a.Columns) + right; pixel++)
            {
                float weight = a.Weights[pixel], frames = weight * a.Facts[pixel].Exposure;
                (exposure, background) = (exposure + frames, background + (frames * a.Facts[pixel].Background));
                float* totals = a.Totals + (pixel * a.BinStride);
                for (nint bin = 0, end = a.BinStride; bin < end; bin += T.Count)
                {
                    T.Store(sums + bin, T.MultiplyAdd(T.Load(totals + bin), weight, T.Load(sums + bin)));
                }
            }
        }

        Region* region = job.Regions + item;
        (region->Exposure, region->Background) = (exposure, background);
        Clear(region->Excess, FindHaze.MostSteps);
        for (int step = 0, first = 0; first < a.Bins && exposure > 0; step++, first += a.StepBins)
        {
            int bins = Math.Min(a.StepBins, a.Bins - first);
            float sum = 0;
            for (int bin = first; bin < first + bins; bin++)
            {
                sum += sums[bin];
            }

            region->Excess[step] = ((sum / bins) - background) / exposure;
        }
    }

    [MethodImpl(Hot)]
    private static bool FindShape(in FindHaze a, Region* regions, int count)
    {
        int exposed = 0, steps = Chunks(a.Bins, a.StepBins);
        float exposure = 0, background = 0;
        Region** used = stackalloc Region*[MostRegions];
        for (Region* region = regions; region < regions + count; region++)
        {
            used[exposed] = region;
            exposed += region->Exposure > 0 ? 1 : 0;
            (exposure, background) = (exposure + region->Exposure, background + region->Background);
        }

        if (exposed == 0)
        {
            return false;
        }

        float* curve = stackalloc float[FindHaze.MostSteps];
        Ranked(used, exposed, exposed / 4, steps, curve);
        float noisePhotons = ((1 + (4 / MathF.Sqrt(exposed))) * MathF.Sqrt(background * a.StepBins / exposed)) + 1.5f;
        if (!RisesWidely(curve, steps, noisePhotons * exposed / (exposure * a.StepBins)))
        {
            return false;
        }

        Ranked(used, exposed, exposed / 2, steps, curve);
        DropNarrow(curve, steps);
        return Interpolate(a, curve, steps);
    }

    /// <summary>
    /// Each step's value of that rank among the regions: the highest that has no more than so many below it. Lanes are steps.
    /// </summary>
    [MethodImpl(Hot)]
    private static void Ranked(Region** regions, int count, int rank, int steps, float* curve)
    {
        for (int step = 0; step < steps; step += T.Count)
        {
            T found = float.MinValue;
            for (int own = 0; own < count; own++)
            {
                T value = T.Load(regions[own]->Excess + step), below = 0f;
                for (int other = 0; other < count; other++)
                {
                    below += T.IfLess(T.Load(regions[other]->Excess + step), value, 1f, 0f);
                }

                found = T.IfLess(rank, below, found, T.Max(found, value));
            }

            T.Store(curve + step, found);
        }
    }

    [MethodImpl(Hot)]
    private static bool RisesWidely(float* curve, int steps, float noise)
    {
        float floor = float.MaxValue, plateau = float.MinValue, top = float.MinValue;
        for (int first = 0; first + Wide <= steps; first++)
        {
            float lowest = float.MaxValue, highest = float.MinValue;
            for (int step = first; step < first + Wide; step++)
            {
                (lowest, highest) = (float.MinNative(lowest, curve[step]), float.MaxNative(highest, curve[step]));
            }

            (floor, plateau, top) = (float.MinNative(floor, highest), float.MaxNative(plateau, lowest), float.MaxNative(top, highest));
        }

        return plateau - floor > Math.Max(noise, FindHaze.LeastRiseFraction * (top - floor));
    }

    private static void DropNarrow(float* curve, int steps)
    {
        Span<float> medians = stackalloc float[steps], window = stackalloc float[Wide];
        float floor = float.MaxValue;
        for (int step = 0; step < steps; step++)
        {
            int reach = Math.Min(step, Wide / 2), length = (2 * reach) + 1;
            new Span<float>(curve + Math.Min(step - reach, steps - length), length).CopyTo(window);
            window[..length].Sort();
            medians[step] = window[reach];
            floor = Math.Min(floor, window[reach]);
        }

        for (int step = 0; step < steps; step++)
        {
            curve[step] = Math.Clamp(curve[step] - floor, 0, FindHaze.MostAboveMedian * (medians[step] - floor));
        }
    }

    /// <summary>Writes the shape. False if the curve is flat after all.</summary>
    private static bool Interpolate(in FindHaze a, float* curve, int steps)
    {
        float sum = 0;
        for (int bin = 0; bin < a.Bins; bin++)
        {
            float place = Math.Clamp(((bin + 0.5f) / a.StepBins) - 0.5f, 0, steps - 1);
            int before = (int)place;
            sum += a.Shape[bin] = float.Lerp(curve[before], curve[Math.Min(before + 1, steps - 1)], place - before);
        }

        for (int bin = 0; bin < a.Bins; bin++)
        {
            a.Shape[bin] = (a.Shape[bin] * a.Bins / sum) - 1;
        }

        a.Shape[a.Bins] = 1;
        return sum > 0;
    }

    [MethodImpl(Hot)]
    private static void FitPixels(in FindHaze a, int item, NativeBuffer scratch)
    {
        for (nint pixel = item * RunPixels; pixel < Math.Min((item + 1) * RunPixels, a.Rows * a.Columns); pixel++)
        {
            PixelFacts* facts = a.Facts + pixel;
            if (facts->Exposure > 0)
            {
                (float background, float haze) = (0, 0);
                for (int round = 0; round < FindHaze.FitRounds; round++)
                {
                    (background, haze) = Refit(a, pixel, background, haze, round > 0 ? 1.5f : float.MaxValue);
                }

                (facts->Background, facts->Haze) = (background / facts->Exposure, haze / facts->Exposure);
            }
        }
    }

    /// <summary>One round of weighted least squares, in photons a bin. Lanes are bins.</summary>
    [MethodImpl(Inline)]
    private static (float Background, float Haze) Refit(in FindHaze a, nint pixel, float background, float haze, float slack)
    {
        T weights = 0f, shapes = 0f, shapeSquares = 0f, counts = 0f, products = 0f, end = a.Facts[pixel].EndLiveBin;
        for (int bin = a.Facts[pixel].FirstLiveBin; bin < a.Facts[pixel].EndLiveBin; bin += T.Count)
        {
            T bins = T.Indices + bin, shape = T.IfLess(bins, end, T.Load(a.Shape + bin), 0f);
            T count = T.IfLess(bins, end, T.Load(a.Totals + (pixel * a.BinStride) + bin), 0f);
            T model = T.Max(T.MultiplyAdd(shape, haze, background), 0f), limit = T.MultiplyAdd(T.Sqrt(model), 3f, model + slack);
            T weight = T.IfLess(bins, end, T.IfLess(limit, count, 0f, 1f / (model + 1f)), 0f), weighted = weight * shape;
            (weights, shapes, shapeSquares) = (weights + weight, shapes + weighted, T.MultiplyAdd(weighted, shape, shapeSquares));
            (counts, products) = (T.MultiplyAdd(weight, count, counts), T.MultiplyAdd(weighted, count, products));
        }

        float perWeight = 1 / float.MaxNative(T.Sum(weights), 1e-30f), meanShape = T.Sum(shapes) * perWeight;
        float meanCount = float.MaxNative(T.Sum(counts) * perWeight, 0);
        float spread = (T.Sum(shapeSquares) * perWeight) - (meanShape * meanShape);
        haze = ((T.Sum(products) * perWeight) - (meanShape * meanCount)) / float.MaxNative(spread, 1e-3f);
        haze = float.ClampNative(haze, 0, meanCount / float.MaxNative(1 + meanShape, 1e-3f));
        return (meanCount - (haze * meanShape), haze);
    }

    private struct Job
    {
        public FindHaze Operation;
        public Region* Regions;
    }

    private struct Region
    {
        /// <summary>Photons above the background, for each frame and bin.</summary>
        public fixed float Excess[FindHaze.MostSteps];

        /// <summary>Sums over the pixels: frames, and photons a bin.</summary>
        public float Exposure, Background;
    }
}
