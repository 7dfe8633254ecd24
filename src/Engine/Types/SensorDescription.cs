namespace SpadFast.Engine;

/// <summary>What one photon frame holds.</summary>
public enum PhotonFormat
{
    /// <summary>Counts, as [row, column, bin].</summary>
    Histogram = 0,

    /// <summary>
    /// The bin of each pixel's one photon, as [row, column]. A value of <see cref="SensorDescription.Bins"/> or more means none.
    /// </summary>
    Binary = 1,
}

/// <summary>A point in the guide. (0, 0) is the outer corner of its first pixel.</summary>
/// <param name="X">Pixels to the right.</param>
/// <param name="Y">Pixels down.</param>
public readonly record struct GuidePoint(double X, double Y);

/// <summary>Where the array's four outer corners lie in the guide. Any convex outline works, mirrored or turned.</summary>
/// <param name="Origin">The corner at the first row and first column.</param>
/// <param name="RowEnd">The corner at the first row and last column.</param>
/// <param name="Opposite">The corner at the last row and last column.</param>
/// <param name="ColumnEnd">The corner at the last row and first column.</param>
public readonly record struct SensorCorners(GuidePoint Origin, GuidePoint RowEnd, GuidePoint Opposite, GuidePoint ColumnEnd);

/// <summary>
/// The camera's lens in OpenCV's model, as calibrateCamera reports it. Unlike in a <see cref="GuidePoint"/>, a pixel's centre is a whole
/// number here, so the middle of a guide 640 pixels wide is 319.5.
/// </summary>
/// <param name="FocalX">The focal length in pixels across: the matrix's [0, 0].</param>
/// <param name="FocalY">The focal length in pixels down: [1, 1].</param>
/// <param name="CentreX">The column that looks straight ahead: [0, 2].</param>
/// <param name="CentreY">The row that looks straight ahead: [1, 2].</param>
/// <param name="K1">Radial distortion, times the radius squared. Below 0 is barrel distortion.</param>
/// <param name="K2">Radial distortion, times the radius to the fourth power.</param>
/// <param name="P1">The first tangential distortion.</param>
/// <param name="P2">The second tangential distortion.</param>
/// <param name="K3">Radial distortion, times the radius to the sixth power.</param>
public readonly record struct CameraLens(
    double FocalX,
    double FocalY,
    double CentreX,
    double CentreY,
    double K1 = 0,
    double K2 = 0,
    double P1 = 0,
    double P2 = 0,
    double K3 = 0);

/// <summary>A place in the camera's frame, in metres from its centre of view.</summary>
/// <param name="X">To the right.</param>
/// <param name="Y">Down.</param>
/// <param name="Z">Ahead.</param>
public readonly record struct CameraPoint(double X, double Y, double Z);

/// <summary>The SPAD array and the camera beside it.</summary>
/// <remarks>
/// Tables of pixels and bins are laid out as frames are pushed, whatever <see cref="BinsReversed"/> and <see cref="WrapBeforeMetres"/>
/// say. An empty table means that the rig does not have that fault. The engine reads the tables once, when it is made.
/// </remarks>
public sealed record SensorDescription
{
    /// <summary>Rows of the array.</summary>
    public required int Rows { get; init; }

    /// <summary>Columns of the array.</summary>
    public required int Columns { get; init; }

    /// <summary>Range bins, 1 to 65,535.</summary>
    public required int Bins { get; init; }

    /// <summary>Range of one bin, c t / 2.</summary>
    public required double BinWidthMetres { get; init; }

    /// <summary>Standard deviation of the laser pulse, as a range. With <see cref="PulseShape"/>, that shape's width is used.</summary>
    public required double PulseSigmaMetres { get; init; }

    /// <summary>Width of a guide frame in pixels, and so of a depth map.</summary>
    public required int GuideWidth { get; init; }

    /// <summary>Height of a guide frame in pixels, and so of a depth map.</summary>
    public required int GuideHeight { get; init; }

