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

    /// <summary>
    /// The mean of the bins that hold no return (<see cref="BinPhotons"/>), and the sum of all. Infinite bins are left out.
    /// </summary>
    [MethodImpl(Hot)]
    public static float Background(float* counts, int bins, float noiseGain, out float total)
    {
        float mean = 0, limit = float.MaxValue, before = -1;
        total = 0;
        for (int round = 0; round <= BinPhotons.ClipRounds; round++)
        {
            T sum = 0f, kept = 0f, indices = T.Indices;
            for (int bin = 0; bin < bins; bin += T.Count, indices += T.Count)
            {
                T value = T.IfLess(indices, bins, T.Load(counts + bin), float.PositiveInfinity);
                sum += T.IfLess(limit, value, 0f, value);
                kept += T.IfLess(limit, value, 0f, 1f);
            }

            float photons = T.Sum(sum), count = T.Sum(kept);
            total = round == 0 ? photons : total;
            mean = float.MaxNative(photons, 0) / float.MaxNative(count, 1);
            if (count == before)
            {
                break;
            }

            before = count;
            limit = mean + (3 * MathF.Sqrt(mean * noiseGain)) + (1.5f * noiseGain);
        }

        return mean;
    }
}
