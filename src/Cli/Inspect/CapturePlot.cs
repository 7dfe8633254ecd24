using SpadFast.Engine;
using SpadFast.Formats.Captures;
using SpadFast.Formats.Results;

namespace SpadFast.Cli;

/// <summary>What a lab looks at first: histograms, and maps of counts, range and bad pixels, from the first guide periods.</summary>
internal sealed class CapturePlot
{
    private const int MostHistogramValues = 1 << 27, MostPoolRadius = 3;

    /// <summary>A peak is looked for among this many signal photons, for which dim pixels are pooled with their neighbours.</summary>
    private const double PhotonsForAPeak = 10;

    private readonly CaptureStatistics statistics;
    private readonly SensorDescription sensor;
    private readonly FrameSum sum;
    private readonly PhotonSample sample;
    private readonly float[] background;
    private readonly int poolRadius, mergedBins;

    public CapturePlot(Capture capture, CaptureStatistics statistics)
    {
        (this.statistics, sensor) = (statistics, statistics.Sensor);
        sum = CaptureStatistics.SumFirstPeriods(capture, (0, sensor.Bins), MostHistogramValues);
        sample = new PhotonSample(sum, sensor, gated: false, binaryPileUp: true);
        double sigmaBins = sensor.PulseSigmaMetres / sensor.BinWidthMetres;
        var curve = new BackgroundCurve(sample, sigmaBins);
        background = [.. Enumerable.Range(0, sample.Bins).Select(bin => (float)curve.At(bin))];
        double signalPerPixel = (Histogram.Sum(sample.Profile) - Histogram.Sum(background)) / Math.Max(sample.UsedPixels, 1);
        double side = Math.Sqrt(PhotonsForAPeak * sample.PixelStep / Math.Max(signalPerPixel, 1e-3));
        poolRadius = (int)Math.Clamp(Math.Ceiling((side - 1) / 2), 0, Math.Min(MostPoolRadius, Math.Min(sensor.Rows, sensor.Columns) / 8));
        mergedBins = (int)Math.Clamp(sigmaBins, 1, sample.Bins);
    }

    /// <param name="faults">[row, column] of <see cref="PixelFault"/>.</param>
    /// <param name="columns">Of the array.</param>
    public static MarkPlot BadPixels(byte[] faults, int columns) =>
        new("Bad pixels", faults, columns, "hot", "dead", "missed the wall", "listed");

    public byte[] ToPng()
    {
        float[] ranges = PeakRanges();
        byte[] faults = sensor.BadPixels.IsEmpty ? statistics.Faults : sensor.BadPixels.ToArray();
        double scale = sensor.FramesPerGuide / sum.Frames / sensor.CountsPerPhoton;
        float[] photons = Array.ConvertAll(sum.Tally.Totals, counts => (float)(counts * scale));
        string pooled = poolRadius > 0 ? $", from {(2 * poolRadius) + 1} x {(2 * poolRadius) + 1} pixels" : "";
        return Figure.ToPng(
            $"The first {sum.Frames} photon frame{(sum.Frames == 1 ? "" : "s")} of {sensor.Rows} x {sensor.Columns} pixels",
            (SummedHistogram(), 2),
            (PixelHistograms(ranges), 1),
            (new MapPlot("Counts", photons, sensor.Columns, ColourMap.Viridis, "Photons a guide period, in all bins."), 1),
            (new MapPlot("Peak range", ranges, sensor.Columns, ColourMap.Turbo, $"Metres{pooled}. Black: no clear peak."), 1),
            (BadPixels(faults, sensor.Columns), 1));
    }

    private LinePlot SummedHistogram()
    {
        List<Curve> curves = [];
        bool corrected = HistogramCorrector.IsNeeded(sensor) || sensor is { Format: PhotonFormat.Binary, PileUp: true };
        if (corrected)
        {
            float[] recorded = Histogram.SumOfRows(sum.Tally.Histograms, sensor.Bins);
            recorded = Array.ConvertAll(recorded, counts => (float)(counts / sensor.CountsPerPhoton));
            if (sensor.BinsReversed)
            {
                Array.Reverse(recorded);
            }

            curves.Add(new Curve("As recorded", Figure.Grey, recorded, sensor.RangeOffsetMetres, sensor.BinWidthMetres));
        }

        curves.Add(ByRange("Background", Figure.Colours[1], background));
        curves.Add(ByRange(corrected ? "Corrected" : "Photons a bin", Figure.Colours[0], sample.Profile));
        bool gated = double.IsFinite(sensor.GateNearMetres) || double.IsFinite(sensor.GateFarMetres);
        return new LinePlot("Sum of all good pixels", "Range in metres", [.. curves])
        {
            Logarithmic = true,
            Unshaded = gated ? (sensor.GateNearMetres, sensor.GateFarMetres, "Outside the gate") : null,
        };
    }

