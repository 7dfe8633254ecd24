namespace SpadFast.Formats.Captures;

/// <summary>Sums over the bins of one histogram.</summary>
internal static class Histogram
{
    /// <summary>A Gaussian's width at half its height, in standard deviations.</summary>
    public const double HalfHeightSigmas = 2.355;

    /// <summary>Of the bins [first, end), as far as they exist.</summary>
    public static double Sum(ReadOnlySpan<float> values, int first = 0, int end = int.MaxValue)
    {
        double sum = 0;
        for (int bin = Math.Max(first, 0); bin < Math.Min(end, values.Length); bin++)
        {
            sum += values[bin];
        }

        return sum;
    }

    /// <summary>[bin] of a table that is [pixel, bin].</summary>
    public static float[] SumOfRows(ReadOnlySpan<float> table, int bins)
    {
        double[] sums = new double[bins];
        for (int start = 0; start < table.Length; start += bins)
        {
            for (int bin = 0; bin < bins; bin++)
            {
                sums[bin] += table[start + bin];
            }
        }

        return Array.ConvertAll(sums, sum => (float)sum);
    }

    /// <summary>The bin, from <paramref name="first"/> up to <paramref name="end"/>, with the highest sum within a radius.</summary>
    public static (int Bin, double Sum) FullestWindow(ReadOnlySpan<float> values, int radius, int first = 0, int end = int.MaxValue)
    {
        double sum = Sum(values, first - radius, first + radius + 1);
        (int Bin, double Sum) best = (first, sum);
        for (int bin = first + 1; bin < Math.Min(end, values.Length); bin++)
        {
            sum += (bin + radius < values.Length ? values[bin + radius] : 0) - (double)(bin > radius ? values[bin - radius - 1] : 0);
            best = sum > best.Sum ? (bin, sum) : best;
        }

        return best;
    }

    /// <summary>
    /// The most that a window of bins from <paramref name="first"/> on holds over the window before it, if that is clearly a return:
    /// half as much again, and more than noise. Else 0. A pulse's tail and a background only ever fall.
    /// </summary>
    public static double HighestRise(ReadOnlySpan<float> photons, int windowBins, int first)
    {
        first = Math.Max(first, windowBins);
        double before = Sum(photons, first - windowBins, first), here = Sum(photons, first, first + windowBins), highest = 0;
        for (int bin = first; bin + windowBins <= photons.Length; bin++)
        {
            double rise = here - before;
            if (rise > highest && here > 1.5 * before && rise * rise > 25 * (Math.Abs(here) + Math.Abs(before) + 1))
            {
                highest = rise;
            }

            before += photons[bin] - (double)photons[bin - windowBins];
            here += (bin + windowBins < photons.Length ? photons[bin + windowBins] : 0) - (double)photons[bin];
        }

        return highest;
    }

    /// <summary>The level of a flat background: the mean of the bins that lie, within their noise, at the median.</summary>
    public static double Floor(ReadOnlySpan<float> photons)
    {
        double level = Math.Max(0, Quantiles.Median(photons)), most = (1.02 * level) + (4 * Math.Sqrt(level + 0.5)), sum = 0;
        int count = 0;
        foreach (float value in photons)
        {
            (sum, count) = value <= most ? (sum + value, count + 1) : (sum, count);
        }

        return Math.Max(0, sum / Math.Max(count, 1));
    }

    /// <summary>The width of a peak at half its height above a level, in bins.</summary>
    public static double WidthAtHalfHeight(ReadOnlySpan<float> values, int peak, double level)
    {
        double half = (values[peak] + level) / 2, width = 0;
        foreach (int direction in (ReadOnlySpan<int>)[-1, 1])
        {
            int bin = peak;
            while ((uint)(bin + direction) < (uint)values.Length && values[bin + direction] > half)
            {
                bin += direction;
            }

            double beyond = (uint)(bin + direction) < (uint)values.Length ? values[bin + direction] : level;
            width += Math.Abs(bin - peak) + ((values[bin] - half) / (values[bin] - beyond));
        }

        return width;
    }

    /// <summary>How far past the middle of three values the top of their parabola lies, from -1 to 1.</summary>
    public static double Vertex(double before, double at, double after)
    {
        double bend = (2 * at) - before - after;
        return bend > 0 ? Math.Clamp((after - before) / (2 * bend), -1, 1) : 0;
    }
}
