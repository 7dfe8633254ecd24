namespace SpadFast.Engine.Sizes;

/// <summary>
/// The working bins: the bins of the <see cref="RangeAxis"/> inside the gate, merged until the pulse's sigma is under 1.5 of them. Finer
/// bins add no precision, only time.
/// </summary>
/// <param name="First">The axis's first bin inside the gate.</param>
/// <param name="End">One past the last.</param>
/// <param name="Merged">Sensor bins in a working bin.</param>
/// <param name="OffsetMetres">Range of the centre of working bin 0.</param>
/// <param name="WidthMetres">Range of one working bin.</param>
internal readonly record struct RangeBins(int First, int End, int Merged, double OffsetMetres, double WidthMetres)
{
    private const double LeastSigmaBins = 0.75;
    private const int FewestBins = 16;

    public int Count => (End - First + Merged - 1) / Merged;

    /// <summary>Count rounded up to 16.</summary>
    public int Stride => (Count + 15) & ~15;

    /// <summary>The bins [first, end) of the <see cref="RangeAxis"/> whose centres lie inside the gate.</summary>
    public static (int First, int End) Gate(SensorDescription sensor) => RangeAxis.Of(sensor).Gate(sensor);

    public static RangeBins Of(SensorDescription sensor)
    {
        var axis = RangeAxis.Of(sensor);
        (int first, int end) = axis.Gate(sensor);
        int merged = (int)Math.Max(Math.Min(Pulse.SigmaBins(sensor) / LeastSigmaBins, (end - first) / FewestBins), 1);
        double offsetMetres = axis.NearestMetres + ((first + ((merged - 1) / 2.0)) * sensor.BinWidthMetres);
        return new(first, end, merged, offsetMetres, merged * sensor.BinWidthMetres);
    }
}
