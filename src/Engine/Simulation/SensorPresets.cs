namespace SpadFast.Engine.Simulation;

/// <summary>The set-ups of Ruget et al. The real sensors' pulse widths and range offsets are typical values, not published ones.</summary>
internal static class SensorPresets
{
    public const double MetresPerPicosecond = 299_792_458e-12 / 2;

    /// <summary>The paper's simulation: 100 binary frames a guide period, without pile-up.</summary>
    public static SensorDescription Paper { get; } = new()
    {
        Rows = 56,
        Columns = 64,
        Bins = 100,
        BinWidthMetres = 0.0552,
        PulseSigmaMetres = 0.04,
        GuideWidth = 1024,
        GuideHeight = 896,
        GuidePeriodSeconds = 1 / 25.0,
        FramesPerGuide = 100,
        Format = PhotonFormat.Binary,
        PileUp = false,
    };

    /// <summary>The paper's simulation cut down to 16 x 20 pixels and a guide 8 times as fine, for quick checks.</summary>
    public static SensorDescription Small { get; } = Paper with { Rows = 16, Columns = 20, GuideWidth = 160, GuideHeight = 128 };

    public static SensorDescription Quantic4x4 { get; } = new()
    {
        Rows = 32,
        Columns = 64,
        Bins = 16,
        BinWidthMetres = 700 * MetresPerPicosecond,
        PulseSigmaMetres = 0.06,
        RangeOffsetMetres = 2.2,
        GuideWidth = 256,
        GuideHeight = 128,
        GuidePeriodSeconds = 1 / 1000.0,
        FramesPerGuide = 1,
    };

    public static SensorDescription Vl53l8 { get; } = new()
    {
        Rows = 8,
        Columns = 8,
        Bins = 144,
        BinWidthMetres = 250 * MetresPerPicosecond,
        PulseSigmaMetres = 0.05,
        GuideWidth = 128,
        GuideHeight = 128,
        GuidePeriodSeconds = 1 / 7.5,
        FramesPerGuide = 4,
        Interleaved = true,
    };

    /// <summary>The Kestrel with its binary frames summed into histograms, as in the paper.</summary>
    public static SensorDescription Kestrel { get; } = new()
    {
        Rows = 32,
        Columns = 32,
        Bins = 100,
        BinWidthMetres = 250 * MetresPerPicosecond,
        PulseSigmaMetres = 0.03,
        RangeOffsetMetres = 323,
        GuideWidth = 500,
        GuideHeight = 500,
        GuidePeriodSeconds = 1 / 25.0,
        FramesPerGuide = 7,
    };

    /// <summary>The Kestrel's binary frames as they leave the sensor, at 150,400 Hz.</summary>
    public static SensorDescription KestrelRaw { get; } = Kestrel with { Format = PhotonFormat.Binary, FramesPerGuide = 150_400 / 25.0 };
}
