using SpadFast.Engine;

namespace SpadFast.Formats.Captures;

/// <summary>The laser on, and nothing in range. What stands above the ambient light comes from the cover glass and the optics.</summary>
internal sealed class EmptyView
{
    private const double LeastPhotonsPerPixel = 20;

    private readonly Recording recording;
    private readonly int bins;

    // [pixel, bin]: photons over each pixel's ambient light, and their variances.
    private readonly float[] excess, variances;
    private readonly float[] ambient;

    public EmptyView(Recording recording)
    {
        (this.recording, bins) = (recording, recording.Sensor.Bins);
        (excess, variances) = recording.Cleaned();
        ambient = new float[recording.Pixels];
        for (int pixel = 0; pixel < ambient.Length; pixel++)
        {
            Span<float> own = excess.AsSpan(pixel * bins, bins);
            ambient[pixel] = (float)Histogram.Floor(own);
            foreach (ref float photons in own)
            {
                photons -= ambient[pixel];
            }
        }
    }

    /// <summary>[pixel, bin] over the wanted bins, in photons a frame as the uneven bins count them. Empty if nothing returns.</summary>
    public float[] FixedReturns(BinSpan wanted)
    {
        if (recording.PhotonsPerPixel < LeastPhotonsPerPixel)
        {
            throw recording.Refuse(
                $"it is too dim: {recording.PhotonsPerPixel:G3} photons a pixel, where {LeastPhotonsPerPixel} are needed. "
                + "Record for longer. If the optics return nothing, leave this recording out.");
        }

        // Without a laser-off recording, a wide bin must not pass for a return.
        float[] profile = Histogram.SumOfRows(excess, bins), noise = Histogram.SumOfRows(variances, bins);
        double margin = recording.Sensor.RelativeBinWidths.IsEmpty ? 0.75 : 0.15, allAmbient = Histogram.Sum(ambient);
        bool[] returns = [.. profile.Select((photons, bin) => photons > (margin * allAmbient) + (5 * Math.Sqrt(noise[bin] + 1)))];
        RequireNothingInRange([.. profile.Select((photons, bin) => returns[bin] ? photons : 0)]);

        float[] table = new float[excess.Length];
        for (int bin = 0; bin < bins; bin++)
        {
            FillBin(table, bin, returns[bin], margin);
        }

        return table.Count(photons => photons > 0) > 1e-5 * table.Length ? recording.Bins.Recut(table, wanted, outside: 0) : [];
    }

    /// <summary>A pixel whose return is clear keeps its own value. Where the array has a return, the others share theirs.</summary>
    private void FillBin(float[] table, int bin, bool arrayReturns, double margin)
    {
        List<int> faint = [];
        double faintPhotons = 0, faintFrames = 0;
        (int first, int end) = (Math.Max(bin - 1, 0), Math.Min(bin + 2, bins));
        for (int pixel = 0; pixel < recording.Pixels; pixel++)
        {
            if (recording.IsGood(pixel))
            {
                int start = pixel * bins;
                double frames = recording.Sum.Exposure(recording.Sensor, pixel);
                double noise = Math.Sqrt(Histogram.Sum(variances, start + first, start + end) + 1);
                double least = arrayReturns ? 3 * noise : (5 * noise) + (3 * margin * ambient[pixel]);
                if (Histogram.Sum(excess, start + first, start + end) > least)
                {
                    table[start + bin] = AsCounted(pixel, bin, excess[start + bin] / frames);
                }
                else if (arrayReturns)
                {
                    faint.Add(pixel);
                    (faintPhotons, faintFrames) = (faintPhotons + excess[start + bin], faintFrames + frames);
                }
            }
        }

        faint.ForEach(pixel => table[(pixel * bins) + bin] = AsCounted(pixel, bin, faintPhotons / faintFrames));
    }

    private float AsCounted(int pixel, int bin, double photons)
    {
        ReadOnlySpan<float> widths = HistogramCorrector.RowOf(recording.Sensor.RelativeBinWidths.Span, pixel, bins);
        return (float)Math.Max(0, photons * (widths.IsEmpty ? 1 : widths[bin]));
    }

    /// <param name="returned">[bin]: the array's photons that are clearly not ambient light.</param>
    private void RequireNothingInRange(float[] returned)
    {
        SensorDescription sensor = recording.Sensor with { WrapBeforeMetres = null };
        var corrector = new HistogramCorrector(sensor, binaryPileUp: false);
        int beyond = (int)Math.Clamp(corrector.BinAt(RigChecks.OpticsReachMetres + (4 * sensor.PulseSigmaMetres)) + 1, 0, bins);
        int window = (int)Math.Clamp(4 * recording.SigmaBins, 4, bins), seeing = 0;
        float[] own = new float[bins];
        for (int pixel = 0; pixel < recording.Pixels; pixel++)
        {
            for (int bin = 0; bin < bins; bin++)
            {
                own[bin] = excess[(pixel * bins) + bin] + ambient[pixel];
            }

            corrector.Arrange(pixel, own);
            seeing += Histogram.HighestRise(own, window, beyond) > window * ambient[pixel] ? 1 : 0;
        }

        corrector.Arrange(0, returned);
        double far = Histogram.Sum(returned, beyond);
        bool mostlyFar = far > 0.4 * Histogram.Sum(returned) && far > 0.05 * bins * Histogram.Sum(ambient);
        if (mostlyFar || seeing > 0.03 * recording.Pixels)
        {
            int peak = Histogram.FullestWindow(returned, 0, Math.Min(beyond, bins - 1)).Bin;
            string place = far > 0 ? $"at {corrector.NearestMetres + (peak * sensor.BinWidthMetres):G3} m" : $"in {seeing} pixels";
            throw recording.Refuse(
                $"the view is not empty: something returns light {place}, too far off to be the optics. Aim at the sky or past the last "
                + "bin, and record again. If it is the optics, give the range_offset_m (or bins_reversed) that puts them near 0.");
        }
    }
}
