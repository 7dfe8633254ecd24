using SpadFast.Engine;

namespace SpadFast.Formats.Captures;

/// <summary>Looks at each bright pixel's strongest return for faults of a rig that its description does not name.</summary>
internal sealed class PulseChecks
{
    private const double LeastPhotons = 30, LeastPeakPhotons = 40;
    private const int FewestPixels = 8, MostValues = 1 << 19;

    private readonly PhotonSample sample;
    private readonly SensorDescription sensor;
    private readonly double sigmaBins;

    // Of each histogram: where its one compact return lies, in bins, or NaN.
    private readonly float[] places;
    private readonly List<float> widthsInBins = [];
    private int withTails, withNearTails;

    public PulseChecks(PhotonSample sample, BackgroundCurve background, SensorDescription sensor)
    {
        (this.sample, this.sensor, sigmaBins) = (sample, sensor, sensor.PulseSigmaMetres / sensor.BinWidthMetres);
        places = new float[sample.IsUsed.Length];
        Array.Fill(places, float.NaN);
        float[] level = new float[sample.Bins], signal = new float[sample.Bins];
        for (int bin = 0; bin < level.Length; bin++)
        {
            level[bin] = (float)(background.At(bin) / Math.Max(sample.UsedPixels, 1));
        }

        // A large array is judged by a band of rows across its middle.
        int count = Math.Min(places.Length, Math.Max(MostValues / sample.Bins, 3 * sensor.Columns)), first = (places.Length - count) / 2;
        bool bright = Histogram.Sum(sample.Profile) > LeastPhotons * sample.UsedPixels;
        for (int index = first; index < first + count && bright; index++)
        {
            ReadOnlySpan<float> photons = sample[index];
            for (int bin = 0; bin < signal.Length; bin++)
            {
                signal[bin] = photons[bin] - level[bin];
            }

            Measure(index, signal, level);
        }
    }

    public void Warn(CaptureDraft draft)
    {
        if (withTails >= FewestPixels && withTails > sample.UsedPixels / 50 && withNearTails > 0.85 * withTails && HasNearTails())
        {
            draft.Warnings.Add(
                "The returns have their tails on the near side, though a pulse's tail comes late. "
                + $"If later bins are {(sensor.BinsReversed ? "further, leave out" : "nearer, give")} bins_reversed.");
        }

        // Slopes and motion widen a return, so the narrowest ones speak for the pulse. A bin's own width is the least that can be seen.
        double seenBins = Quantiles.Of(widthsInBins, 0.25) / Histogram.HalfHeightSigmas, toldBins = Math.Max(sigmaBins, 0.45);
        bool many = widthsInBins.Count >= Math.Max(FewestPixels, sample.UsedPixels / 4);
        if (!draft.PulseIsEstimated && many && (seenBins > 5 * toldBins || seenBins < toldBins / 4))
        {
            string key = sensor.PulseShape.IsEmpty ? "irf_sigma_m, or leave it out" : "irf and the calibration";
            draft.Warnings.Add(
                $"The pulse's sigma is given as {sensor.PulseSigmaMetres:G3} m, but the returns show about "
                + $"{seenBins * sensor.BinWidthMetres:G2} m. Check {key}.");
        }

        if (Math.Max(Roughness(1), Roughness(sensor.Columns)) is var rough && rough > 0.6 * Math.Max(1, sigmaBins))
        {
            string advice = sensor.PixelOffsetsMetres.IsEmpty
                ? "Record a wall for 'spadfast calibrate --wall' and give the calibration, or give pixel_offsets_m."
                : "Check the sign and layout of pixel_offsets_m, or calibrate again.";
            draft.Warnings.Add($"Hardly any neighbouring pixels agree on a range, as when each has a timing offset of its own. {advice}");
        }
    }

    private bool HasNearTails() => withNearTails > 0.5 * places.Count(place => !float.IsNaN(place));

    private void Measure(int index, ReadOnlySpan<float> signal, ReadOnlySpan<float> level)
    {
        int radius = (int)Math.Clamp(Math.Round(sigmaBins), 1, sample.Bins), reach = (2 * radius) + 1;
        (int bin, double core) = Histogram.FullestWindow(signal, radius);
        double noise = Math.Sqrt(Histogram.Sum(level, bin - radius, bin + radius + 1) + 1);
        if (!sample.IsUsed[index] || core < Math.Max(LeastPhotons, 8 * noise))
        {
            return;
        }

        int top = Histogram.FullestWindow(signal, 0, Math.Max(bin - radius, 0), bin + radius + 1).Bin;
        if (signal[top] >= LeastPeakPhotons)
        {
            widthsInBins.Add((float)Histogram.WidthAtHalfHeight(signal, top, 0));
        }

        double near = Histogram.Sum(signal, top - (3 * reach), top - radius);
        double far = Histogram.Sum(signal, top + radius + 1, top + (3 * reach) + 1);
        if (top < 3 * reach || top + (3 * reach) >= signal.Length || near + far > core)
        {
            return;
        }

        places[index] = top + (float)Histogram.Vertex(signal[top - 1], signal[top], signal[top + 1]);

        // The flanks next to the core depend on where in its bin the top lies, so only those further out are compared.
        near = Histogram.Sum(signal, top - (3 * reach), top - reach + 1);
        far = Histogram.Sum(signal, top + reach, top + (3 * reach) + 1);
        if (Math.Abs(near - far) > Math.Max(0.05 * core, 2 * Math.Sqrt(Math.Abs(near + far) + (4 * noise * noise))))
        {
            (withTails, withNearTails) = (withTails + 1, withNearTails + (near > far ? 1 : 0));
        }
    }

    /// <summary>How far from a straight line three pixels in a row lie, in bins. A quarter of them are straighter.</summary>
    private double Roughness(int stride)
    {
        const int SmallestSide = 12;
        List<float> bends = [];
        bool known = sample.PixelStep == 1 && Math.Min(sensor.Rows, sensor.Columns) >= SmallestSide;
        for (int pixel = stride; pixel + stride < places.Length && known; pixel++)
        {
            if (places[pixel - stride] - (2 * places[pixel]) + places[pixel + stride] is var bend && !float.IsNaN(bend))
            {
                bends.Add(Math.Abs(bend));
            }
        }

        return bends.Count >= 60 ? Quantiles.Of(bends, 0.25) : 0;
    }
}
