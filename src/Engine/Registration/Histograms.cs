using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace SpadFast.Engine.Registration;

/// <summary>Arithmetic on one histogram.</summary>
internal static class Histograms
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Add(ReadOnlySpan<float> from, float weight, Span<float> to)
    {
        ReadOnlySpan<Vector<float>> fromVectors = MemoryMarshal.Cast<float, Vector<float>>(from[..to.Length]);
        Span<Vector<float>> toVectors = MemoryMarshal.Cast<float, Vector<float>>(to);
        for (int index = 0; index < toVectors.Length; index++)
        {
            toVectors[index] += weight * fromVectors[index];
        }

        for (int bin = toVectors.Length * Vector<float>.Count; bin < to.Length; bin++)
        {
            to[bin] += weight * from[bin];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Scale(Span<float> values, float factor)
    {
        foreach (ref float value in values)
        {
            value *= factor;
        }
    }

    /// <summary>The flat background of a histogram of photons, for each bin: the mean of the bins that do not stand out from it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static float Background(ReadOnlySpan<float> photons)
    {
        float level = float.PositiveInfinity;
        for (int round = 0; round < 4; round++)
        {
            float limit = level + (2.5f * MathF.Sqrt(level)) + 0.5f, sum = 0;
            int kept = 0;
            foreach (float count in photons)
            {
                (sum, kept) = count <= limit ? (sum + count, kept + 1) : (sum, kept);
            }

            level = Math.Max(sum / Math.Max(1, kept), 0);
        }

        return level;
    }

    /// <summary>The value that a fraction of them lie below. There must be one.</summary>
    public static float Quantile(IEnumerable<float> values, double fraction)
    {
        float[] sorted = [.. values];
        Array.Sort(sorted);
        return sorted[Math.Min((int)(fraction * sorted.Length), sorted.Length - 1)];
    }
}