    private Curve ByRange(string name, Rgb colour, float[] values) =>
        new(name, colour, values, sample.NearestMetres, sensor.BinWidthMetres);

    /// <summary>Those of a near, a middle and a far pixel.</summary>
    private IPlot PixelHistograms(float[] ranges)
    {
        const string Title = "Single pixels";
        float RangeOf(int index) => ranges[index * sample.PixelStep];
        int[] used = [.. Enumerable.Range(0, sample.IsUsed.Length).Where(index => sample[index].ContainsAnyExcept(0))];
        int[] seeing = [.. used.Where(index => float.IsFinite(RangeOf(index))).OrderBy(RangeOf)];
        int[] candidates = seeing.Length > 0 ? seeing : used;
        if (candidates.Length == 0)
        {
            return new EmptyPlot(Title, "no pixel has a photon");
        }

        IEnumerable<int> chosen = ((double[])[0.1, 0.5, 0.9]).Select(rank => candidates[(int)(rank * candidates.Length)]).Distinct();
        Curve CurveOf(int index, int order)
        {
            (int row, int column) = Math.DivRem(index * sample.PixelStep, sensor.Columns);
            return ByRange($"({row}, {column})", Figure.Colours[order], sample[index].ToArray());
        }

        return new LinePlot($"{Title}, by (row, column)", "Range in metres", [.. chosen.Select(CurveOf)]);
    }

    /// <summary>[row, column]: the range of the highest peak within the gate, or NaN if none stands clear of the background.</summary>
    private float[] PeakRanges()
    {
        int bins = sample.Bins / mergedBins;
        float[] merged = new float[sample.IsUsed.Length * bins], level = Merge(background, bins), pool = new float[bins];
        for (int index = 0; index < sample.IsUsed.Length; index++)
        {
            Merge(sample[index], bins).CopyTo(merged, index * bins);
        }

        double BinAt(double metres) => (metres - sample.NearestMetres) / sensor.BinWidthMetres / mergedBins;
        int first = (int)Math.Clamp(BinAt(sensor.GateNearMetres), 0, bins - 1);
        int end = (int)Math.Clamp(BinAt(sensor.GateFarMetres) + 1, 1, bins);
        float[] ranges = new float[sensor.Rows * sensor.Columns];
        for (int pixel = 0; pixel < ranges.Length; pixel++)
        {
            float fraction = (float)Pool(pixel, merged, pool) / Math.Max(sample.UsedPixels, 1);
            for (int bin = 0; bin < bins; bin++)
            {
                pool[bin] -= fraction * level[bin];
            }

            (int middle, double photons) = Histogram.FullestWindow(pool, radius: 1, first, end);
            int top = Histogram.FullestWindow(pool, radius: 0, Math.Max(middle - 1, first), Math.Min(middle + 2, end)).Bin;
            double place = top + (top > 0 && top + 1 < bins ? Histogram.Vertex(pool[top - 1], pool[top], pool[top + 1]) : 0);
            bool clear = photons > 2 + (4 * Math.Sqrt(fraction * Histogram.Sum(level, middle - 1, middle + 2)));
            ranges[pixel] = clear ? (float)sample.MetresAt(((place + 0.5) * mergedBins) - 0.5) : float.NaN;
        }

        return ranges;
    }

    private float[] Merge(ReadOnlySpan<float> photons, int bins)
    {
        float[] merged = new float[bins];
        for (int bin = 0; bin < bins; bin++)
        {
            merged[bin] = (float)Histogram.Sum(photons, bin * mergedBins, (bin + 1) * mergedBins);
        }

        return merged;
    }

    /// <summary>Sums the histograms around a pixel, and returns how many there are.</summary>
    private int Pool(int pixel, float[] histograms, float[] pool)
    {
        (int row, int column) = Math.DivRem(pixel, sensor.Columns);
        int members = 0, reach = Math.Max(poolRadius, sample.PixelStep / 2);
        Array.Clear(pool);
        for (int y = Math.Max(row - poolRadius, 0); y <= Math.Min(row + poolRadius, sensor.Rows - 1); y++)
        {
            for (int x = Math.Max(column - reach, 0); x <= Math.Min(column + reach, sensor.Columns - 1); x++)
            {
                (int index, int skipped) = Math.DivRem((y * sensor.Columns) + x, sample.PixelStep);
                if (skipped == 0 && sample.IsUsed[index])
                {
                    members++;
                    for (int bin = 0; bin < pool.Length; bin++)
                    {
                        pool[bin] += histograms[(index * pool.Length) + bin];
                    }
                }
            }
        }

        return members;
    }
}
