namespace SpadFast.Engine.Simulation;

/// <summary>
/// The paper's image model: counts are Poisson with mean r g(z - d) + b, averaged over each pixel's footprint.
/// Photons are drawn one by one: each probes a random point of its pixel and returns with that point's reflectivity.
/// </summary>
internal sealed class PhotonSampler
{
    private const double HotRateOverMean = 5, GlassUnevenness = 0.6;
    private const int InterleavedGroups = 4;

    private readonly SimulationOptions options;
    private readonly SensorDescription sensor;
    private readonly IScene scene;
    private readonly RigOptics optics;

    // Mean photons of a pixel in a frame.
    private readonly double hotPerFrame, glassPerFrame, fogPerFrame;

    // Of the wall, which is as bright as the scene.
    private readonly float meanReflectivity;
    private readonly double wallSlopePerPixel;

    public PhotonSampler(SimulationOptions options, IScene scene)
    {
        (this.options, sensor, this.scene) = (options, options.Sensor, scene);
        (optics, Timing, Pixels) = (new RigOptics(sensor), new ChipTiming(options), DrawHealth(options));
        double[] reflectivity = MeanReflectivities();
        double mean = reflectivity.Average(), backgroundFraction = 1 / (1 + options.SignalToBackground);
        double probesPerArrival = mean > 0 ? (1 - backgroundFraction) / mean : 0;
        double arrivals = options.PhotonsPerPixel / sensor.FramesPerGuide * (sensor.Interleaved ? InterleavedGroups : 1);
        if (sensor.Format == PhotonFormat.Binary)
        {
            arrivals = ArrivalsThatFire(arrivals, [.. reflectivity.Select(r => (r * probesPerArrival) + backgroundFraction)]);
        }

        // With the laser off, a lamp makes up for its light. A calibration is recorded in clear air.
        RecordedView view = options.View;
        double signal = view == RecordedView.LaserOff ? 0 : arrivals * (1 - backgroundFraction);
        ProbesPerFrame = view is RecordedView.Scene or RecordedView.Wall ? arrivals * probesPerArrival : 0;
        BackgroundPerFrame = view == RecordedView.LaserOff ? arrivals : arrivals * backgroundFraction;
        (glassPerFrame, fogPerFrame) = (signal * options.Faults.Glass, view == RecordedView.Scene ? signal * options.Faults.Fog : 0);
        (hotPerFrame, meanReflectivity) = (arrivals * HotRateOverMean, (float)mean);
        wallSlopePerPixel = 2 * Math.Tan(double.DegreesToRadians(options.WallDegrees) / 2) / sensor.Columns;
    }

    private interface IDetector
    {
        void Detect(int pixel, int bin, ref SeededRandom random);
    }

    /// <summary>Mean signal photons in a frame of a pixel whose reflectivity is 1.</summary>
    public double ProbesPerFrame { get; }

    /// <summary>Mean background photons in a frame of a pixel, over all bins.</summary>
    public double BackgroundPerFrame { get; }

    /// <summary>No pixel's mean photons in a frame exceed this.</summary>
    public double MostPerFrame => ProbesPerFrame + BackgroundPerFrame + fogPerFrame + ((1 + GlassUnevenness) * glassPerFrame)
        + (Pixels.Contains(PixelHealth.Hot) ? hotPerFrame : 0);

    public ChipTiming Timing { get; }

    /// <summary>[row, column].</summary>
    public PixelHealth[] Pixels { get; }

    public void DrawHistogram(long frame, double periods, Span<float> counts)
    {
        counts.Clear();
        var detector = new Counter(counts, sensor.Bins);
        SeededRandom random = Draw(frame, periods, ref detector);
        for (int pixel = 0; pixel < Pixels.Length && (sensor.PulsesPerFrame > 0 || sensor.BinsReversed); pixel++)
        {
            Span<float> histogram = counts.Slice(pixel * sensor.Bins, sensor.Bins);
            if (sensor.PulsesPerFrame > 0)
            {
                KeepFirstOfEachPulse(histogram, sensor.PulsesPerFrame, ref random);
            }

            if (sensor.BinsReversed)
            {
                histogram.Reverse();
            }
        }
    }

