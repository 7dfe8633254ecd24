namespace SpadFast.Formats.Captures;

/// <summary>
/// How often two photons of one pixel lie so many bins apart. Background makes all distances alike,
/// and a surface adds the pulse's autocorrelation, wherever the surface is and however few its photons.
/// </summary>
internal sealed class PhotonPairs(int bins)
{
    private const long MostWork = 20_000_000;
    private const double Narrowest = 0.4, WidthStep = 1.03;

    // Per distance: pairs seen, and pairs expected if each pixel's photons were spread evenly.
    private readonly double[] pairs = new double[Math.Clamp(bins * 3 / 4, 1, 1024)];
    private double evenPairs, evenVariance;

    /// <param name="histograms">[pixel, bin].</param>
    /// <param name="variances">Those of corrected histograms, in photons squared. Empty for counts as recorded.</param>
    /// <param name="countsPerPhoton">What one photon adds.</param>
    public void Add(ReadOnlySpan<float> histograms, ReadOnlySpan<float> variances, double countsPerPhoton)
    {
        int[] filled = new int[bins];
        int pixels = histograms.Length / bins;
        double meanFilled = (histograms.Length - histograms.Count(0f)) / (double)pixels;
        int step = 1 + (int)(pixels * meanFilled * Math.Min(meanFilled, pairs.Length) / MostWork);
        for (int pixel = 0; pixel < pixels; pixel += step)
        {
            ReadOnlySpan<float> histogram = histograms.Slice(pixel * bins, bins);
            ReadOnlySpan<float> variance = variances.IsEmpty ? [] : variances.Slice(pixel * bins, bins);
            int count = 0;
            double photons = 0;
            for (int bin = 0; bin < bins; bin++)
            {
                filled[count] = bin;
                count += histogram[bin] != 0 ? 1 : 0;
                photons += variance.IsEmpty ? histogram[bin] / countsPerPhoton : variance[bin];
            }

            // Bright pixels would drown the rest, and hot ones are the brightest.
            double weight = 1 / Math.Max(1, photons), even = Math.Max(0, photons * (photons - 1)) / bins;
            (evenPairs, evenVariance) = (evenPairs + (weight * even), evenVariance + (weight * weight * even));
            for (int first = 0; first < count; first++)
            {
                // A photon is no pair with itself.
                double here = histogram[filled[first]] / countsPerPhoton;
                pairs[0] += variance.IsEmpty ? weight * here * (here - 1) : weight * ((here * here) - variance[filled[first]]);
                for (int second = first + 1; second < count && filled[second] - filled[first] < pairs.Length; second++)
                {
                    pairs[filled[second] - filled[first]] += weight * here * histogram[filled[second]] / countsPerPhoton;
                }
            }
        }
    }

    /// <summary>Whether there are enough pairs for the lack of a peak to mean something.</summary>
    public bool Plenty => evenPairs * evenPairs > 25 * evenVariance && evenPairs * bins > 500;

    private double ScoreNoise => Math.Sqrt(2 * evenVariance);

    /// <summary>The pulse's standard deviation in bins, or null if no pulse stands out.</summary>
    public double? PulseSigmaBins()
    {
        // A Gaussian on a sloping floor. The floor is straight only nearby, so each width is first tried over its own reach,
        // and then all are compared over the winner's.
        (double best, double bestScore) = BestWidth(null);
        for (int round = 0; round < 3 && bestScore > 0; round++)
        {
            (best, bestScore) = BestWidth(Reach(best));
        }

        if (!(bestScore > 5 * ScoreNoise && bestScore > 0))
        {
            return null;
        }

        // Two photons each add the pulse's variance, and that of rounding to a bin.
        double width = NarrowerPeak(best) ?? best;
        return Math.Sqrt(Math.Max(0.04, (width * width / 2) - (1 / 12.0)));
    }

    /// <summary>
    /// Fog or pile-up makes a wide peak that can outweigh the pulse's. On a floor that may bend, the pulse then shows as a width, far below
    /// the winner's, that fits better than those on both sides of it.
    /// </summary>
    private double? NarrowerPeak(double winner)
    {
        (double best, double bestScore) = (0, 0);
        for (double width = Narrowest; width < winner / 2; width *= WidthStep)
        {
            double score = Fit(width, Reach(width), bentFloor: true);
            (best, bestScore) = score > bestScore ? (width, score) : (best, bestScore);
            bool clear = bestScore > Math.Max(6 * ScoreNoise, 0.004 * pairs[0]);
            if (clear && score < 0.9 * bestScore && best > 1.2 * Narrowest && best < winner / 4)
            {
                return BestWidth(Reach(best), bentFloor: true).Width;
            }
        }

        return null;
    }

    private int Reach(double width) => (int)Math.Min(pairs.Length, (5 * width) + 4);

    private (double Width, double Score) BestWidth(int? reach, bool bentFloor = false)
    {
        (double best, double bestScore) = (0, 0);
        for (double width = Narrowest; width < (reach ?? pairs.Length) / 2.5; width *= WidthStep)
        {
            double score = Fit(width, reach ?? Reach(width), bentFloor);
            (best, bestScore) = score > bestScore ? (width, score) : (best, bestScore);
        }

        return (best, bestScore);
    }

    /// <summary>The pairs' projection on a Gaussian of unit length, less what a straight line or a parabola explains.</summary>
    private double Fit(double width, int reach, bool bentFloor)
    {
        // The weighted products of the columns 1, d, d squared, Gaussian and pairs. Eliminating a column projects it out of the rest.
        const int Gauss = 3, Seen = 4, Columns = 5;
        Span<double> products = stackalloc double[Columns * Columns];
        for (int distance = 0; distance < reach; distance++)
        {
            double overlap = 1 - ((double)distance / bins), weight = distance == 0 ? 0.5 : overlap, x = (double)distance / reach;
            ReadOnlySpan<double> row = [1, x, x * x, Math.Exp(-0.5 * distance * distance / (width * width)), pairs[distance] / overlap];
            for (int first = 0; first <= Gauss; first++)
            {
                for (int second = first; second < Columns; second++)
                {
                    products[(first * Columns) + second] += weight * row[first] * row[second];
                }
            }
        }

        for (int floor = 0; floor < (bentFloor ? 3 : 2); floor++)
        {
            for (int first = floor + 1; first <= Gauss; first++)
            {
                double amount = products[(floor * Columns) + first] / products[(floor * Columns) + floor];
                for (int second = first; second < Columns; second++)
                {
                    products[(first * Columns) + second] -= amount * products[(floor * Columns) + second];
                }
            }
        }

        double lengthSquared = products[(Gauss * Columns) + Gauss];
        return lengthSquared > 1e-9 ? products[(Gauss * Columns) + Seen] / Math.Sqrt(lengthSquared) : 0;
    }
}
