using SpadFast.Engine.Operations;

namespace SpadFast.Formats.Captures;

/// <summary>For a capture with no camera: each map's guide is the photon count of its own frames, smoothed to suit its noise.</summary>
internal sealed class CountGuides : IGuideFrames
{
    private static readonly double[] TrialSigmas = [0.4, 0.5, 0.7, 1, 1.4, 2, 2.8, 4];

    private readonly PhotonFrames photons;
    private readonly Timeline timeline;
    private readonly PhotonTally tally;
    private readonly bool interleaved;
    private readonly float[] scratch;
    private readonly double sigmaPixels;

    /// <param name="photons">A reader of its own, so that it does not rewind the one that feeds the engine.</param>
    /// <param name="timeline">Says which frames belong to each map.</param>
    /// <param name="gate">The engine's bins that count.</param>
    /// <param name="interleaved">Whether pixels take turns to be read.</param>
    /// <param name="countsPerPhoton">Sets the noise.</param>
    public CountGuides(PhotonFrames photons, Timeline timeline, (int First, int End) gate, bool interleaved, double countsPerPhoton)
    {
        (this.photons, this.timeline, this.interleaved) = (photons, timeline, interleaved);
        tally = new PhotonTally(photons.Pixels, gate.First, gate.End - gate.First, mostValues: 0);
        scratch = new float[photons.Pixels];
        float[] counts = new float[photons.Pixels];
        double exposure = CountRates(0, counts);
        sigmaPixels = BestSigma(counts, counts.Average() * countsPerPhoton / exposure);
    }

    public int Width => photons.Columns;

    public int Height => photons.Rows;

    public int Count => timeline.GuideCount;

    public string Description => sigmaPixels > 0 ? $"the photon counts, smoothed over {sigmaPixels} pixels" : "the photon counts";

    public void Read(int index, Span<float> grey)
    {
        CountRates(index, grey);
        Smooth(grey, sigmaPixels);
    }

    public void Dispose()
    {
    }

    private static float[] Kernel(double sigma)
    {
        int radius = (int)Math.Ceiling(3 * sigma);
        double Gaussian(int offset) => Math.Exp(-0.5 * offset * offset / (sigma * sigma));
        double[] weights = [.. Enumerable.Range(-radius, (2 * radius) + 1).Select(Gaussian)];
        double sum = weights.Sum();
        return [.. weights.Select(weight => (float)(weight / sum))];
    }

    private static void SmoothLines(
        ReadOnlySpan<float> source, Span<float> target, float[] kernel, int lines, int lineStride, int length, int stride)
    {
        int radius = kernel.Length / 2;
        for (int line = 0; line < lines; line++)
        {
            for (int at = 0; at < length; at++)
            {
                float sum = 0, weight = 0;
                for (int other = Math.Max(0, at - radius); other <= Math.Min(length - 1, at + radius); other++)
                {
                    sum += kernel[other - at + radius] * source[(line * lineStride) + (other * stride)];
                    weight += kernel[other - at + radius];
                }

                target[(line * lineStride) + (at * stride)] = sum / weight;
            }
        }
    }

    /// <summary>Counts per frame, over the frames nearer to this guide than to any other.</summary>
    /// <returns>In how many frames a pixel was read, on average.</returns>
    private double CountRates(int guide, Span<float> rates)
    {
        double time = timeline.GuideTime(guide);
        long first = guide == 0 ? 0 : timeline.FirstFrameFrom((timeline.GuideTime(guide - 1) + time) / 2);
        long end = timeline.FirstFrameFrom(guide + 1 < Count ? (time + timeline.GuideTime(guide + 1)) / 2 : time + (timeline.Period / 2));
        tally.Clear();
        for (long frame = first; frame < end; frame++)
        {
            photons.AddTo(frame, tally);
        }

        double exposure = 0;
        for (int pixel = 0; pixel < rates.Length; pixel++)
        {
            long reads = Math.Max(1, interleaved && tally.Reads[pixel] > 0 ? tally.Reads[pixel] : end - first);
            rates[pixel] = tally.Totals[pixel] / reads;
            exposure += reads;
        }

        return exposure / rates.Length;
    }

    // Stein's unbiased estimate of the squared error picks the width.
    private double BestSigma(float[] counts, double variance)
    {
        (double best, double leastRisk) = (0, 2 * variance);
        foreach (double sigma in TrialSigmas)
        {
            float[] smooth = [.. counts], kernel = Kernel(sigma);
            Smooth(smooth, sigma);
            double residual = counts.Zip(smooth, (count, mean) => Math.Pow(count - mean, 2)).Average();
            double risk = residual + (2 * variance * Math.Pow(kernel[kernel.Length / 2], 2));
            (best, leastRisk) = risk < leastRisk ? (sigma, risk) : (best, leastRisk);
        }

        return best;
    }

    private void Smooth(Span<float> image, double sigma)
    {
        if (sigma > 0)
        {
            float[] kernel = Kernel(sigma);
            SmoothLines(image, scratch, kernel, Height, Width, Width, 1);
            SmoothLines(scratch, image, kernel, Width, 1, Height, Width);
        }
    }
}
