using System.Runtime.InteropServices;

namespace SpadFast.Formats.Captures;

/// <summary>Values by rank, which a few outliers do not move. Each is 0 for no values.</summary>
internal static class Quantiles
{
    /// <summary>The value with that fraction of the others below it, rounded down.</summary>
    public static float Of(ReadOnlySpan<float> values, double fraction)
    {
        Span<float> sorted = values.Length <= 256 ? stackalloc float[values.Length] : new float[values.Length];
        values.CopyTo(sorted);
        sorted.Sort();
        return sorted.IsEmpty ? 0 : sorted[(int)(fraction * (sorted.Length - 1))];
    }

    public static float Of(List<float> values, double fraction) => Of(CollectionsMarshal.AsSpan(values), fraction);

    public static float Median(ReadOnlySpan<float> values) => Of(values, 0.5);

    public static float Median(List<float> values) => Of(values, 0.5);
}
