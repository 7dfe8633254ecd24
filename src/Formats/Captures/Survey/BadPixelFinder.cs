using SpadFast.Engine;

namespace SpadFast.Formats.Captures;

/// <summary>
/// Finds hot and dead pixels, one by one and as whole rows or columns, which is how a scanned line sensor has them. A hot pixel's excess
/// is spread over its bins. That of a pixel that sees something bright is not.
/// </summary>
internal sealed class BadPixelFinder
{
    private const int Parts = PhotonTally.Parts, LineQuarters = 4, LinesCompared = 5, ShortestLine = 8;

    private readonly SensorDescription sensor;
    private readonly FrameSum sum;

    // Photons that arrived at each pixel, and the factor from its counts to those.
    private readonly float[] arrivals, gains;

    public BadPixelFinder(FrameSum sum, SensorDescription sensor)
    {
        (this.sum, this.sensor) = (sum, sensor);
        (arrivals, gains) = (new float[sum.Tally.Totals.Length], new float[sum.Tally.Totals.Length]);
        double trials = sum.Frames * (sensor.Format == PhotonFormat.Binary ? 1 : sensor.PulsesPerFrame);
        for (int pixel = 0; pixel < arrivals.Length; pixel++)
        {
            // A pixel that records one photon a trial saturates, which would hide how hot it is.
            double counts = sum.Tally.Totals[pixel], photons = counts / sensor.CountsPerPhoton;
            photons = trials > 0 ? -trials * Math.Log(1 - (Math.Min(photons, trials) / (trials + 0.5))) : photons;
            (arrivals[pixel], gains[pixel]) = ((float)photons, counts > 0 ? (float)(photons / counts) : 0);
        }
    }

    private bool HasParts => sum.Tally.Bins >= 2 * Parts;

    private bool KeepsFirstPhotons => sensor.Format == PhotonFormat.Binary ? sensor.PileUp : sensor.PulsesPerFrame > 0;

    /// <summary>[row, column] of <see cref="PixelFault"/>, for pixels and lines alike.</summary>
    public byte[] FindAll()
    {
        byte[] lines = FindLines(double.PositiveInfinity), faults = [.. lines];
        for (int pixel = 0; pixel < faults.Length; pixel++)
        {
            if (faults[pixel] == 0)
            {
                (double usual, double high) = Neighbours(pixel, lines);
                bool hot = arrivals[pixel] > (3 * high) + (6 * Math.Sqrt(high + 1)) && IsSpread(pixel);
                faults[pixel] = (byte)(hot ? PixelFault.Hot : arrivals[pixel] == 0 && usual > 15 ? PixelFault.Dead : PixelFault.None);
            }
        }

        return faults;
    }

    /// <summary>[row, column] of <see cref="PixelFault"/>, for whole rows and columns.</summary>
    /// <param name="mostPhotons">A hot line whose pixels have more photons than this is left unmarked.</param>
    public byte[] FindLines(double mostPhotons)
    {
        byte[] faults = new byte[arrivals.Length];
        if (HasParts && Math.Min(sensor.Rows, sensor.Columns) >= ShortestLine && !sensor.Interleaved)
        {
            MarkLines(faults, sensor.Rows, sensor.Columns, sensor.Columns, 1, mostPhotons);
            MarkLines(faults, sensor.Columns, 1, sensor.Rows, sensor.Columns, mostPhotons);
        }

        return faults;
    }

    private void MarkLines(byte[] faults, int lines, int lineStride, int length, int stride, double mostPhotons)
    {
        // For each quarter of each line: its photons, and its background, which is from the median part of the bins.
        float[][] totals = new float[LineQuarters][], backgrounds = new float[LineQuarters][];
        Span<float> parts = stackalloc float[Parts];
        for (int quarter = 0; quarter < LineQuarters; quarter++)
        {
            (totals[quarter], backgrounds[quarter]) = (new float[lines], new float[lines]);
            for (int line = 0; line < lines; line++)
            {
                parts.Clear();
                for (int along = quarter * length / LineQuarters; along < (quarter + 1) * length / LineQuarters; along++)
                {
                    int pixel = (line * lineStride) + (along * stride);
                    totals[quarter][line] += arrivals[pixel];
                    for (int part = 0; part < Parts; part++)
                    {
                        parts[part] += sum.Tally.PartTotals[(pixel * Parts) + part] * gains[pixel];
                    }
                }

                backgrounds[quarter][line] = Quantiles.Median(parts);
            }
        }

        for (int line = 0; line < lines; line++)
        {
            PixelFault fault = JudgeLine(line, totals, backgrounds, mostPhotons * length);
            for (int along = 0; along < length && fault != PixelFault.None; along++)
            {
                ref byte mark = ref faults[(line * lineStride) + (along * stride)];
                mark = Math.Max(mark, (byte)fault);
            }
        }
    }

