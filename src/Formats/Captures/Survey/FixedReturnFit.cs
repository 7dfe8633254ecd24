using SpadFast.Engine;

namespace SpadFast.Formats.Captures;

/// <summary>Fits a calibration's fixed returns to a capture with longer or shorter frames, or another laser power.</summary>
internal static class FixedReturnFit
{
    /// <summary>A mismatch below this is left alone, and one above that is worth a warning.</summary>
    private const double LeastChange = 0.03, NotableChange = 0.15;

    public static SensorDescription Scaled(SensorDescription sensor, double factor) => factor == 1 || sensor.FixedReturns.IsEmpty
        ? sensor
        : sensor with { FixedReturns = Array.ConvertAll(sensor.FixedReturns.ToArray(), counts => (float)(counts * factor)) };

    public static void Adjust(CaptureDraft draft, LeadingStretch stretch)
    {
        if (draft.Sensor.FixedReturns.IsEmpty || Ratios(draft.Sensor, stretch.Sum) is not { Count: > 0 } ratios)
        {
            return;
        }

        // Something near the glass adds to the ratio, but to a different degree in each part of the view. Nothing takes from it.
        double ratio = Math.Max(0, Quantiles.Median(ratios)), spread = Quantiles.Of(ratios, 0.9) - Quantiles.Of(ratios, 0.1);
        bool alike = spread < 0.3 * ratio && ratios.Count >= 4, clear = Math.Abs(ratio - 1) > Math.Max(LeastChange, spread / 2);
        if (!clear || (ratio > 1 && !alike))
        {
            return;
        }

        draft.Sensor = Scaled(draft.Sensor, ratio);
        if (Math.Abs(ratio - 1) > NotableChange)
        {
            draft.Warnings.Add(
                $"The fixed returns in {stretch.Name} are {ratio:G3} times those of the calibration, which is scaled to match. "
                + "If the frames and the laser are as they were then, the optics have changed: calibrate again.");
        }
    }

    /// <summary>For each group of pixels with enough photons: the fixed returns that it has, over those that it should have.</summary>
    private static List<float> Ratios(SensorDescription sensor, FrameSum sum)
    {
        const double LeastPhotons = 400;
        var corrector = new HistogramCorrector(sensor with { FixedReturns = default }, binaryPileUp: true);
        int bins = sensor.Bins, groupPixels = Math.Max(1, sum.SampledPixels / 32);
        float[] photons = new float[bins], variances = new float[bins];
        List<float> ratios = [];
        (double seen, double expected, int members) = (0, 0, 0);
        for (int index = 0, pixel = 0; index < sum.SampledPixels; index++, pixel += sum.Tally.PixelStep)
        {
            ReadOnlySpan<float> counts = HistogramCorrector.RowOf(sensor.FixedReturns.Span, pixel, bins);
            ReadOnlySpan<float> widths = HistogramCorrector.RowOf(sensor.RelativeBinWidths.Span, pixel, bins);
            int top = Histogram.FullestWindow(counts, radius: 0).Bin;
            if (counts[top] == 0 || !(sensor.BadPixels.IsEmpty || sensor.BadPixels.Span[pixel] == 0))
            {
                continue;
            }

            double frames = sum.Exposure(sensor, pixel);
            sum.Tally.Histograms.AsSpan(index * bins, bins).CopyTo(photons);
            corrector.Clean(pixel, frames, photons, variances);
            double floor = Histogram.Floor(photons);
            for (int bin = 0; bin < bins; bin++)
            {
                if (counts[bin] >= 0.4 * counts[top])
                {
                    seen += (photons[bin] - floor) * (widths.IsEmpty ? 1 : widths[bin]);
                    expected += counts[bin] * frames / sensor.CountsPerPhoton;
                }
            }

            if (++members >= groupPixels && Math.Max(seen, expected) >= LeastPhotons && expected > 0)
            {
                ratios.Add((float)(seen / expected));
                (seen, expected, members) = (0, 0, 0);
            }
        }

        return ratios;
    }
}
