using SpadFast.Engine;

namespace SpadFast.Formats.Captures;

/// <summary>
/// Undoes the faults that a description names in one pixel's summed histogram, for estimates, checks and plots. The engine has its own
/// kernels. Unlike those, this moves counts by whole bins only, so that their noise stays that of counted photons.
/// </summary>
internal sealed class HistogramCorrector
{
    private const float NarrowestBin = 0.05f;

    private readonly SensorDescription sensor;
    private readonly double trialsPerFrame, usualOffsetMetres;
    private readonly int wrappedBins;
    private readonly float[] scratch;

    /// <param name="sensor">Names the faults.</param>
    /// <param name="binaryPileUp">Whether binary frames are corrected for pile-up, which is noisy when they are few.</param>
    public HistogramCorrector(SensorDescription sensor, bool binaryPileUp)
    {
        this.sensor = sensor;
        scratch = new float[sensor.Bins];
        trialsPerFrame = sensor.Format != PhotonFormat.Binary ? sensor.PulsesPerFrame : binaryPileUp && sensor.PileUp ? 1 : 0;
        usualOffsetMetres = sensor.PixelOffsetsMetres.IsEmpty ? 0 : Quantiles.Median(sensor.PixelOffsetsMetres.Span);
        double nearestMetres = sensor.RangeOffsetMetres - usualOffsetMetres;
        double binsBeforeWrap = ((sensor.WrapBeforeMetres ?? nearestMetres) - nearestMetres) / sensor.BinWidthMetres;
        wrappedBins = (int)Math.Clamp(Math.Ceiling(binsBeforeWrap - 1e-6), 0, sensor.Bins);
        NearestMetres = nearestMetres + (wrappedBins * sensor.BinWidthMetres);
    }

    /// <summary>The true range of the first bin that <see cref="Arrange"/> gives.</summary>
    public double NearestMetres { get; }

    /// <summary>The arranged bins [First, End) that the gate lets through, which are at least one.</summary>
    public (int First, int End) Gate
    {
        get
        {
            int first = (int)Math.Clamp(Math.Ceiling(BinAt(sensor.GateNearMetres) - 1e-6), 0, sensor.Bins - 1);
            return (first, (int)Math.Clamp(Math.Floor(BinAt(sensor.GateFarMetres) + 1e-6) + 1, first + 1, sensor.Bins));
        }
    }

    /// <summary>Whether the description names a fault of the histograms, other than the pile-up of binary frames.</summary>
    public static bool IsNeeded(SensorDescription sensor) =>
        sensor.PulsesPerFrame > 0 || sensor.BinsReversed || sensor.WrapBeforeMetres is not null
        || !(sensor.PixelOffsetsMetres.IsEmpty && sensor.RelativeBinWidths.IsEmpty && sensor.FixedReturns.IsEmpty);

    /// <summary>One pixel's part of a table that is [pixel, bin], [bin] or empty.</summary>
    public static ReadOnlySpan<float> RowOf(ReadOnlySpan<float> table, int pixel, int bins) =>
        table.Length > bins ? table.Slice(pixel * bins, bins) : table;

    public double BinAt(double metres) => (metres - NearestMetres) / sensor.BinWidthMetres;

    /// <summary>Turns counts into photons without pile-up, fixed returns and uneven bins. They stay in the recorded order.</summary>
    /// <param name="pixel">Whose histogram it is.</param>
    /// <param name="frames">How many frames it sums.</param>
    /// <param name="values">Counts on the way in, and photons on the way out, which noise can make negative.</param>
    /// <param name="variances">Out: the variance of each.</param>
    public void Clean(int pixel, double frames, Span<float> values, Span<float> variances)
    {
        int bins = sensor.Bins;
        ReadOnlySpan<float> widths = RowOf(sensor.RelativeBinWidths.Span, pixel, bins);
        ReadOnlySpan<float> fixedCounts = RowOf(sensor.FixedReturns.Span, pixel, bins);
        double trials = trialsPerFrame * frames, waiting = trials, photonsPerCount = 1 / sensor.CountsPerPhoton;
        for (int step = 0; step < bins; step++)
        {
            int bin = sensor.BinsReversed ? bins - 1 - step : step;
            double counted = values[bin] * photonsPerCount, photons = counted, variance = counted;
            if (trials > 0 && counted > 0)
            {
                // Coates's formula: only the trials that have not fired yet can count in this bin.
                photons = waiting > 0 ? -trials * Math.Log(1 - Math.Min(counted / (waiting + 0.5), 0.999)) : 0;
                (variance, waiting) = (photons * photons / counted, waiting - counted);
            }

            photons -= fixedCounts.IsEmpty ? 0 : fixedCounts[bin] * frames * photonsPerCount;
            double gain = widths.IsEmpty ? 1 : 1 / Math.Max(widths[bin], NarrowestBin);
            (values[bin], variances[bin]) = ((float)(photons * gain), (float)(variance * gain * gain));
        }

        for (int bin = 0; bin < widths.Length; bin++)
        {
            if (widths[bin] < NarrowestBin)
            {
                (int before, int after) = (Math.Max(bin - 1, 0), Math.Min(bin + 1, bins - 1));
                (values[bin], variances[bin]) = ((values[before] + values[after]) / 2, (variances[before] + variances[after]) / 2);
            }
        }
    }

    /// <summary>Puts a pixel's bins in the order of true range, from <see cref="NearestMetres"/> on.</summary>
    public void Arrange(int pixel, Span<float> values)
    {
        if (sensor.BinsReversed)
        {
            values.Reverse();
        }

        double lateMetres = sensor.PixelOffsetsMetres.IsEmpty ? 0 : sensor.PixelOffsetsMetres.Span[pixel] - usualOffsetMetres;
        int bins = sensor.Bins, shift = wrappedBins + (int)Math.Clamp(Math.Round(lateMetres / sensor.BinWidthMetres), -bins, bins);
        if (shift == 0)
        {
            return;
        }

        values.CopyTo(scratch);
        bool wraps = sensor.WrapBeforeMetres is not null;
        for (int bin = 0; bin < bins; bin++)
        {
            int from = wraps ? (bin + shift + bins) % bins : bin + shift;
            values[bin] = (uint)from < (uint)bins ? scratch[from] : 0;
        }
    }
}
