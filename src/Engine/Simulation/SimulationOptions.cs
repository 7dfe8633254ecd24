namespace SpadFast.Engine.Simulation;

/// <summary>The built-in scenes.</summary>
internal enum SceneKind
{
    /// <summary>Objects that move, turn and change range on their own, in a still room.</summary>
    Movers,

    /// <summary>A crowded still life that moves as a whole, as in the paper's simulation.</summary>
    Shift,

    /// <summary>Pitched blades that turn before a wall.</summary>
    Fan,

    /// <summary>A ray-traced room in colour, with floor and furniture in perspective, and a camera that moves.</summary>
    Room,
}

/// <summary>Motion in one guide period: guide pixels across and down, and metres away.</summary>
internal readonly record struct SceneSpeed(double XPixels, double YPixels, double ZMetres)
{
    public static SceneSpeed operator *(double factor, SceneSpeed speed) =>
        new(factor * speed.XPixels, factor * speed.YPixels, factor * speed.ZMetres);
}

/// <summary>What to simulate. The same options give the same capture.</summary>
internal sealed record SimulationOptions
{
    /// <summary>Photons are drawn one by one, which bounds how many are practical.</summary>
    public const double MaxPhotonsPerPixel = 1e6;

    /// <summary>Also sets M, the frame format, interleaving, the corners, and the faults that an owner would know.</summary>
    public SensorDescription Sensor { get; init; } = SensorPresets.Small;

    public SceneKind Scene { get; init; }

    /// <summary>A picture with depth that takes the still life's place, for <see cref="SceneKind.Shift"/>.</summary>
    public DepthPicture? Picture { get; init; }

    /// <summary>A scene of the caller's, in place of <see cref="Scene"/>, <see cref="Speed"/> and <see cref="Sky"/>.</summary>
    public IScene? CustomScene { get; init; }

    /// <summary>Photon frames fill the periods between the guides, or one period after a single guide.</summary>
    public int Guides { get; init; } = 7;

    /// <summary>Mean detections of a sound pixel in a guide period, signal and background together, for the scene at time 0.</summary>
    /// <remarks>Glass and fog add to them, and pile-up in summed histograms takes from them.</remarks>
    public double PhotonsPerPixel { get; init; } = 64;

    /// <summary>Signal over background photons that reach the array. Infinity means no background.</summary>
    public double SignalToBackground { get; init; } = 16;

    /// <summary>Of the whole scene, of the fastest mover or of the fan's tips. Null means the scene's usual speed.</summary>
    public SceneSpeed? Speed { get; init; }

    /// <summary>Whether the top of the backdrop is open sky, which returns nothing and has NaN as its truth.</summary>
    public bool Sky { get; init; }

    /// <summary>The fraction of pixels whose dark counts add five times the mean photon rate.</summary>
    public double HotPixelFraction { get; init; }

    /// <summary>The fraction of pixels that never fire.</summary>
    public double DeadPixelFraction { get; init; }

    /// <summary>Standard deviation of the camera's noise, in grey levels of 255.</summary>
    public double GuideNoise { get; init; } = 1.5;

    public int Seed { get; init; } = 1;

    public RigFaults Faults { get; init; } = new();

    /// <summary>The scene sets the laser's brightness for the other views too, which have no meaningful guides or truth.</summary>
    public RecordedView View { get; init; }

    /// <summary>The nearest true range that the bins can mean.</summary>
    public double NearestMetres => Sensor.WrapBeforeMetres ?? Sensor.RangeOffsetMetres;

    /// <summary>How far ahead the wall of <see cref="RecordedView.Wall"/> is: about a third of the way through the range.</summary>
    public double WallMetres => Math.Max(Math.Round(NearestMetres + (0.35 * SpanMetres), 3), 0.1 * SpanMetres);

    /// <summary>The angle across the array at that wall: its own or 40 degrees, but narrow enough to keep the corners in range.</summary>
    public double WallDegrees
    {
        get
        {
            double cornerOverAhead = 1 + (0.25 * SpanMetres / WallMetres);
            double cornerOverSide = double.Hypot(1, (double)Sensor.Rows / Sensor.Columns);
            double widest = 2 * double.RadiansToDegrees(Math.Atan(Math.Sqrt((cornerOverAhead * cornerOverAhead) - 1) / cornerOverSide));
            return Math.Round(Math.Min(new RigOptics(Sensor).ArrayDegrees ?? 40, widest), 4);
        }
    }

    /// <summary><see cref="Speed"/> or its default. For the shift scene that is the paper's: 40 of 1024 pixels, and 5 cm.</summary>
    public SceneSpeed ResolvedSpeed => Speed ?? Scene switch
    {
        SceneKind.Shift => new SceneSpeed(Sensor.GuideWidth * 40 / 1024.0, Sensor.GuideWidth * 40 / 1024.0, 0.05),
        SceneKind.Fan => new SceneSpeed(0.05 * Math.Min(Sensor.GuideWidth, Sensor.GuideHeight), 0, 0),
        SceneKind.Room => new SceneSpeed(0.02 * Sensor.GuideWidth, 0, 0),
        _ => new SceneSpeed(0.04 * Sensor.GuideWidth, 0.03 * Sensor.GuideHeight, 0.08),
    };

    private double SpanMetres => Sensor.Bins * Sensor.BinWidthMetres;

