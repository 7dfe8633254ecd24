using SpadFast.Engine;

namespace SpadFast.Formats.Captures;

/// <summary>A flat wall, square on. Each pixel's true range is known, so what it reads beyond that is its timing offset.</summary>
internal sealed class WallView
{
    private const double LeastPhotons = 20, LeastSeenFraction = 0.85, MostOddFraction = 0.04;

    private readonly Recording recording;
    private readonly SensorDescription sensor;
    private readonly PhotonSample sample;
    private readonly double wallMetres;
    private readonly double? degreesAcross;

    /// <param name="recording">Already corrected by the other recordings.</param>
    /// <param name="wallMetres">From the array to the nearest point of the wall.</param>
    /// <param name="warnings">Is added to.</param>
    public WallView(Recording recording, double wallMetres, List<string> warnings)
    {
        (this.recording, this.wallMetres) = (recording, wallMetres);
        (sensor, degreesAcross) = (recording.Sensor, recording.Capture.FieldOfViewDegrees);
        sample = new PhotonSample(recording.Sum, sensor, gated: false, binaryPileUp: true);
        PixelReturn[] returns = FindReturns(out int firstBin);
        RequireStillness();
        var fit = new PulseFit(sample, returns, recording.SigmaBins);
        float[] offsets = [.. returns.Select(found => (float)(sample.MetresAt(found.Place) - TrueRange(found.Pixel)))];
        float usual = Quantiles.Median(offsets);
        CheckFieldOfView(returns, offsets, warnings);
        bool[] odd = OddPixels(returns, offsets, fit.SigmaBins, firstBin);
        RequireTheStatedRange(usual);

        (PulseShape, OffsetsMetres, Faults) = (fit.Shape, new float[recording.Pixels], new byte[recording.Pixels]);
        Array.Fill(OffsetsMetres, usual);
        Array.Fill(Faults, (byte)PixelFault.Untimed);
        for (int index = 0; index < returns.Length; index++)
        {
            if (!odd[index])
            {
                (OffsetsMetres[returns[index].Pixel], Faults[returns[index].Pixel]) = (offsets[index], (byte)PixelFault.None);
            }
        }
    }

    /// <summary>[row, column].</summary>
    public float[] OffsetsMetres { get; }

    /// <summary>[row, column] of <see cref="PixelFault"/>: the pixels whose offset could not be measured.</summary>
    public byte[] Faults { get; }

    public float[] PulseShape { get; }

    private int Radius => (int)Math.Clamp(Math.Round(recording.SigmaBins), 1, sample.Bins);

    /// <summary>The squared distance of a pixel from the array's middle, where its side edges are at 1. Pixels are square.</summary>
    private double OffAxisSquared(int pixel)
    {
        (int row, int column) = Math.DivRem(pixel, sensor.Columns);
        double across = ((2.0 * column) + 1 - sensor.Columns) / sensor.Columns, down = ((2.0 * row) + 1 - sensor.Rows) / sensor.Columns;
        return (across * across) + (down * down);
    }

    private double TrueRange(int pixel) =>
        wallMetres * Math.Sqrt(1 + (OffAxisSquared(pixel) * Math.Pow(Math.Tan(double.DegreesToRadians(degreesAcross ?? 0) / 2), 2)));

    private int BinAt(double metres) => (int)Math.Clamp((metres - sample.NearestMetres) / sensor.BinWidthMetres, 0, sample.Bins - 1);

    private PixelReturn[] FindReturns(out int firstBin)
    {
        double nearest = sample.MetresAt(0), farthest = sample.MetresAt(sample.Bins - 1);
        if (wallMetres < nearest || TrueRange(0) > farthest)
        {
            throw recording.Refuse(
                $"the wall is {wallMetres:G6} m ahead and {TrueRange(0):G6} m off in the corners, but the bins run from {nearest:G6} to "
                + $"{farthest:G6} m. Check --wall-m, which is in metres, and range_offset_m.");
        }

        // A cover glass may be brighter than the wall, so the nearest bins are searched only if there is nothing behind them.
        int gateFirst = BinAt(sensor.GateNearMetres);
        firstBin = Math.Max(gateFirst, BinAt(Math.Min(wallMetres / 2, 2 * RigChecks.OpticsReachMetres)));
        PixelReturn[] returns = ClearReturns(firstBin);
        returns = returns.Length >= sample.UsedPixels / 2.0 ? returns : ClearReturns(firstBin = gateFirst);
        return returns.Length > 0 && returns.Length >= LeastSeenFraction * sample.UsedPixels ? returns : throw recording.Refuse(
            $"it is too dim, or shows no wall: only {returns.Length} of {sample.UsedPixels} pixels have a return of {LeastPhotons} photons "
            + "that stands clear of the background. Check that the laser is on and the wall fills the view, and record for longer.");
    }

    private PixelReturn[] ClearReturns(int firstBin)
    {
        List<PixelReturn> returns = [];
        int window = (2 * Radius) + 1, end = BinAt(sensor.GateFarMetres) + 1;
        for (int pixel = 0; pixel < recording.Pixels; pixel++)
        {
            double floor = Histogram.Floor(sample[pixel]);
            (int bin, double sum) = Histogram.FullestWindow(sample[pixel], Radius, firstBin, end);
            double photons = sum - (window * floor);
            if (photons >= Math.Max(LeastPhotons, Math.Max(6 * Math.Sqrt(window * floor), 0.5 * window * floor)))
            {
                returns.Add(new PixelReturn(pixel, bin, photons, floor));
            }
        }

        return [.. returns];
    }

