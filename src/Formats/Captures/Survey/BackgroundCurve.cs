namespace SpadFast.Formats.Captures;

/// <summary>
/// The background of a summed histogram, flat or not. It is what nearly all parts of the array have in common over a stretch much longer
/// than the pulse: a surface is seen by some parts only, or, like a flat wall, in a few bins only.
/// </summary>
internal sealed class BackgroundCurve
{
    /// <summary>With fewer segments, the returns of a scene fill too many of them.</summary>
    private const int FewestSegments = 12, MostSegments = 128;

    private readonly int segmentBins;

    // Photons a bin over the whole sample, in each segment.
    private readonly float[] common, smooth;

    public BackgroundCurve(PhotonSample sample, double sigmaBins)
    {
        int bins = sample.Bins;
        segmentBins = (int)Math.Clamp(Math.Max(Math.Max(4, 5 * sigmaBins), (double)bins / MostSegments), 1, bins);
        (common, smooth) = (new float[bins / segmentBins], new float[bins / segmentBins]);
        float[] levels = new float[sample.Blocks.Count];
        double blockPixels = (double)sample.UsedPixels / Math.Max(levels.Length, 1);
        for (int segment = 0; segment < common.Length; segment++)
        {
            for (int block = 0; block < levels.Length; block++)
            {
                (float[] photons, int pixels) = sample.Blocks[block];
                levels[block] = (float)(Histogram.Sum(photons, segment * segmentBins, (segment + 1) * segmentBins) * blockPixels / pixels);
            }

            // The blocks that lie within their noise of the lower quartile see background alone.
            double low = Math.Max(0, Quantiles.Of(levels, 0.25)), most = low + (3.5 * Math.Sqrt(low + 1)), sum = 0;
            int count = 0;
            foreach (float level in levels)
            {
                (sum, count) = level <= most ? (sum + level, count + 1) : (sum, count);
            }

            common[segment] = (float)Math.Max(0, sum / Math.Max(count, 1) * levels.Length / segmentBins);
        }

        for (int segment = 0; segment < smooth.Length; segment++)
        {
            smooth[segment] = Quantiles.Median(common.AsSpan(Math.Max(0, segment - 2)..Math.Min(common.Length, segment + 3)));
        }

        FlatLevel = FlatFloor(sample.Profile);
        IsKnown = common.Length >= FewestSegments;
        float lowest = Quantiles.Of(smooth, 0.1);
        IsFlat = !IsKnown || !Exceeds(Quantiles.Of(smooth, 0.9), lowest, 1.3);
    }

    /// <summary>Whether the bins are enough to tell the background's shape.</summary>
    public bool IsKnown { get; }

    public bool IsFlat { get; }

    /// <summary>Photons a bin, if the background is taken as flat.</summary>
    public double FlatLevel { get; }

    /// <summary>Photons a bin in the first bins, before any smoothing.</summary>
    public double AtStart => common[0];

    /// <summary>Photons in a bin, over the whole sample.</summary>
    public double At(int bin)
    {
        if (IsFlat)
        {
            return FlatLevel;
        }

        double place = Math.Clamp(((bin + 0.5) / segmentBins) - 0.5, 0, smooth.Length - 1);
        return double.Lerp(smooth[(int)place], smooth[Math.Min((int)place + 1, smooth.Length - 1)], place - (int)place);
    }

    /// <summary>Photons a bin in each quarter of the range, from near to far.</summary>
    public double[] Quarters()
    {
        double[] levels = new double[4];
        for (int quarter = 0; quarter < levels.Length; quarter++)
        {
            (int first, int end) = (quarter * smooth.Length / 4, (quarter + 1) * smooth.Length / 4);
            levels[quarter] = Histogram.Sum(smooth, first, end) / Math.Max(end - first, 1);
        }

        return levels;
    }

    /// <summary>Whether one level is over that many times another, by more than a segment's noise.</summary>
    public bool Exceeds(double level, double other, double times) => level > (times * other) + (5 * Math.Sqrt((level + 1) / segmentBins));

    /// <summary>The mean of the bins that lie, within their noise, at the level of the emptiest fifth.</summary>
    private static double FlatFloor(float[] profile)
    {
        double level = Math.Max(0, Quantiles.Of(profile, 0.2)), most = (1.02 * level) + (4 * Math.Sqrt(level + 0.25)), sum = 0;
        int count = 0;
        foreach (float photons in profile)
        {
            (sum, count) = photons <= most ? (sum + photons, count + 1) : (sum, count);
        }

        return Math.Max(0, sum / count);
    }
}
