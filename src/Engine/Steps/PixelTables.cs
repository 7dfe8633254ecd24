using SpadFast.Engine.Operations;
using SpadFast.Engine.Sizes;

namespace SpadFast.Engine.Steps;

/// <summary>A sensor's calibration as <see cref="BinPhotons"/> reads it, in working bins. A table that it does not need is empty.</summary>
internal sealed class PixelTables
{
    /// <summary>A working bin with less than this fraction of an even one's width holds more noise than news, and is not used.</summary>
    private const float NarrowestFraction = 0.05f;

    private readonly SensorDescription sensor;
    private readonly RangeBins bins;
    private readonly int pixels;

    public PixelTables(Layout layout)
    {
        (sensor, bins, pixels) = (layout.Sensor, layout.Bins, layout.Sensor.Rows * layout.Sensor.Columns);
        var axis = RangeAxis.Of(sensor);
        bool alike = axis.LateBins.Length == 0 && sensor.BadPixels.IsEmpty && sensor.RelativeBinWidths.IsEmpty;
        UsualTiming = Timing(axis.StartBins);
        Timings = new PixelTiming[alike ? 0 : pixels];
        for (int pixel = 0; pixel < Timings.Length; pixel++)
        {
            bool bad = !sensor.BadPixels.IsEmpty && sensor.BadPixels.Span[pixel] != 0;
            Timings[pixel] = bad ? default : Timing(axis.StartBins + (axis.LateBins.Length > 0 ? axis.LateBins[pixel] : 0));
        }

        BinGains = sensor.RelativeBinWidths.IsEmpty ? [] : EvenOutBins();
    }

    public PixelTiming UsualTiming { get; }

    /// <summary>[pixel].</summary>
    public PixelTiming[] Timings { get; }

    /// <summary>[pixel, stride].</summary>
    public float[] BinGains { get; }

    public float PhotonsPerCount => sensor.Format == PhotonFormat.Binary ? 1 : (float)(1 / sensor.CountsPerPhoton);

    /// <summary>Only the stretch of bins that holds a fixed return in some pixel is kept, since the warp reads all of it.</summary>
    public unsafe FixedReturns UploadFixedReturns(IBackend backend)
    {
        if (sensor.FixedReturns.IsEmpty)
        {
            return default;
        }

        var row = new float[bins.Count];
        (int first, int end) = (bins.Count, 0);
        for (int pixel = 0; pixel < pixels; pixel++)
        {
            FixedPhotons(pixel, row);
            if (row.AsSpan().IndexOfAnyExcept(0) is int filled and >= 0)
            {
                (first, end) = (Math.Min(first, filled), Math.Max(end, row.AsSpan().LastIndexOfAnyExcept(0) + 1));
            }
        }

        if (first >= end)
        {
            return default;
        }

        var table = new float[(long)pixels * (end - first)];
        for (int pixel = 0; pixel < pixels; pixel++)
        {
            FixedPhotons(pixel, row);
            row.AsSpan(first..end).CopyTo(table.AsSpan(pixel * (end - first)));
        }

        return new() { Photons = backend.Constant<float>(table), FirstBin = first, Bins = end - first, Highest = table.Max() };
    }

    /// <summary>
    /// For a pixel among whose bins the range axis starts there. Whole bins are a renumbering, which blurs nothing. A working bin is live
    /// if the pixel has all of its sensor bins that lie inside the gate.
    /// </summary>
    private PixelTiming Timing(double axisStartBins)
    {
        double whole = Math.Round(axisStartBins);
        int start = (int)whole + bins.First, seenEnd = sensor.Bins - start;
        var timing = new PixelTiming { EndLiveBin = bins.Count, LateBins = (float)((axisStartBins - whole) / bins.Merged) };
        if (sensor.WrapBeforeMetres is not null)
        {
            return timing with { StartBin = ((start % sensor.Bins) + sensor.Bins) % sensor.Bins };
        }

        int first = (Math.Max(-start, 0) + bins.Merged - 1) / bins.Merged;
        int end = seenEnd >= bins.End - bins.First ? bins.Count : Math.Max(seenEnd, 0) / bins.Merged;
        return first < end ? timing with { StartBin = start, FirstLiveBin = first, EndLiveBin = end } : default;
    }

    /// <summary>
    /// A gain multiplies a bin's noise as well as its photons. So the gains are scaled to a mean of 1, which keeps the variance of a count,
    /// on the whole, equal to the count. Unused bins at either end of a pixel are not live.
    /// </summary>
    private float[] EvenOutBins()
    {
        var gains = new float[(long)pixels * bins.Stride];
        double sum = 0, used = 0;
        for (int pixel = 0; pixel < pixels; pixel++)
        {
            Span<float> row = gains.AsSpan(pixel * bins.Stride, bins.Count);
            SumIntoWorkingBins(sensor.RelativeBinWidths.Span, pixel, row);
            foreach (ref float gain in row)
            {
                gain = gain >= NarrowestFraction * bins.Merged ? bins.Merged / gain : 0;
                (sum, used) = (sum + gain, used + (gain > 0 ? 1 : 0));
            }

            Timings[pixel].FirstLiveBin = Math.Max(row.IndexOfAnyExcept(0), 0);
            Timings[pixel].EndLiveBin = row.LastIndexOfAnyExcept(0) + 1;
        }

        if (used == 0)
        {
            throw new InvalidInputException(
                "By the table of bin widths, no bin inside the gate counts any light. An even bin's width is 1.");
        }

        foreach (ref float gain in gains.AsSpan())
        {
            gain *= (float)(used / sum);
        }

        return gains;
    }

    private void FixedPhotons(int pixel, Span<float> row)
    {
        SumIntoWorkingBins(sensor.FixedReturns.Span, pixel, row);
        for (int bin = 0; bin < row.Length; bin++)
        {
            row[bin] *= PhotonsPerCount * (BinGains.Length > 0 ? BinGains[(pixel * bins.Stride) + bin] : 1);
        }
    }

    /// <summary>Sums one pixel's row of a table, or its only row, into the pixel's live bins.</summary>
    private void SumIntoWorkingBins(ReadOnlySpan<float> table, int pixel, Span<float> row)
    {
        PixelTiming timing = Timings.Length > 0 ? Timings[pixel] : UsualTiming;
        ReadOnlySpan<float> values = table.Length == sensor.Bins ? table : table.Slice(pixel * sensor.Bins, sensor.Bins);
        int end = Math.Min(timing.EndLiveBin * bins.Merged, bins.End - bins.First);
        row.Clear();
        for (int gated = timing.FirstLiveBin * bins.Merged; gated < end; gated++)
        {
            int fromNearest = (timing.StartBin + gated) % sensor.Bins;
            row[gated / bins.Merged] += values[sensor.BinsReversed ? sensor.Bins - 1 - fromNearest : fromNearest];
        }
    }
}
