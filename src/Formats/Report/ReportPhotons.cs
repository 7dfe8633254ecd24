using System.Text.Json.Nodes;
using SpadFast.Engine;
using SpadFast.Engine.Sizes;
using SpadFast.Engine.Sources;

namespace SpadFast.Formats.Report;

/// <summary>The photons that each pixel of the array counted around a time, by true range, as finely as there is room for.</summary>
/// <remarks>They are summed as recorded: motion, pile-up and the cover glass's return are all still in them.</remarks>
internal sealed class ReportPhotons
{
    private const int MostBins = 512, MostValues = 1 << 22;

    private readonly ICaptureSource source;
    private readonly SensorDescription sensor;
    private readonly RangeAxis axis;
    private readonly int firstBin, endBin, merged, bins, leastSide;

    public ReportPhotons(ICaptureSource source)
    {
        (this.source, sensor, axis) = (source, source.Sensor, RangeAxis.Of(source.Sensor));
        var working = RangeBins.Of(sensor);
        (firstBin, endBin) = (working.First, working.End);
        merged = Math.Max(working.Merged, Pieces(endBin - firstBin, MostBins));
        bins = Pieces(endBin - firstBin, merged);
        leastSide = (int)Math.Ceiling(Math.Sqrt((double)sensor.Rows * sensor.Columns * bins / MostValues));
    }

    /// <summary>Where the histograms' bins lie, and the array's size.</summary>
    public JsonObject Layout() => new()
    {
        ["nearMetres"] = axis.NearestMetres + ((firstBin - 0.5) * sensor.BinWidthMetres),
        ["binMetres"] = merged * sensor.BinWidthMetres,
        ["bins"] = bins,
        ["rows"] = sensor.Rows,
        ["columns"] = sensor.Columns,
    };

    /// <summary>Histograms as [row, column, bin] of square blocks of pixels: single ones, unless those take too many bytes.</summary>
    /// <param name="time">On the guides' clock.</param>
    /// <param name="reach">Frames this near in time are summed, or else the nearest.</param>
    /// <param name="mostBytes">Of the packed counts.</param>
    public JsonObject Around(double time, double reach, int mostBytes)
    {
        (long first, long end) = Frames(time - (sensor.PhotonLagPeriods * sensor.GuidePeriodSeconds), reach);
        float[] finest = Sum(first, end);
        for (int joined = 1; ;)
        {
            int side = joined * leastSide;
            JsonObject packed = Pack(joined == 1 ? finest : Join(finest, joined));
            double excess = (double)((string)packed["bytes"]!).Length / mostBytes;
            if (excess <= 1 || side >= Math.Max(sensor.Rows, sensor.Columns))
            {
                packed["side"] = side;
                packed["frames"] = end - first;
                packed["perPixel"] = finest.Sum(count => (double)count) / sensor.Rows / sensor.Columns;
                return packed;
            }

            joined = Math.Max(joined + 1, (int)(joined * Math.Sqrt(excess)));
        }
    }

    private static int Pieces(int length, int each) => (length + each - 1) / each;

    /// <summary>Exact up to 16 photons. Above that a step is a quarter of the count's own noise, its square root.</summary>
    private static JsonObject Pack(float[] photons)
    {
        const float MostPhotons = 6e7f;
        float unit = Math.Max(1, photons.Max() / MostPhotons);
        float Code(float count) => count / unit is var units && units <= 16 ? units : (8 * MathF.Sqrt(units)) - 16;
        JsonObject packed = PackedNumbers.Pack(Array.ConvertAll(photons, Code), width: 0, 0, 1, ushort.MaxValue);
        packed["unit"] = unit;
        return packed;
    }

    private (long First, long End) Frames(double time, double reach)
    {
        (long first, long end) = (FramesBefore(time - reach), FramesBefore(time + reach));
        if (first < end)
        {
            return (first, end);
        }

        bool earlier = end == source.PhotonFrameCount || (end > 0 && time - source.PhotonTime(end - 1) < source.PhotonTime(end) - time);
        return earlier ? (Math.Max(end - 1, 0), end) : (end, end + 1);
    }

    private long FramesBefore(double time)
    {
        long before = 0;
        for (long end = source.PhotonFrameCount; before < end;)
        {
            long middle = (before + end) / 2;
            (before, end) = source.PhotonTime(middle) < time ? (middle + 1, end) : (before, middle);
        }

        return before;
    }

    /// <summary>In blocks of <see cref="leastSide"/> pixels a side.</summary>
    private float[] Sum(long firstFrame, long endFrame)
    {
        int pixels = sensor.Rows * sensor.Columns, blockColumns = Pieces(sensor.Columns, leastSide);
        var sums = new float[Pieces(sensor.Rows, leastSide) * blockColumns * bins];
        bool binary = sensor.Format == PhotonFormat.Binary;
        (ushort[] arrivals, float[] counts) = (new ushort[binary ? pixels : 0], new float[binary ? 0 : pixels * sensor.Bins]);
        float photonsPerCount = (float)(1 / sensor.CountsPerPhoton);
        for (long frame = firstFrame; frame < endFrame; frame++)
        {
            if (binary)
            {
                source.ReadBinaryFrames(frame, arrivals);
            }
            else
            {
                source.ReadHistogram(frame, counts);
            }

            for (int pixel = 0; pixel < pixels; pixel++)
            {
                if (!sensor.BadPixels.IsEmpty && sensor.BadPixels.Span[pixel] != 0)
                {
                    continue;
                }

                (int row, int column) = Math.DivRem(pixel, sensor.Columns);
                Span<float> histogram = sums.AsSpan(((row / leastSide * blockColumns) + (column / leastSide)) * bins, bins);
                int shift = (int)Math.Round(axis.StartBins + (axis.LateBins is [] ? 0 : axis.LateBins[pixel]));
                if (binary && arrivals[pixel] < sensor.Bins)
                {
                    Add(histogram, arrivals[pixel], shift, 1);
                }

                for (int bin = 0; !binary && bin < sensor.Bins; bin++)
                {
                    if (counts[(pixel * sensor.Bins) + bin] is float count and > 0)
                    {
                        Add(histogram, bin, shift, count * photonsPerCount);
                    }
                }
            }
        }

        return sums;
    }

    /// <summary>The shift is how many bins further the pixel counts a range than the axis does.</summary>
    private void Add(Span<float> histogram, int sensorBin, int shift, float photons)
    {
        int bin = (sensor.BinsReversed ? sensor.Bins - 1 - sensorBin : sensorBin) - shift;
        bin = sensor.WrapBeforeMetres is null ? bin : ((bin % sensor.Bins) + sensor.Bins) % sensor.Bins;
        if (bin >= firstBin && bin < endBin)
        {
            histogram[(bin - firstBin) / merged] += photons;
        }
    }

    private float[] Join(float[] finest, int joined)
    {
        int rows = Pieces(sensor.Rows, leastSide), columns = Pieces(sensor.Columns, leastSide), blockColumns = Pieces(columns, joined);
        var sums = new float[Pieces(rows, joined) * blockColumns * bins];
        for (int block = 0; block < rows * columns; block++)
        {
            int target = ((block / columns / joined * blockColumns) + (block % columns / joined)) * bins;
            for (int bin = 0; bin < bins; bin++)
            {
                sums[target + bin] += finest[(block * bins) + bin];
            }
        }

        return sums;
    }
}