    public void DrawBinaryFrame(long frame, double periods, Span<ushort> bins)
    {
        bins.Fill(ushort.MaxValue);
        var detector = new Latch(bins, sensor.PileUp);
        Draw(frame, periods, ref detector);
        foreach (ref ushort bin in sensor.BinsReversed ? bins : [])
        {
            bin = bin == ushort.MaxValue ? bin : (ushort)(sensor.Bins - 1 - bin);
        }
    }

    private static PixelHealth[] DrawHealth(SimulationOptions options)
    {
        (int rows, int columns) = (options.Sensor.Rows, options.Sensor.Columns);
        SeededRandom byPixel = new(options.Seed, RandomStream.BadPixels), byRow = new(options.Seed, RandomStream.BadPixels, 1);
        var pixels = new PixelHealth[rows * columns];
        for (int row = 0; row < rows; row++)
        {
            bool hotRow = byRow.Uniform() < options.Faults.HotRowFraction;
            foreach (ref PixelHealth health in pixels.AsSpan(row * columns, columns))
            {
                double draw = byPixel.Uniform();
                health = hotRow || draw < options.HotPixelFraction ? PixelHealth.Hot
                    : 1 - draw <= options.DeadPixelFraction ? PixelHealth.Dead
                    : PixelHealth.Sound;
            }
        }

        return pixels;
    }

    /// <summary>From near to far, each photon belongs to any pulse alike, and counts if that pulse has had none yet.</summary>
    private static void KeepFirstOfEachPulse(Span<float> histogram, double pulses, ref SeededRandom random)
    {
        double fired = 0;
        foreach (ref float count in histogram)
        {
            double before = fired;
            for (int photon = 0; photon < count; photon++)
            {
                fired += random.Uniform() * pulses >= fired ? 1 : 0;
            }

            count = (float)(fired - before);
        }
    }

    /// <summary>The mean arrival rate at which the given fraction of pixels fire: a binary pixel misses all photons but one.</summary>
    private static double ArrivalsThatFire(double fraction, double[] relativeRates)
    {
        const double Saturated = 100;
        double low = 0, high = Saturated;
        for (int step = 0; step < 50; step++)
        {
            double middle = (low + high) / 2;
            (low, high) = relativeRates.Average(rate => 1 - Math.Exp(-middle * rate)) < fraction ? (middle, high) : (low, middle);
        }

        return low;
    }

    /// <summary>Detects a frame's photons in bins from near to far. Returns the frame's stream of random numbers, to go on with.</summary>
    private SeededRandom Draw<T>(long frame, double periods, ref T detector)
        where T : IDetector, allows ref struct
    {
        const int FrameBits = 48;
        var random = new SeededRandom(options.Seed, RandomStream.Photons, frame + ((long)options.View << FrameBits));
        SceneView view = scene.At(periods);

        // One Poisson process runs through all pixels, so an empty pixel costs no random number.
        double wait = random.Exponential();
        for (int row = 0, pixel = 0; row < sensor.Rows; row++)
        {
            for (int column = 0; column < sensor.Columns; column++, pixel++)
            {
                bool skipped = sensor.Interleaved && (row % 2 * 2) + (column % 2) != frame % InterleavedGroups;
                if (skipped || Pixels[pixel] == PixelHealth.Dead)
                {
                    continue;
                }

                // The pixel's stretch of the process is divided among the scene, the glass, the fog and steady light.
                double glow = glassPerFrame == 0 ? 0 : 1 + (GlassUnevenness * (sensor.Columns - 1 - (2 * column)) / sensor.Columns);
                double glassEnd = ProbesPerFrame + (glassPerFrame * glow), fogEnd = glassEnd + fogPerFrame;
                double rate = fogEnd + BackgroundPerFrame + (Pixels[pixel] == PixelHealth.Hot ? hotPerFrame : 0);
                for (; wait < rate; wait += random.Exponential())
                {
                    int bin = wait < ProbesPerFrame ? Probe(view, row, column, ref random)
                        : wait < glassEnd ? Return(pixel, RigFaults.GlassMetres, ref random)
                        : wait < fogEnd ? Return(pixel, FogRange(ref random), ref random)
                        : Timing.AnyBin(ref random);
                    if (bin >= 0)
                    {
                        detector.Detect(pixel, bin, ref random);
                    }
                }

                wait -= rate;
            }
        }

        return random;
    }

