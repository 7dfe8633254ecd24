using SpadFast.Formats.Files;

namespace SpadFast.Formats.Captures;

/// <summary>A pulse shape from a file, one value a bin.</summary>
/// <param name="Shape">Without its background and empty ends, with a peak of 1.</param>
/// <param name="SigmaBins">That of a Gaussian with the same width at half height.</param>
internal sealed record MeasuredPulse(float[] Shape, double SigmaBins)
{
    public static MeasuredPulse Read(Location location, double binWidthMetres)
    {
        double[] values = PulseFile.Read(location, binWidthMetres);
        if (values.Length > Limits.Bins)
        {
            throw Refusal.TooLarge(location.Path, "values in a pulse shape", Limits.Bins);
        }

        double[] sorted = [.. values.Order()];
        double highest = sorted[^1], median = sorted[sorted.Length / 2];
        if (highest <= 0 || sorted[0] < -0.25 * highest || (values.Length > 3 && sorted[0] > 0.75 * highest))
        {
            throw Refusal.Of(
                location.Path,
                $"values from {sorted[0]:G4} to {highest:G4} are not a pulse. "
                + "irf needs one count a bin, with a peak and none far below 0.");
        }

        // In a long record most bins hold background only, and its noise would make the pulse as long as the record.
        int wide = values.Count(value => value - sorted[0] > (highest - sorted[0]) / 2);
        double floor = values.Length >= 12 * wide ? Math.Max(0, median) : 0;
        bool Above(int bin) => bin >= 0 && bin < values.Length && values[bin] - floor > 1e-4 * (highest - floor);
        double clear = floor + (0.05 * (highest - floor));
        int start = Array.FindIndex(values, value => value >= clear), end = Array.FindLastIndex(values, value => value >= clear) + 1;
        while (Above(start - 1))
        {
            start--;
        }

        while (Above(end))
        {
            end++;
        }

        float[] shape = [.. values[start..end].Select(value => (float)Math.Max(0, (value - floor) / (highest - floor)))];
        return Of(shape);
    }

    /// <summary>Of a shape that has no background.</summary>
    public static MeasuredPulse Of(float[] shape) =>
        new(shape, Histogram.WidthAtHalfHeight(shape, Array.IndexOf(shape, shape.Max()), level: 0) / Histogram.HalfHeightSigmas);

    /// <summary>A pulse is measured with the sensor, so its bins run as the sensor's do.</summary>
    public MeasuredPulse NearToFar(bool binsReversed) => binsReversed ? this with { Shape = [.. Enumerable.Reverse(Shape)] } : this;
}