    public void Validate()
    {
        ValidateSensor(Sensor);
        ValidateRig(Sensor, Faults);
        double frames = Sensor.FramesPerGuide, ppp = PhotonsPerPixel, hot = HotPixelFraction, dead = DeadPixelFraction;
        (double x, double y, double z) = ResolvedSpeed;
        Require(Guides is >= 1 and <= 1_000_000, $"There are {Guides} guides. Give 1 to 1,000,000.");
        Require(ppp is >= 0 and <= MaxPhotonsPerPixel, $"The photon level is {ppp} a pixel. Give 0 to {MaxPhotonsPerPixel:N0}.");
        Require(
            Sensor.Format != PhotonFormat.Binary || ppp < frames,
            $"{frames} binary frames a guide cannot hold {ppp} photons a pixel. Give fewer photons, more frames, or --binary false.");
        Require(SignalToBackground >= 0, $"The SBR is {SignalToBackground}. Give 0 or more.");
        Require(
            hot >= 0 && dead >= 0 && hot + dead <= 1,
            $"The fractions of hot and dead pixels are {hot} and {dead}. Give fractions from 0 that add up to at most 1.");
        Require(GuideNoise >= 0 && double.IsFinite(GuideNoise), $"The guide's noise is {GuideNoise} grey levels. Give 0 or more.");
        Require(
            Math.Abs(x) <= 1e4 && Math.Abs(y) <= 1e4 && Math.Abs(z) <= 1e4,
            $"The speed is ({x}, {y}, {z}). Give at most 10,000 pixels or metres a guide period.");
    }

    private static void ValidateSensor(SensorDescription sensor)
    {
        static bool Positive(double value) => value > 0 && double.IsFinite(value);
        (int rows, int columns, int bins, double frames) = (sensor.Rows, sensor.Columns, sensor.Bins, sensor.FramesPerGuide);
        Require(
            rows >= 1 && columns >= 1 && bins is >= 1 and <= ushort.MaxValue && (double)rows * columns * bins <= 1 << 28,
            $"The array is {rows} x {columns} with {bins} bins. Give sizes from 1, at most 65,535 bins, and at most 2^28 values in all.");
        Require(
            sensor.GuideWidth is >= 1 and <= 8192 && sensor.GuideHeight is >= 1 and <= 8192,
            $"The guide is {sensor.GuideWidth} x {sensor.GuideHeight}. Give sides of 1 to 8,192 pixels.");
        Require(Positive(sensor.BinWidthMetres), $"The bin width is {sensor.BinWidthMetres} m. Give a positive one.");
        Require(Positive(sensor.PulseSigmaMetres), $"The pulse width is {sensor.PulseSigmaMetres} m. Give a positive one.");
        Require(double.IsFinite(sensor.RangeOffsetMetres), $"The range offset is {sensor.RangeOffsetMetres} m. Give a finite one.");
        Require(frames is > 0 and <= 1e7, $"There are {frames} frames per guide. Give more than 0 and at most 10 million.");
        Require(
            !(sensor.Interleaved && sensor.Format == PhotonFormat.Binary), $"Interleaved read-out needs histograms, not binary frames.");
        Require(ArrayFootprint.Of(sensor).IsConvex, $"The sensor's corners cross or enclose nothing. Give them in order around the array.");
    }

    private static void ValidateRig(SensorDescription sensor, RigFaults faults)
    {
        static void Within(double value, double least, double most, string what) =>
            Require(value >= least && value <= most, $"{what} is {value}. Give {least:G6} to {most:G6}.");
        double nearest = sensor.RangeOffsetMetres, span = sensor.Bins * sensor.BinWidthMetres;
        (double x, double y, double z) = sensor.ArrayOffsetMetres;
        Within(faults.SkewBins, 0, sensor.Bins / 4.0, "The timing skew in bins");
        Within(faults.UnevenBins, 0, 1, "The unevenness of the bins");
        Within(faults.TailMetres, 0, span, "The pulse's tail in metres");
        Within(faults.Glass, 0, 100, "The cover glass's return");
        Within(faults.Fog, 0, 100, "The fog's return");
        Within(faults.HotRowFraction, 0, 1, "The fraction of hot rows");
        Within(sensor.PulsesPerFrame, 0, 1e12, "The number of pulses for each frame");
        Within(sensor.WrapBeforeMetres ?? nearest, nearest, nearest + span, "The range in metres before which returns wrap");
        Within(sensor.PhotonLagPeriods, -1000, 1000, "The photons' lag in guide periods");
        double apart = double.Hypot(x, double.Hypot(y, z));
        Within(apart, 0, Math.Max(nearest, 0) + (span / 10), "The array's distance from the camera in metres");
        bool glassInRange = nearest < RigFaults.GlassMetres && nearest + span > RigFaults.GlassMetres;
        Require(
            faults.Glass == 0 || sensor.WrapBeforeMetres is not null || glassInRange,
            $"A cover glass is at {RigFaults.GlassMetres} m, outside the bins, which start at {nearest} m. Give a range offset of 0.");
        Require(
            sensor.PulsesPerFrame == 0 || sensor.Format == PhotonFormat.Histogram,
            $"Pulses for each frame are for histograms. Add --binary false.");
        Require(sensor.Lens is not null || (x, y, z) == (0, 0, 0), $"The array's offset needs the camera's lens.");
        Require(new RigOptics(sensor).IsUsable, $"The lens distorts so much that the guide's corners see nothing. Give less distortion.");
    }

    private static void Require(bool holds, FormattableString message)
    {
        if (!holds)
        {
            throw new InvalidInputException(FormattableString.Invariant(message));
        }
    }
}
