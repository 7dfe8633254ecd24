using SpadFast.Engine;

namespace SpadFast.Formats.Captures;

/// <summary>Why a pixel is ignored. These numbers are stored in calibration files.</summary>
internal enum PixelFault : byte
{
    None = 0,
    Hot = 1,
    Dead = 2,

    /// <summary>It counts light, but did not see the wall where the others did.</summary>
    Untimed = 3,

    /// <summary>A table that the user gave marks it.</summary>
    Listed = 4,
}

/// <summary>What was measured of one array. A table is empty if it was not measured or shows no fault.</summary>
/// <remarks>A table of bins is [row, column, bin], or [bin] if all pixels are alike. Its bins are in the recorded order.</remarks>
internal sealed record RigCalibration
{
    /// <summary>Bins whose widths differ by less than this fraction are the same.</summary>
    public const double BinWidthTolerance = 0.002;

    /// <summary>What messages call it.</summary>
    public string Name { get; init; } = CaptureKeys.Calibration;

    public required int Rows { get; init; }

    public required int Columns { get; init; }

    /// <summary>The sensor's bins, or 0 if only the photons of the recordings said how many there are.</summary>
    public required long SensorBins { get; init; }

    /// <summary>The sensor's bin at which the tables start. Arrival times leave out the empty bins before it.</summary>
    public long FirstBin { get; init; }

    /// <summary>The bins of the tables.</summary>
    public required int Bins { get; init; }

    public required double BinWidthMetres { get; init; }

    /// <summary>The range_offset_m against which the pixels' offsets were measured.</summary>
    public double RangeOffsetMetres { get; init; }

    public bool BinsReversed { get; init; }

    /// <summary>The pulses of a frame in which the fixed returns were measured, or 0 if unknown.</summary>
    public double PulsesPerFrame { get; init; }

    /// <summary>[row, column].</summary>
    public float[] PixelOffsetsMetres { get; init; } = [];

    /// <summary>1 is an even bin.</summary>
    public float[] BinWidths { get; init; } = [];

    /// <summary>Photons a frame.</summary>
    public float[] FixedReturns { get; init; } = [];

    /// <summary>[row, column] of <see cref="PixelFault"/>.</summary>
    public byte[] BadPixels { get; init; } = [];

    /// <summary>One value a bin from near to far, with a peak of 1.</summary>
    public float[] PulseShape { get; init; } = [];

    /// <summary>The description with these tables in it. A pulse shape that it already has is kept.</summary>
    public SensorDescription ApplyTo(SensorDescription sensor) => ApplyTo(sensor, firstBin: 0, sensor.Bins);

    /// <param name="sensor">The description.</param>
    /// <param name="firstBin">The sensor's bin that is the description's bin 0.</param>
    /// <param name="sensorBins">As <see cref="SensorBins"/>.</param>
    public SensorDescription ApplyTo(SensorDescription sensor, long firstBin, long sensorBins)
    {
        RequireSameSensor(sensor, sensorBins);
        double exposure = PulsesPerFrame > 0 && sensor.PulsesPerFrame > 0 ? sensor.PulsesPerFrame / PulsesPerFrame : 1;
        float countsPerPhoton = sensor.Format == PhotonFormat.Binary ? 1 : (float)(exposure * sensor.CountsPerPhoton);
        BinSpan own = new(FirstBin, Bins), wanted = new(firstBin, sensor.Bins);
        float[] fixedCounts = Array.ConvertAll(own.Recut(FixedReturns, wanted, outside: 0), photons => photons * countsPerPhoton);
        return PixelTables.AddTo(sensor, PixelOffsetsMetres, BadPixels) with
        {
            RelativeBinWidths = BinWidths.Length > 0 ? own.Recut(BinWidths, wanted, outside: 1) : sensor.RelativeBinWidths,
            FixedReturns = fixedCounts.Length > 0 ? fixedCounts : sensor.FixedReturns,
            PulseShape = sensor.PulseShape.IsEmpty ? PulseShape : sensor.PulseShape,
        };
    }

    private void RequireSameSensor(SensorDescription sensor, long sensorBins)
    {
        static string Shape(int rows, int columns, long bins) => $"{rows} x {columns} pixels{(bins > 0 ? $" with {bins} bins" : "")}";
        const string Advice = "Calibrate this sensor, with the settings of this capture.";
        if ((Rows, Columns) != (sensor.Rows, sensor.Columns) || (SensorBins > 0 && sensorBins > 0 && SensorBins != sensorBins))
        {
            string own = Shape(Rows, Columns, SensorBins), other = Shape(sensor.Rows, sensor.Columns, sensorBins);
            throw Refusal.Of(Name, $"this calibration is of another shape: {own}, but the capture has {other}. {Advice}");
        }

        if (Math.Abs((BinWidthMetres / sensor.BinWidthMetres) - 1) > BinWidthTolerance)
        {
            throw Refusal.Of(
                Name, $"this calibration has bins of {BinWidthMetres:G6} m, but the capture's are {sensor.BinWidthMetres:G6} m. {Advice}");
        }

        if (BinsReversed != sensor.BinsReversed && PixelOffsetsMetres.Length > 0)
        {
            throw Refusal.Of(
                Name,
                $"this calibration was made {(BinsReversed ? "with" : "without")} bins_reversed, unlike the capture. Make them agree.");
        }
    }
}