    private PixelFault JudgeLine(int line, float[][] totals, float[][] backgrounds, double mostPhotons)
    {
        // As many lines on one side as on the other, so that the edge of a bright sky is no hot line.
        int lines = totals[0].Length, reach = Math.Min(LinesCompared, Math.Max(2, Math.Min(line, lines - 1 - line)));
        Range around = Math.Max(0, line - reach)..Math.Min(lines, line + reach + 1);
        double total = 0, usualTotal = 0, background = 0, usualBackground = 0;
        int noisierQuarters = 0, fullerQuarters = 0;
        for (int quarter = 0; quarter < LineQuarters; quarter++)
        {
            float usual = Quantiles.Median(backgrounds[quarter].AsSpan(around));
            float usualAll = Quantiles.Median(totals[quarter].AsSpan(around));
            (total, usualTotal) = (total + totals[quarter][line], usualTotal + usualAll);
            (background, usualBackground) = (background + backgrounds[quarter][line], usualBackground + usual);
            noisierQuarters += backgrounds[quarter][line] > 1.5 * usual ? 1 : 0;
            fullerQuarters += totals[quarter][line] > 2 * usualAll ? 1 : 0;
        }

        bool noisy = noisierQuarters >= 3 && background > (2 * usualBackground) + (3 * Math.Sqrt(usualBackground + 4));

        // Pile-up crowds a hot line's counts into its first bins, where they do not look like background.
        bool saturated = KeepsFirstPhotons && fullerQuarters == LineQuarters && total > (3 * usualTotal) + (6 * Math.Sqrt(usualTotal + 1));
        bool hot = (noisy && total > 1.3 * usualTotal) || saturated;
        return total == 0 && usualTotal > 30 ? PixelFault.Dead : hot && total <= mostPhotons ? PixelFault.Hot : PixelFault.None;
    }

    /// <summary>Whether no return can explain the pixel's counts: one would lie within two neighbouring parts of the bins.</summary>
    private bool IsSpread(int pixel)
    {
        ReadOnlySpan<float> parts = sum.Tally.PartTotals.AsSpan(pixel * Parts, Parts);
        double fullest = 0;
        for (int part = 1; part < Parts; part++)
        {
            bool nearest = part == (sensor.BinsReversed ? Parts - 1 : 1);
            fullest = nearest && KeepsFirstPhotons ? fullest : Math.Max(fullest, parts[part - 1] + parts[part]);
        }

        return !HasParts || fullest < 0.7 * sum.Tally.Totals[pixel];
    }

    /// <summary>The median and the upper quartile of those of the eight pixels around one that are in no bad line.</summary>
    private (double Usual, double High) Neighbours(int pixel, byte[] lines)
    {
        (int row, int column) = Math.DivRem(pixel, sensor.Columns);
        Span<float> around = stackalloc float[8];
        int found = 0;
        for (int y = Math.Max(0, row - 1); y <= Math.Min(sensor.Rows - 1, row + 1); y++)
        {
            for (int x = Math.Max(0, column - 1); x <= Math.Min(sensor.Columns - 1, column + 1); x++)
            {
                int other = (y * sensor.Columns) + x;
                if (other != pixel && lines[other] == 0)
                {
                    around[found++] = arrivals[other];
                }
            }
        }

        around[..found].Sort();
        return found == 0 ? (0, double.PositiveInfinity) : (around[found / 2], around[(found - 1) * 3 / 4]);
    }
}
