using System.Numerics;
using System.Runtime.CompilerServices;
using SpadFast.Engine.Operations;
using static SpadFast.Engine.Cpu.LaneMath;

namespace SpadFast.Engine.Cpu.Kernels;

internal static unsafe class Histograms<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>The first slot with the highest value times its gain. Null gains are 1.</summary>
    [MethodImpl(Inline)]
    public static int HighestSlot(float* values, float* gains, int count)
    {
        T best = float.MinValue, bestSlot = 0f, slots = T.Indices;
        for (int slot = 0; slot < count; slot += T.Count, slots += T.Count)
        {
            T gained = gains is null ? T.Load(values + slot) : T.Load(values + slot) * T.Load(gains + slot);
            T value = T.IfLess(slots, count, gained, float.MinValue);
            bestSlot = T.IfLess(best, value, slots, bestSlot);
            best = T.Max(best, value);
        }

        return float.ConvertToIntegerNative<int>(T.Lowest(T.IfLess(best, T.Highest(best), count - 1, bestSlot)));
    }

    /// <summary>The mean of the bins that hold no return (<see cref="BinPhotons"/>). Infinite bins are left out.</summary>
    [MethodImpl(Inline)]
    public static float Background(float* counts, int bins, float noiseGain)
    {
        ClippedMean level;
        Backgrounds(counts, 0, 1, bins, noiseGain, &level);
        return level.Mean;
    }

    /// <summary>
    /// <see cref="Background"/> for up to 32 histograms, <paramref name="stride"/> floats apart. A round is one long chain of sums, a
    /// division and a root, so the histograms take each round in turn, and their chains overlap.
    /// </summary>
    [MethodImpl(Hot)]
    public static void Backgrounds(float* first, nint stride, int histograms, int bins, float noiseGain, ClippedMean* levels)
    {
        uint unsettled = uint.MaxValue >> (32 - histograms);
        for (int round = 0; round <= BinPhotons.ClipRounds; round++)
        {
            for (uint left = unsettled; left != 0; left &= left - 1)
            {
                int index = BitOperations.TrailingZeroCount(left);
                ClippedMean* level = levels + index;
                float* counts = first + (index * stride);
                T sum = 0f, kept = 0f, indices = T.Indices, limit = round == 0 ? float.MaxValue : level->Limit;
                for (int bin = 0; bin < bins; bin += T.Count, indices += T.Count)
                {
                    T value = T.IfLess(indices, bins, T.Load(counts + bin), float.PositiveInfinity);
                    sum += T.IfLess(limit, value, 0f, value);
                    kept += T.IfLess(limit, value, 0f, 1f);
                }

                float photons = T.Sum(sum), count = T.Sum(kept), mean = float.MaxNative(photons, 0) / float.MaxNative(count, 1);
                if (round == 0)
                {
                    (level->Total, level->KeptBins) = (photons, -1);
                }

                unsettled ^= (count == level->KeptBins ? 1u : 0u) << index;
                (level->Mean, level->KeptBins) = (mean, count);
                level->Limit = mean + (3 * MathF.Sqrt(mean * noiseGain)) + (1.5f * noiseGain);
            }
        }
    }
}

/// <summary>A histogram's sum, and the mean of the bins that were kept. Bins above the limit are left out of the next round.</summary>
internal struct ClippedMean
{
    public float Total, Mean, KeptBins, Limit;
}
