namespace SpadFast.Formats.Captures;

/// <summary>Ambient light alone. It arrives at all times alike, so each bin counts in proportion to its width.</summary>
internal sealed class LaserOffView
{
    private const double LeastPhotonsPerPixel = 20, LeastPhotonsPerBin = 400;

    private readonly Recording recording;
    private readonly BinSpan gate;

    // [pixel, bin] and [bin], within the gate.
    private readonly float[] photons, profile, profileVariances;

    public LaserOffView(Recording recording)
    {
        (int first, int end) = recording.Capture.GatedBins();
        (this.recording, gate) = (recording, new BinSpan(recording.Bins.First + first, end - first));
        (float[] all, float[] variances) = recording.Cleaned();
        photons = recording.Bins.Recut(all, gate, 0);
        profile = Histogram.SumOfRows(photons, gate.Count);
        profileVariances = Histogram.SumOfRows(variances, recording.Bins.Count)[first..end];
    }

    /// <summary>[pixel, bin] or [bin] over the wanted bins, where 1 is even. Empty if all bins are even.</summary>
    public float[] BinWidths(BinSpan wanted)
    {
        RequireSteadyLight();
        double mean = Histogram.Sum(profile) / gate.Count;
        if (recording.PhotonsPerPixel < LeastPhotonsPerPixel || mean < LeastPhotonsPerBin)
        {
            double times = Math.Max(LeastPhotonsPerPixel / recording.PhotonsPerPixel, LeastPhotonsPerBin / mean);
            throw recording.Refuse(
                $"it is too dim: {recording.PhotonsPerPixel:G3} photons a pixel, and {mean:G3} a bin over the whole array. "
                + $"Let in room light or record for longer{(mean > 0 ? $", for at least {Math.Ceiling(times):F0} times as many" : "")}.");
        }

        float[] common = Array.ConvertAll(profile, count => (float)(count / mean));
        double unevenness = profile.Average(count => Math.Pow(count - mean, 2)) / profileVariances.Average();
        bool even = unevenness < 1 + (4 * Math.Sqrt(2.0 / gate.Count));
        return gate.Recut(OwnWidths(common) ?? (even ? [] : common), wanted, outside: 1);
    }

    /// <summary>Each pixel's widths, or null if the pixels differ by no more than noise.</summary>
    private float[]? OwnWidths(float[] common)
    {
        // What each count would be with the common widths, and its standard deviation. Correcting pile-up raises that in the far bins.
        int bins = gate.Count;
        int[] lit = [.. Enumerable.Range(0, recording.Pixels).Where(pixel => Histogram.Sum(photons, pixel * bins, (pixel + 1) * bins) > 0)];
        double[] levels = [.. lit.Select(pixel => Histogram.Sum(photons, pixel * bins, (pixel + 1) * bins) / bins)];
        double Noise(int row, int bin) =>
            profile[bin] > 0 ? Math.Sqrt(levels[row] * common[bin] * profileVariances[bin] / profile[bin]) : 1;

        float[] deviations = new float[lit.Length * bins];
        for (int index = 0; index < deviations.Length; index++)
        {
            (int row, int bin) = Math.DivRem(index, bins);
            deviations[index] = (float)((photons[(lit[row] * bins) + bin] - (levels[row] * common[bin])) / Noise(row, bin));
        }

        double variance = deviations.Average(deviation => (double)deviation * deviation);
        double chance = 5 * Math.Sqrt((2 + (1 / levels.Average())) / deviations.Length);
        if (variance < 1 + Math.Max(chance, 0.02))
        {
            return null;
        }

        float[] believed = NoiseFilter.Apply(deviations, bins), widths = new float[photons.Length];
        for (int pixel = 0; pixel < recording.Pixels; pixel++)
        {
            common.CopyTo(widths, pixel * bins);
        }

        for (int index = 0; index < believed.Length; index++)
        {
            (int row, int bin) = Math.DivRem(index, bins);
            double width = common[bin] + (believed[index] * Noise(row, bin) / levels[row]);
            widths[(lit[row] * bins) + bin] = (float)Math.Clamp(width, 0, bins);
        }

        return widths;
    }

    private void RequireSteadyLight()
    {
        int bins = gate.Count;
        double[] quarters = [.. Enumerable.Range(0, 4).Select(part => Histogram.Sum(profile, part * (bins / 4), (part + 1) * (bins / 4)))];
        if (recording.Sensor.BinsReversed)
        {
            Array.Reverse(quarters);
        }

        if (quarters.Zip(quarters.Skip(1)).All(pair => pair.First > (1.08 * pair.Second) + (3 * Math.Sqrt(pair.Second + 1))))
        {
            throw recording.Refuse(
                $"its counts fall to {quarters[3] / quarters[0]:0%} over the range, which uneven bins do not explain. "
                + "If each trial records only its first photon, give pulses_per_frame (for binary frames, pile_up) or dim the light. "
                + "Or is the laser on?");
        }

        // Neighbouring bins make up for each other, so a wide window evens them out and leaves a return standing.
        int radius = (int)Math.Min(Math.Max(4, recording.SigmaBins), bins / 8), window = (2 * radius) + 1;
        bool HasReturn(ReadOnlySpan<float> counts)
        {
            double fullest = Histogram.FullestWindow(counts, radius).Sum;
            double usual = (Histogram.Sum(counts) - fullest) * window / Math.Max(bins - window, 1);
            return radius > 0 && fullest > (1.6 * usual) + (5 * Math.Sqrt(usual + 1));
        }

        int withReturn = Enumerable.Range(0, recording.Pixels).Count(pixel => HasReturn(photons.AsSpan(pixel * bins, bins)));
        if (withReturn > 0.05 * recording.Pixels || HasReturn(profile))
        {
            throw recording.Refuse(
                $"it has a peak, near bin {gate.First + Histogram.FullestWindow(profile, radius).Bin}, so the laser seems to be on. "
                + "Switch it off or cover it, and record again. If that bin is a code of the sensor's, leave it out with gate_m.");
        }
    }
}
