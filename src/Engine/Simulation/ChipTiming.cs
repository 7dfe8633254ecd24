namespace SpadFast.Engine.Simulation;

/// <summary>How a simulated array turns a range into a bin. Its faults follow from the seed, so all its recordings have the same.</summary>
internal sealed class ChipTiming
{
    private readonly SensorDescription sensor;

    // Where each uneven bin starts, and the last one ends, in even bins from the centre of bin 0. Empty for even bins.
    private readonly double[] edges = [];

    public ChipTiming(SimulationOptions options)
    {
        sensor = options.Sensor;
        if (options.Faults.SkewBins > 0)
        {
            SkewBins = Scaled(DrawSkew(new SeededRandom(options.Seed, RandomStream.Timing, 0)), options.Faults.SkewBins);
        }

        if (options.Faults.UnevenBins > 0)
        {
            double[] teeth = Scaled(DrawComb(new SeededRandom(options.Seed, RandomStream.Timing, 1)), options.Faults.UnevenBins);
            double[] widths = Array.ConvertAll(teeth, tooth => Math.Max(1 + tooth, 0.1));
            double mean = widths.Average(), edge = -0.5;
            BinWidths = Array.ConvertAll(widths, width => width / mean);
            edges = [edge, .. BinWidths.Select(width => edge += width)];
        }
    }

    /// <summary>[row, column]: how many bins late each pixel is. Empty if none is.</summary>
    public double[] SkewBins { get; } = [];

    /// <summary>From near to far, where 1 is even. Empty if all are.</summary>
    public double[] BinWidths { get; } = [];

    /// <summary>The bin, from near to far, of a photon that comes back from a range, or -1 if there is none.</summary>
    public int BinOf(int pixel, double metres)
    {
        double place = ((metres - sensor.RangeOffsetMetres) / sensor.BinWidthMetres) + (SkewBins.Length > 0 ? SkewBins[pixel] : 0);
        return BinAt(sensor.WrapBeforeMetres is null ? place : place - (sensor.Bins * Math.Floor((place + 0.5) / sensor.Bins)));
    }

    /// <summary>The bin of a photon that is as likely at any time.</summary>
    public int AnyBin(ref SeededRandom random) =>
        edges.Length == 0 ? random.Below(sensor.Bins) : BinAt((random.Uniform() * sensor.Bins) - 0.5);

    /// <summary>The values less their mean, with that RMS.</summary>
    private static double[] Scaled(double[] values, double rms)
    {
        double mean = values.Average(), spread = Math.Sqrt(values.Average(value => (value - mean) * (value - mean)));
        return Array.ConvertAll(values, value => spread > 0 ? (value - mean) * rms / spread : 0);
    }

    private int BinAt(double place)
    {
        double bin = edges.Length == 0 ? Math.Round(place)
            : Array.BinarySearch(edges, place) is int found && found >= 0 ? found
            : ~found - 1;
        return bin >= 0 && bin < sensor.Bins ? (int)bin : -1;
    }

    // The clock reaches each row later than the last, and each column through its own buffer.
    private double[] DrawSkew(SeededRandom random)
    {
        double[] skew = new double[sensor.Rows * sensor.Columns];
        for (int column = 0; column < sensor.Columns; column++)
        {
            double buffer = random.Normal();
            for (int row = 0; row < sensor.Rows; row++)
            {
                skew[(row * sensor.Columns) + column] = (3.0 * row / sensor.Rows) + buffer + random.Normal();
            }
        }

        return skew;
    }

    // A timer's fine stages repeat, so its errors do, and its clock's two halves are unequal.
    private double[] DrawComb(SeededRandom random)
    {
        const int Stages = 8;
        double[] stages = new double[Stages];
        for (int stage = 0; stage < Stages; stage++)
        {
            stages[stage] = random.Normal() + (stage % 2 == 0 ? 1 : -1);
        }

        return [.. Enumerable.Range(0, sensor.Bins).Select(bin => stages[bin % Stages])];
    }
}
