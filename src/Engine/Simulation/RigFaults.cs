namespace SpadFast.Engine.Simulation;

/// <summary>What a simulated array looks at: the scene, or one of the views that a calibration needs.</summary>
internal enum RecordedView
{
    Scene,
    LaserOff,
    Empty,
    Wall,
}

/// <summary>
/// The faults of a simulated rig that its owner does not know. Those that an owner can tell the engine are in the sensor's description:
/// pile-up in sums, wrap, reversed bins, lag, the lens and the array's offset.
/// </summary>
internal sealed record RigFaults
{
    public const double GlassMetres = 0.1;

    /// <summary>The fraction of a return's photons that come late, if the pulse has a tail.</summary>
    public const double LateFraction = 0.4;

    /// <summary>Each pixel's timing is off by this much (RMS): partly by row, partly by column, and partly on its own.</summary>
    public double SkewBins { get; init; }

    /// <summary>Bin widths differ by this fraction (RMS), alike in all pixels.</summary>
    public double UnevenBins { get; init; }

    /// <summary>The mean delay of the photons that come late.</summary>
    public double TailMetres { get; init; }

    /// <summary>A cover glass returns this many times the scene's signal photons, more on one side of the array.</summary>
    public double Glass { get; init; }

    /// <summary>Fog returns this many times the scene's signal photons, from a hump that fades with range.</summary>
    public double Fog { get; init; }

    /// <summary>The fraction of rows in which every pixel is hot.</summary>
    public double HotRowFraction { get; init; }
}
