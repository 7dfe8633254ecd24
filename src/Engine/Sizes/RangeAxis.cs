namespace SpadFast.Engine.Sizes;

/// <summary>
/// True ranges from near to far, in steps of one sensor bin. For an ideal sensor these are its own bins. Where pixels read early or
/// late, the axis is longer, so that it holds all that any pixel sees. Where ranges wrap, it starts at the wrap.
/// </summary>
/// <param name="NearestMetres">Range of the centre of the axis's bin 0.</param>
/// <param name="Bins">The axis's length.</param>
/// <param name="StartBins">
/// Where its bin 0 lies among the bins, counted from the nearest, of a pixel that reads neither early nor late.
/// </param>
/// <param name="LateBins">[pixel]: how many bins each pixel adds to the true range. Empty means none.</param>
internal readonly record struct RangeAxis(double NearestMetres, int Bins, double StartBins, float[] LateBins)
{
    /// <summary>A range that rounding has put this close to a bin's centre lies on it.</summary>
    private const double SlackBins = 1e-6;

    public static RangeAxis Of(SensorDescription sensor)
    {
        float[] lateBins = Lateness(sensor);
        (float least, float most) = Extent(lateBins, sensor.BadPixels.Span);
        double middle = (least + (double)most) / 2, binMetres = sensor.BinWidthMetres;
        if (sensor.WrapBeforeMetres is double wrapMetres)
        {
            double start = Math.Ceiling(((wrapMetres - sensor.RangeOffsetMetres) / binMetres) + middle - SlackBins) - middle;
            return new(sensor.RangeOffsetMetres + (start * binMetres), sensor.Bins, start, lateBins);
        }

        int spread = (int)Math.Min(Math.Round(most - middle), sensor.Bins);
        return new(sensor.RangeOffsetMetres - ((middle + spread) * binMetres), sensor.Bins + (2 * spread), -middle - spread, lateBins);
    }

    /// <summary>The least and greatest of the good pixels' values, or zeros for an empty table.</summary>
    public static (float Least, float Most) Extent(ReadOnlySpan<float> values, ReadOnlySpan<byte> badPixels)
    {
        (float least, float most) = (float.MaxValue, float.MinValue);
        for (int pixel = 0; pixel < values.Length; pixel++)
        {
            if (badPixels.IsEmpty || badPixels[pixel] == 0)
            {
                (least, most) = (Math.Min(least, values[pixel]), Math.Max(most, values[pixel]));
            }
        }

        return least <= most ? (least, most) : (0, 0);
    }

    /// <summary>The bins [first, end) whose centres lie inside the gate.</summary>
    public (int First, int End) Gate(SensorDescription sensor)
    {
        double near = (sensor.GateNearMetres - NearestMetres) / sensor.BinWidthMetres;
        double far = (sensor.GateFarMetres - NearestMetres) / sensor.BinWidthMetres;
        return ((int)Math.Clamp(Math.Ceiling(near - SlackBins), 0, Bins), (int)Math.Clamp(Math.Floor(far + SlackBins) + 1, 0, Bins));
    }

    /// <summary>
    /// An array that stands ahead of the camera, along a pixel's ray, reads early by that much against the camera's range.
    /// </summary>
    private static float[] Lateness(SensorDescription sensor)
    {
        ReadOnlySpan<float> offsetsMetres = sensor.PixelOffsetsMetres.Span;
        Baseline? baseline = Baseline.Of(sensor);
        var lateBins = new float[offsetsMetres.IsEmpty && baseline is null ? 0 : sensor.Rows * sensor.Columns];
        for (int pixel = 0; pixel < lateBins.Length; pixel++)
        {
            double aheadMetres = baseline?.AheadMetres((pixel % sensor.Columns) + 0.5f, (pixel / sensor.Columns) + 0.5f) ?? 0;
            lateBins[pixel] = (float)(((offsetsMetres.IsEmpty ? 0 : offsetsMetres[pixel]) - aheadMetres) / sensor.BinWidthMetres);
        }

        return lateBins;
    }
}
