namespace SpadFast.Formats.Captures;

/// <summary>One pixel's return.</summary>
/// <param name="Pixel">Row by row.</param>
/// <param name="Place">Where the pulse's top lies, in bins.</param>
/// <param name="Photons">Those of its core, over the background.</param>
/// <param name="Floor">The background's photons a bin.</param>
internal record struct PixelReturn(int Pixel, double Place, double Photons, double Floor);

/// <summary>
/// Finds the pulse's shape and each pixel's place together: the shape is the sum of the returns laid on top of each other, and a place is
/// where that shape fits best, which is also how the engine finds a surface.
/// </summary>
internal sealed class PulseFit
{
    private const int Rounds = 4;

    /// <summary>The shape ends where it falls below this fraction of its top.</summary>
    private const double Faintest = 0.003;

    private readonly PhotonSample sample;
    private int top;

    /// <param name="sample">Has every pixel.</param>
    /// <param name="returns">Their rough places are refined.</param>
    /// <param name="sigmaBins">A first guess.</param>
    public PulseFit(PhotonSample sample, PixelReturn[] returns, double sigmaBins)
    {
        (this.sample, SigmaBins) = (sample, sigmaBins);
        for (int round = 0; round < Rounds; round++)
        {
            double shift = MeasureShape(returns);
            foreach (ref PixelReturn found in returns.AsSpan())
            {
                // Moving all places by the part of a bin to the shape's true top puts that top on a bin in the next round.
                found.Place = Locate(found) + (round < Rounds - 1 ? shift : 0);
            }
        }
    }

    /// <summary>From near to far, with a peak of 1.</summary>
    public float[] Shape { get; private set; } = [];

    /// <summary>From the width at half height.</summary>
    public double SigmaBins { get; private set; }

    /// <summary>A cubic through the four nearest bins (Catmull and Rom), which blurs less than a straight line.</summary>
    private static double Between(ReadOnlySpan<float> four, double fraction)
    {
        double slope = (four[2] - four[0]) / 2, nextSlope = (four[3] - four[1]) / 2, rise = four[2] - four[1];
        double square = (3 * rise) - (2 * slope) - nextSlope, cube = slope + nextSlope - (2 * rise);
        return four[1] + (fraction * (slope + (fraction * (square + (fraction * cube)))));
    }

    /// <summary>Returns how far the shape's true top lies past its highest bin.</summary>
    private double MeasureShape(PixelReturn[] returns)
    {
        int before = (int)Math.Min((6 * SigmaBins) + 4, sample.Bins), after = (int)Math.Min((30 * SigmaBins) + 12, sample.Bins);
        double[] sums = new double[before + after + 1], weights = new double[sums.Length];
        double floors = 0;
        foreach (PixelReturn found in returns)
        {
            ReadOnlySpan<float> photons = sample[found.Pixel];
            int whole = (int)Math.Floor(found.Place);
            floors += found.Floor;
            for (int step = Math.Max(-before, 1 - whole); step <= after && whole + step + 2 < photons.Length; step++)
            {
                sums[before + step] += Between(photons.Slice(whole + step - 1, 4), found.Place - whole) - found.Floor;
                weights[before + step] += found.Photons;
            }
        }

        float[] shape = [.. sums.Select((sum, index) => (float)(sum / Math.Max(weights[index], 1)))];
        int peak = Histogram.FullestWindow(shape, 0, before / 2, before + (before / 2) + 1).Bin, start = peak, end = peak + 1;
        double faint = Math.Max(Faintest * shape[peak], 2 * Math.Sqrt(floors) / Math.Max(weights[peak], 1));
        while (start > 0 && shape[start - 1] > faint)
        {
            start--;
        }

        while (end < shape.Length && shape[end] > faint)
        {
            end++;
        }

        Shape = shape[peak] > 0 ? [.. shape[start..end].Select(value => Math.Min(value / shape[peak], 1))] : [1];
        top = Array.IndexOf(Shape, 1f);
        SigmaBins = MeasuredPulse.Of(Shape).SigmaBins;
        return Histogram.Vertex(top > 0 ? Shape[top - 1] : 0, 1, top + 1 < Shape.Length ? Shape[top + 1] : 0);
    }

    private double Locate(PixelReturn found)
    {
        int reach = (int)(2 * SigmaBins) + 3, first = (int)found.Place - reach;
        ReadOnlySpan<float> photons = sample[found.Pixel];
        float[] scores = new float[(2 * reach) + 2];
        for (int trial = 0; trial < scores.Length; trial++)
        {
            int start = first + trial - top;
            double score = 0;
            for (int tap = Math.Max(0, -start); tap < Math.Min(Shape.Length, photons.Length - start); tap++)
            {
                score += Shape[tap] * (photons[start + tap] - found.Floor);
            }

            scores[trial] = (float)score;
        }

        int best = Histogram.FullestWindow(scores, 0, 1, scores.Length - 1).Bin;
        return first + best + Histogram.Vertex(scores[best - 1], scores[best], scores[best + 1]);
    }
}