    /// <summary>The usual time between two guides. It sizes the queues and tells a missing frame; time stamps place each frame.</summary>
    public required double GuidePeriodSeconds { get; init; }

    /// <summary>The usual number of photon frames in a guide period. It may be fractional.</summary>
    public required double FramesPerGuide { get; init; }

    /// <summary>What one photon frame holds.</summary>
    public PhotonFormat Format { get; init; }

    /// <summary>Range of the centre of the nearest bin: bin 0, or the last with <see cref="BinsReversed"/>.</summary>
    public double RangeOffsetMetres { get; init; }

    /// <summary>Returns nearer than this are ignored.</summary>
    public double GateNearMetres { get; init; } = double.NegativeInfinity;

    /// <summary>Returns farther than this are ignored.</summary>
    public double GateFarMetres { get; init; } = double.PositiveInfinity;

    /// <summary>
    /// A measured pulse, one value a bin from near to far, whose highest value marks a surface's range. Empty means Gaussian.
    /// </summary>
    public ReadOnlyMemory<float> PulseShape { get; init; }

    /// <summary>Whether an all-zero histogram means that the pixel was not read in that frame.</summary>
    public bool Interleaved { get; init; }

    /// <summary>Whether a binary frame records only the earliest photon, which the engine then corrects for.</summary>
    public bool PileUp { get; init; } = true;

    /// <summary>What one photon adds to a histogram, for counts that were scaled. It sets the noise level.</summary>
    public double CountsPerPhoton { get; init; } = 1;

    /// <summary>
    /// Where the array looks, in pixels of the guide as it is pushed. With <see cref="ArrayOffsetMetres"/>, where it sees things that are
    /// far away. Null means the whole guide.
    /// </summary>
    public SensorCorners? Corners { get; init; }

    /// <summary>What each pixel adds to the true range, as [row, column].</summary>
    public ReadOnlyMemory<float> PixelOffsetsMetres { get; init; }

    /// <summary>
    /// How much of a steady light each bin counts, where 1 is an even bin and 0 one that never counts. It is [row, column, bin], or [bin]
    /// when all pixels are alike.
    /// </summary>
    public ReadOnlyMemory<float> RelativeBinWidths { get; init; }

    /// <summary>
    /// The mean counts that the cover glass and optics add to one frame, as [row, column, bin], or [bin] when all pixels are alike.
    /// Ambient light is not part of them. They are corrected for pile-up, if frames are, but not for uneven bins.
    /// </summary>
    public ReadOnlyMemory<float> FixedReturns { get; init; }

    /// <summary>Not 0 where a pixel is to be ignored, as [row, column]. Dead and hot pixels are also found from the photons.</summary>
    public ReadOnlyMemory<byte> BadPixels { get; init; }

    /// <summary>
    /// How many laser pulses each histogram sums, when each pulse records only its earliest photon. The engine then corrects for the later
    /// photons that were lost (pile-up). 0 means that none are lost. Binary frames have <see cref="PileUp"/> instead.
    /// </summary>
    public double PulsesPerFrame { get; init; }

    /// <summary>
    /// The bins span one laser period, and a return nearer than this is really one period further. Null means that ranges do not wrap.
    /// The gate applies to the true ranges.
    /// </summary>
    public double? WrapBeforeMetres { get; init; }

    /// <summary>Whether later bins are nearer, as when a photon starts the timer and the laser stops it.</summary>
    public bool BinsReversed { get; init; }

    /// <summary>Photon frames were really taken this many guide periods later than their time stamps say. It may be below 0.</summary>
    public double PhotonLagPeriods { get; init; }

    /// <summary>The camera's lens. Maps stay in the pixels of the guide as it is pushed. Null means no distortion.</summary>
    public CameraLens? Lens { get; init; }

    /// <summary>
    /// The array's centre of view in the camera's frame. Depth is then range from the camera. Unless it is 0, <see cref="Lens"/> is needed
    /// for its focal length.
    /// </summary>
    public CameraPoint ArrayOffsetMetres { get; init; }
}