    private void RequireStillness()
    {
        float[] earlier = recording.EarlierHalf, later = recording.SumOverPixels();
        if (earlier.Length == 0)
        {
            return;
        }

        later = [.. later.Zip(earlier, (both, first) => both - first)];
        double earlierFloor = Quantiles.Median(earlier), laterFloor = Quantiles.Median(later);
        double Match(int shift) => Enumerable.Range(Math.Max(0, -shift), earlier.Length - Math.Abs(shift))
            .Sum(bin => (earlier[bin] - earlierFloor) * (later[bin + shift] - laterFloor));
        int reach = Math.Min(sample.Bins / 4, 16 * Radius), moved = Enumerable.Range(-reach, (2 * reach) + 1).MaxBy(Match);
        if (Math.Abs(moved) > Radius && Match(moved) > 1.02 * Match(0))
        {
            throw recording.Refuse(
                $"the range changes by {Math.Abs(moved) * sensor.BinWidthMetres:G2} m from its first half to its second. "
                + "Keep the sensor and the wall still, and record again.");
        }
    }

    /// <summary>A wall is further off at the edges of a wide view. What is left of that bowl shows a wrong field of view.</summary>
    private void CheckFieldOfView(PixelReturn[] returns, float[] offsets, List<string> warnings)
    {
        double[] squares = [.. returns.Select(found => OffAxisSquared(found.Pixel))];
        double meanSquare = squares.Average(), meanOffset = offsets.Average();
        double slope = squares.Zip(offsets).Sum(pair => (pair.First - meanSquare) * (pair.Second - meanOffset))
            / Math.Max(squares.Sum(square => Math.Pow(square - meanSquare, 2)), 1e-9);
        IEnumerable<double> residuals = squares.Zip(offsets, (square, offset) => offset - meanOffset - (slope * (square - meanSquare)));
        double rest = Math.Sqrt(residuals.Average(residual => residual * residual));
        double bowlMetres = slope * OffAxisSquared(0);
        bool bowl = Math.Abs(bowlMetres) > Math.Max(sensor.BinWidthMetres, 2 * rest);
        if (bowl && degreesAcross is null && bowlMetres > 0)
        {
            throw recording.Refuse(
                $"the corners read {bowlMetres:G2} m further than the middle, as in a wide view. Give the angle across the array's columns "
                + "as --field-of-view-degrees.");
        }

        if (degreesAcross is null)
        {
            warnings.Add("There is no --field-of-view-degrees, so the wall is taken to be equally far from every pixel.");
        }
        else if (bowl)
        {
            warnings.Add(
                $"The offsets form a bowl: the corners are {Math.Abs(bowlMetres):G2} m {(bowlMetres > 0 ? "above" : "below")} the middle. "
                + "Check --field-of-view-degrees, which is the angle across the array's columns, "
                + $"and may be too {(bowlMetres > 0 ? "small" : "large")}.");
        }
    }

    /// <summary>Marks the returns that are far from the others or have a second one beside them. More than a few mean a scene.</summary>
    private bool[] OddPixels(PixelReturn[] returns, float[] offsets, double sigmaBins, int firstBin)
    {
        // No chip's timing is off by more than a few nanoseconds.
        const double WidestSkewMetres = 0.35, SigmasPerMedian = 1.4826;
        float usual = Quantiles.Median(offsets);
        double spread = SigmasPerMedian * Quantiles.Median(Array.ConvertAll(offsets, offset => Math.Abs(offset - usual)));
        double furthest = Math.Max(6 * spread, Math.Max(0.15, 4 * Math.Max(sigmaBins, 1) * sensor.BinWidthMetres));
        bool IsOdd(PixelReturn found, float offset) => Math.Abs(offset - usual) > furthest || HasSecond(found, sigmaBins, firstBin);
        bool[] odd = [.. returns.Zip(offsets, IsOdd)];
        int oddPixels = odd.AsSpan().Count(true);
        if (spread > Math.Max(WidestSkewMetres, 4 * sensor.BinWidthMetres) || oddPixels > MostOddFraction * returns.Length)
        {
            float[] ranges = [.. returns.Select(found => (float)sample.MetresAt(found.Place))];
            throw recording.Refuse(
                $"this is no flat wall: its returns lie from {Quantiles.Of(ranges, 0.01):G3} to {Quantiles.Of(ranges, 0.99):G3} m, and "
                + $"{oddPixels} pixels see something else. Aim square on at a wall that fills the view, and record again.");
        }

        return odd;
    }

    private bool HasSecond(PixelReturn found, double sigmaBins, int firstBin)
    {
        ReadOnlySpan<float> photons = sample[found.Pixel];
        int window = (2 * Radius) + 1, gap = (int)(4 * sigmaBins) + window + 1, place = (int)Math.Clamp(found.Place, 0, photons.Length);
        double behind = Histogram.HighestRise(photons[..(BinAt(sensor.GateFarMetres) + 1)], window, place + gap);
        double before = Histogram.HighestRise(photons[..Math.Max(0, place - gap + window - 1)], window, firstBin);
        return Math.Max(behind, before) > Math.Max(0.2 * found.Photons, window * found.Floor);
    }

    private void RequireTheStatedRange(double usualOffsetMetres)
    {
        if (Math.Abs(usualOffsetMetres) > Math.Max(0.25, 5 * sensor.BinWidthMetres))
        {
            double rangeOffset = recording.Capture.Settings.RangeOffsetMetres - usualOffsetMetres;
            throw recording.Refuse(
                $"the wall reads as {wallMetres + usualOffsetMetres:G4} m away, but --wall-m is {wallMetres:G6}. "
                + "Check that, the bins' width and bins_reversed. If the difference is a delay in the electronics, "
                + $"give a range_offset_m of {rangeOffset:0.###} here and in every capture.");
        }
    }
}
