using System.Runtime.CompilerServices;
using SpadFast.Engine.Operations;
using static SpadFast.Engine.Cpu.LaneMath;

namespace SpadFast.Engine.Cpu.Kernels;

/// <summary>An item is a row of cells. Each reads one slot of its own choice, and most need no neighbours, so it is scalar.</summary>
internal static unsafe class CpuWeighEvidence
{
    public static void Run(in WeighEvidence operation, WorkerPool pool) => pool.For(operation.Grid.Height, operation, &Row);

    [MethodImpl(Hot)]
    private static void Row(in WeighEvidence a, int y, NativeBuffer scratch)
    {
        nint stride = a.Slots.Size->Stride;
        float sure = 3 * a.Threshold;
        for (int x = 0, width = a.Grid.Width; x < width; x++)
        {
            nint cell = ((nint)y * width) + x;
            int bin = Math.Clamp(float.ConvertToIntegerNative<int>(a.Depth[cell] + 0.5f), 0, a.Slots.Bins - 1);
            int slot = a.Slots.SlotOfBin[bin];
            if (slot < 0)
            {
                a.Evidence[cell] = 0;
                continue;
            }

            CellFacts* own = a.Facts + cell;
            float perVariance = a.PileUp.PulsesPerFrame > 0 && own->Exposure > 0 ? ArmedFraction(a.PileUp, bin, own) : 1;
            float fixedPhotons = FixedPhotons(a, x, y, bin);
            var sums = default(Sums);
            sums.Add(1, a.Signal[(cell * stride) + slot], own);
            float deviance = perVariance * Deviance(a, sums, bin, fixedPhotons, sure / perVariance);
            if (deviance < sure)
            {
                deviance = float.MaxNative(deviance, perVariance * Pooled(a, x, y, bin, fixedPhotons));
            }

            float square = deviance < sure ? deviance * deviance : sure * sure;
            a.Evidence[cell] = float.MinNative(square / (0.9f * (square + (a.Threshold * a.Threshold))), 1);
        }
    }

    /// <summary>The fraction of the pulses that no background photon has spent before the bin.</summary>
    [MethodImpl(Inline)]
    private static float ArmedFraction(in PileUp pileUp, int bin, CellFacts* facts)
    {
        float binsBefore = bin + pileUp.BinsBefore;
        binsBefore -= binsBefore >= pileUp.PeriodBins ? pileUp.PeriodBins : 0;
        return MathF.Exp(-float.MinNative(binsBefore * facts->Background / (facts->Exposure * pileUp.PulsesPerFrame), 6));
    }

    /// <summary>For each frame.</summary>
    [MethodImpl(Inline)]
    private static float FixedPhotons(in WeighEvidence a, int x, int y, int bin)
    {
        if ((uint)(bin - a.Fixed.FirstBin) >= (uint)a.Fixed.Bins)
        {
            return 0;
        }

        int column = Math.Clamp((x / a.Grid.CellsPerPixel) - a.Array.Left, 0, a.Array.Columns - 1);
        int row = Math.Clamp((y / a.Grid.CellsPerPixel) - a.Array.Top, 0, a.Array.Rows - 1);
        return a.Fixed.Photons[((((nint)row * a.Array.Columns) + column) * a.Fixed.Bins) + bin - a.Fixed.FirstBin];
    }

    [MethodImpl(Hot)]
    private static float Pooled(in WeighEvidence a, int x, int y, int bin, float fixedPhotons)
    {
        int step = a.Grid.CellsPerPixel, width = a.Grid.Width, reach = Math.Clamp((int)MathF.Ceiling(a.ReachPixels.At(*a.Noise)), 1, 4);
        int left = x - (Math.Min(reach, x / step) * step), right = Math.Min(x + (reach * step), width - 1);
        nint stride = a.Slots.Size->Stride;
        float* signal = a.Signal + a.Slots.SlotOfBin[bin];
        float grey = a.Guide[((nint)y * width) + x], perGrey = 1 / a.Contrast.At(*a.Noise), weights = 0, squares = 0;
        var sums = default(Sums);
        for (int row = y - (Math.Min(reach, y / step) * step); row <= Math.Min(y + (reach * step), a.Grid.Height - 1); row += step)
        {
            for (nint cell = ((nint)row * width) + left; cell <= ((nint)row * width) + right; cell += step)
            {
                float difference = (a.Guide[cell] - grey) * perGrey, weight = 1 / (1 + (difference * difference));
                sums.Add(weight, signal[cell * stride], a.Facts + cell);
                (weights, squares) = (weights + weight, squares + (weight * weight));
            }
        }

        return Deviance(a, sums, bin, fixedPhotons, float.MaxValue) * weights / squares;
    }

    /// <summary>Or any value above <paramref name="enough"/>, if it is sure to exceed that.</summary>
    [MethodImpl(Inline)]
    private static float Deviance(in WeighEvidence a, Sums sums, int bin, float fixedPhotons, float enough)
    {
        float haze = sums.Haze * a.HazeShape[bin];
        float doubt = (WeighEvidence.HazeDoubt * (sums.Haze + haze)) + (a.BackgroundDoubt * sums.Background);
        float background = ((float.MaxNative(sums.Background + haze, 0) + (sums.Exposure * fixedPhotons)) * a.PulseBins) + 0.05f;
        float signal = (sums.Signal - doubt) * a.PulseBins;

        // Bernstein's bound is never above the deviance, and saves most cells the logarithm.
        float bound = signal * signal / ((2 * background) + (signal * (2f / 3)));
        return signal <= 0 ? 0
            : bound > enough ? bound
            : float.MaxNative(((background + signal) * MathF.Log(1 + (signal / background))) - signal, 0);
    }

    /// <summary>Over some cells, in photons a bin and in frames.</summary>
    private struct Sums
    {
        public float Signal, Background, Haze, Exposure;

        [MethodImpl(Inline)]
        public void Add(float weight, float signal, CellFacts* facts)
        {
            (Signal, Background) = (Signal + (weight * signal * facts->Scale), Background + (weight * facts->Background));
            (Haze, Exposure) = (Haze + (weight * facts->Haze), Exposure + (weight * facts->Exposure));
        }
    }
}
