namespace SpadFast.Formats.Captures;

/// <summary>What one photon adds to counts that may have been scaled, normalised or resampled.</summary>
/// <param name="PerPhoton">The counts of one photon.</param>
/// <param name="IsExact">Whether the counts come in steps of that size. If not, it is from their noise.</param>
/// <param name="IsSplit">Whether each photon is spread over neighbouring bins, as after a shift by part of a bin.</param>
internal readonly record struct CountScale(double PerPhoton, bool IsExact, bool IsSplit)
{
    private const int Levels = 24, MostRuns = 4096, MostNoiseValues = 1 << 22;

    /// <summary>The rungs of a ladder are taken for photons unless the noise is this many times too high for that.</summary>
    private const double LeastScaleOverRung = 3;

    /// <param name="counts">One frame, as [pixel, bin].</param>
    /// <param name="bins">Bins of a pixel.</param>
    /// <param name="readLater">Gives a later frame of the same pixels, or null. It may overwrite <paramref name="counts"/>.</param>
    /// <returns>Null if the frame is empty.</returns>
    public static CountScale? Estimate(ReadOnlySpan<float> counts, int bins, Func<float[]?> readLater)
    {
        List<float> levels = LowestLevels(counts);
        if (levels.Count < 2)
        {
            return null;
        }

        double? step = LadderStep(levels);
        bool fromZero = levels[1] < 2.5 * step;
        if (step == 1 && fromZero)
        {
            return new CountScale(1, IsExact: true, IsSplit: false);
        }

        // Parts of photons lie on a ladder too, if they are halves or were stored with a few digits.
        if (CommonRunSum(counts, bins) is { } runSum && !(runSum < 1.5 * step))
        {
            return new CountScale(Math.Clamp(runSum, 1e-30, 1e30), IsExact: true, IsSplit: true);
        }


        float[] sample = Sample(counts, bins), later = readLater() is { } frame ? Sample(frame, bins) : [];
        CountScale byNoise = FromNoise(sample, later, bins);
        if (step is not { } rung || (byNoise.IsSplit && byNoise.PerPhoton > 1.5 * rung))
        {
            return byNoise;
        }

        // Uneven bins look like noise in one frame. So noise overrules the ladder only if it shows between frames, or in a gap above 0.
        bool overruled = !fromZero && byNoise.PerPhoton >= LeastScaleOverRung * rung && (later.Length > 0 || HasEmptyBins(sample, bins));
        return overruled ? byNoise : new CountScale(Math.Clamp(rung, 1e-30, 1e30), IsExact: fromZero || rung != 1, IsSplit: false);
    }

    /// <summary>Gives each split photon back to one bin, the one in which the running sum of its histogram passes its middle.</summary>
    public void Rejoin(Span<float> histograms, int bins)
    {
        for (int start = 0; start < histograms.Length; start += bins)
        {
            double carried = 0;
            foreach (ref float count in histograms.Slice(start, bins))
            {
                if (count != 0)
                {
                    double photons = Math.Max(0, Math.Round(carried += count / PerPhoton));
                    (count, carried) = ((float)(photons * PerPhoton), carried - photons);
                }
            }
        }
    }

    /// <summary>0 and the lowest values above it, rising.</summary>
    private static List<float> LowestLevels(ReadOnlySpan<float> counts)
    {
        List<float> levels = [0];
        foreach (float count in counts)
        {
            if (count > 0 && (levels.Count < Levels || count < levels[^1]) && levels.BinarySearch(count) is int place and < 0)
            {
                levels.Insert(~place, count);
                if (levels.Count > Levels)
                {
                    levels.RemoveAt(Levels);
                }
            }
        }

        return levels;
    }

    /// <summary>Scaled counts lie on a ladder whose rungs are one photon apart. Rounding makes a ladder too, with finer rungs.</summary>
    private static double? LadderStep(List<float> levels)
    {
        double step = double.MaxValue;
        for (int index = 1; index < levels.Count; index++)
        {
            step = Math.Min(step, (double)levels[index] - levels[index - 1]);
        }

        bool ladder = true, whole = levels.TrueForAll(float.IsInteger);
        for (int index = 1; index < levels.Count && ladder; index++)
        {
            double rungs = (levels[index] - (double)levels[index - 1]) / step;
            ladder = Math.Abs(rungs - Math.Round(rungs)) < 0.1 && (index == 1 || rungs < 1000);
        }

        return ladder && (whole || step > 1e-4 * levels[^1]) ? step : whole ? 1 : null;
    }

    /// <summary>
    /// Where photons are few, a run of filled bins between empty ones is mostly one photon, however that was split. Returns the sum that
    /// many runs have, if nearly all others are multiples of it.
    /// </summary>
    private static double? CommonRunSum(ReadOnlySpan<float> counts, int bins)
    {
        const float Tolerance = 0.01f;
        List<float> sums = [];
        int pixels = counts.Length / bins, spread = 0;
        for (int pixel = 0; pixel < pixels && sums.Count < MostRuns; pixel += (pixels / MostRuns) | 1)
        {
            (float sum, int length) = (0, 0);
            foreach (float count in counts.Slice(pixel * bins, bins))
            {
                if (count == 0 && length > 0)
                {
                    sums.Add(sum);
                    spread += length > 1 ? 1 : 0;
                }

                (sum, length) = count == 0 ? (0, 0) : (sum + count, length + 1);
            }
        }

        // A run that the first bin cuts short holds less than a photon, so the lowest sums are passed over.
        float unit = Quantiles.Of(sums, 0.15);
        int multiples = sums.Count(sum => sum > unit / 2 && Math.Abs(sum - (MathF.Round(sum / unit) * unit)) < Tolerance * unit);
        if (sums.Count < 20 || multiples < 0.8 * sums.Count || spread < 0.5 * sums.Count)
        {
            return null;
        }

        double mean = sums.Where(sum => Math.Abs(sum - unit) < Tolerance * unit).Average();
        return Math.Abs(mean - 1) < Tolerance ? 1 : mean;
    }

    private static CountScale FromNoise(float[] sample, float[] later, int bins)
    {
        double scale = Noise(sample, [], bins, merged: 1), between = later.Length > 0 ? Noise(sample, later, bins, merged: 1) : 0;
        (scale, later) = between > 0 && between < 0.7 * scale ? (between, later) : (scale, []);

        // Splitting smooths the noise. Bins merged m at a time lose a part of it that falls as 1 / m, so two values of m give the whole.
        double byTwo = Noise(sample, later, bins, merged: 2), byFour = Noise(sample, later, bins, merged: 4);
        bool split = byTwo > 1.2 * scale && byFour > byTwo && byFour / byTwo < byTwo / scale;
        scale = split ? (2 * byFour) - byTwo : scale;
        if (scale is > 0.3 and < 3 && TotalsAreWhole(sample, bins))
        {
            return new CountScale(1, IsExact: false, IsSplit: true);
        }

        // Data with no noise at all is taken as 10,000 photons a pixel.
        double countsPerPixel = Histogram.Sum(sample) * bins / sample.Length;
        return new CountScale(Math.Clamp(scale > countsPerPixel / 1e7 ? scale : countsPerPixel / 1e4, 1e-30, 1e30), IsExact: false, split);
    }

    /// <summary>A copy of pixels spread evenly over the array.</summary>
    private static float[] Sample(ReadOnlySpan<float> counts, int bins)
    {
        int step = (counts.Length / MostNoiseValues) | 1, pixels = (((counts.Length / bins) - 1) / step) + 1;
        float[] sample = new float[pixels * bins];
        for (int index = 0; index < pixels; index++)
        {
            counts.Slice(index * step * bins, bins).CopyTo(sample.AsSpan(index * bins));
        }

        return sample;
    }

    /// <summary>Whether most pixels that count have empty bins, and not all the same ones.</summary>
    private static bool HasEmptyBins(float[] counts, int bins)
    {
        int lit = 0, withEmpty = 0;
        bool[] everFilled = new bool[bins];
        for (int index = 0; index < counts.Length; index++)
        {
            everFilled[index % bins] |= counts[index] > 0;
        }

        for (int start = 0, neverFilled = everFilled.AsSpan().Count(false); start < counts.Length; start += bins)
        {
            int empty = counts.AsSpan(start, bins).Count(0f);
            (lit, withEmpty) = (lit + (empty < bins ? 1 : 0), withEmpty + (empty > neverFilled && empty < bins ? 1 : 0));
        }

        return withEmpty > lit / 2;
    }

    private static bool TotalsAreWhole(float[] counts, int bins)
    {
        int lit = 0, whole = 0;
        for (int start = 0; start < counts.Length; start += bins)
        {
            double total = Histogram.Sum(counts, start, start + bins);
            (lit, whole) = (lit + (total > 1.5 ? 1 : 0), whole + (total > 1.5 && Math.Abs(total - Math.Round(total)) < 0.01 ? 1 : 0));
        }

        return lit >= 4 && whole > 0.6 * lit;
    }

    /// <summary>
    /// Poisson counts times s have a variance of s times their mean. Second differences measure it, away from each pixel's peak.
    /// With a <paramref name="later"/> frame they are taken of the change, which leaves out what both frames have in common.
    /// </summary>
    private static double Noise(float[] counts, float[] later, int bins, int merged)
    {
        List<float> ratios = [];
        int groups = bins / merged, guard = Math.Max(2, groups / 8);
        double[] sums = new double[groups], changes = new double[groups];
        for (int start = 0; start < counts.Length; start += bins)
        {
            double laterTotal = Histogram.Sum(later, start, start + bins);
            double gain = laterTotal > 0 ? Histogram.Sum(counts, start, start + bins) / laterTotal : 0, variance = 0, mean = 0;
            int peak = 0;
            for (int group = 0, bin = start; group < groups; group++, bin += merged)
            {
                double here = Histogram.Sum(counts, bin, bin + merged), there = gain * Histogram.Sum(later, bin, bin + merged);
                (sums[group], changes[group]) = (here + (gain * there), here - there);
                peak = sums[group] > sums[peak] ? group : peak;
            }

            for (int group = 1; group + 1 < groups; group++)
            {
                if (Math.Abs(group - peak) > guard)
                {
                    variance += Math.Pow(changes[group - 1] - (2 * changes[group]) + changes[group + 1], 2);
                    mean += sums[group - 1] + (4 * sums[group]) + sums[group + 1];
                }
            }

            if (mean > 0 && (later.Length == 0 || laterTotal > 0))
            {
                ratios.Add((float)(variance / mean));
            }
        }

        return Quantiles.Median(ratios);
    }
}
