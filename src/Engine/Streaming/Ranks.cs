using System.Runtime.CompilerServices;

namespace SpadFast.Engine.Streaming;

/// <summary>Order statistics without a sort, which would take a tenth of a small map's time.</summary>
internal static class Ranks
{
    /// <summary>The value that would stand at that index after sorting. The values are finite or infinite, and are reordered.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static float Value(Span<float> values, int rank)
    {
        while (true)
        {
            (float first, float middle, float last) = (values[0], values[values.Length / 2], values[^1]);
            float pivot = Math.Clamp(middle, Math.Min(first, last), Math.Max(first, last));
            int below = MoveToFront(values, pivot, orEqual: false);
            if (rank < below)
            {
                values = values[..below];
                continue;
            }

            int notAbove = below + MoveToFront(values[below..], pivot, orEqual: true);
            if (rank < notAbove)
            {
                return pivot;
            }

            values = values[notAbove..];
            rank -= notAbove;
        }
    }

    /// <summary>Returns how many values lie below the pivot. It has no branch on them, as the processor could not predict one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int MoveToFront(Span<float> values, float pivot, bool orEqual)
    {
        int count = 0;
        for (int index = 0; index < values.Length; index++)
        {
            float value = values[index];
            (values[index], values[count]) = (values[count], value);
            count += (orEqual ? value <= pivot : value < pivot) ? 1 : 0;
        }

        return count;
    }
}