    /// <summary>The bin of one laser photon, or -1 if it is absorbed or out of range.</summary>
    private int Probe(SceneView view, int row, int column, ref SeededRandom random)
    {
        (double y, double x) = (row + random.Uniform(), column + random.Uniform());
        Surface surface = options.View == RecordedView.Wall ? Wall(y, x) : Look(view, y, x);
        return random.Uniform() >= surface.Reflectivity ? -1 : Return((row * sensor.Columns) + column, surface.DepthMetres, ref random);
    }

    private int Return(int pixel, double metres, ref SeededRandom random)
    {
        metres += sensor.PulseSigmaMetres * random.Normal();
        bool late = options.Faults.TailMetres > 0 && random.Uniform() < RigFaults.LateFraction;
        return Timing.BinOf(pixel, late ? metres + (options.Faults.TailMetres * random.Exponential()) : metres);
    }

    /// <summary>The beam enters the array's view gradually, and then fades. The top is a tenth of the way through the bins.</summary>
    private double FogRange(ref SeededRandom random) =>
        sensor.RangeOffsetMetres + ((random.Exponential() + random.Exponential()) * sensor.Bins * sensor.BinWidthMetres / 10);

    private Surface Look(SceneView view, double row, double column) =>
        optics.FromArray(view, (float)(column / sensor.Columns), (float)(row / sensor.Rows));

    private Surface Wall(double row, double column)
    {
        double offAxis = wallSlopePerPixel * double.Hypot(column - (sensor.Columns / 2.0), row - (sensor.Rows / 2.0));
        return new Surface(0, meanReflectivity, (float)(options.WallMetres * double.Hypot(1, offAxis)));
    }

    private double[] MeanReflectivities()
    {
        var means = new double[sensor.Rows * sensor.Columns];
        int side = Math.Max(2, (int)Math.Sqrt(32768.0 / means.Length));
        SceneView view = scene.At(0);
        for (int pixel = 0; pixel < means.Length; pixel++)
        {
            (int row, int column) = Math.DivRem(pixel, sensor.Columns);
            for (int point = 0; point < side * side; point++)
            {
                double down = ((point / side) + 0.5) / side, across = ((point % side) + 0.5) / side;
                means[pixel] += Look(view, row + down, column + across).Reflectivity / (side * side);
            }
        }

        return means;
    }

    private readonly ref struct Counter(Span<float> counts, int bins) : IDetector
    {
        private readonly Span<float> counts = counts;

        public void Detect(int pixel, int bin, ref SeededRandom random) => counts[(pixel * bins) + bin]++;
    }

    /// <summary>Keeps one photon a pixel: the earliest under pile-up, else any with equal chance.</summary>
    private ref struct Latch(Span<ushort> bins, bool pileUp) : IDetector
    {
        private readonly Span<ushort> bins = bins;
        private int arrivals;

        public void Detect(int pixel, int bin, ref SeededRandom random)
        {
            arrivals = bins[pixel] == ushort.MaxValue ? 1 : arrivals + 1;
            if (pileUp ? bin < bins[pixel] : random.Below(arrivals) == 0)
            {
                bins[pixel] = (ushort)bin;
            }
        }
    }
}

/// <summary>The state of one pixel of a simulated array.</summary>
internal enum PixelHealth
{
    Sound,
    Hot,
    Dead,
}
