using SpadFast.Engine.Cpu;
using SpadFast.Engine.Operations;
using SpadFast.Engine.Simulation;
using SpadFast.Engine.Sources;

namespace SpadFast.Engine.Hosting.Checks;

/// <summary>Tries a back end on the real schedule and a simulated scene. Each method disposes the back ends that it uses.</summary>
internal static class BackendTrial
{
    /// <summary>The plain result is the CPU's, on one thread and at its narrowest vectors.</summary>
    public const int PlainBits = 128;

    /// <summary>Odd sizes, pile-up and bad pixels.</summary>
    public static SimulationOptions TinyScene { get; } = new()
    {
        Sensor = SensorPresets.Small with
        {
            Rows = 7,
            Columns = 13,
            Bins = 41,
            BinWidthMetres = 0.13,
            PulseSigmaMetres = 0.1,
            GuideWidth = 53,
            GuideHeight = 29,
            PileUp = true,
        },
        Guides = 2,
        PhotonsPerPixel = 40,
        HotPixelFraction = 0.03,
        DeadPixelFraction = 0.03,
    };

    public static EngineOptions Sliding { get; } = new() { Rate = 2, Iterations = 3 };

    public static EngineOptions Guided { get; } = Sliding with { BuiltInPrior = BuiltInPrior.Guided };

    public static EngineOptions InClips { get; } = new() { Paper = true, Iterations = 2 };

    /// <summary>Between them, these use every operation.</summary>
    private static EngineOptions[] Loops => [Sliding, Guided, InClips];

    /// <summary>Binary frames with a guide of grey floats, and histograms with one of colour bytes.</summary>
    public static ICaptureSource[] AwkwardCaptures()
    {
        SensorDescription histograms = TinyScene.Sensor with { Format = PhotonFormat.Histogram, FramesPerGuide = 4 };
        return [Simulate(TinyScene), Tinted(Simulate(TinyScene with { Sensor = histograms }))];

        static MemoryCapture Simulate(SimulationOptions scene) => MemoryCapture.Load(new SimulatedCapture(scene));
    }

    /// <summary>How well each operation agrees with the plain result, over all the loops and captures.</summary>
    public static Dictionary<string, Agreement> CompareAll(
        Func<IBackend> create, ICaptureSource[] captures, CancellationToken cancellation = default) =>
        captures.SelectMany(capture => Loops.SelectMany(options => Compare(create(), capture, options, cancellation)))
            .AggregateBy(entry => entry.Key, default(Agreement), (sum, entry) => sum + entry.Value).ToDictionary();

    /// <summary>How well each operation agrees with the plain result.</summary>
    public static Dictionary<string, Agreement> Compare(
        IBackend candidate, ICaptureSource capture, EngineOptions options, CancellationToken cancellation = default)
    {
        var lockstep = new LockstepBackend(CpuBackend.Create(threads: 1, vectorBits: PlainBits), candidate);
        using var run = new BatchRun(capture, options, backend: lockstep);
        run.Run((_, _, _) => { }, cancellation);
        return lockstep.Agreements;
    }

    /// <summary>The mean seconds of one call of each operation, in a second run.</summary>
    public static Dictionary<string, double> Time(
        Func<Profiler, IBackend> create, ICaptureSource capture, CancellationToken cancellation = default)
    {
        Dictionary<string, double> seconds = [];
        foreach (EngineOptions options in Loops)
        {
            var profiler = new Profiler();
            var timing = new TimingBackend(create(profiler), profiler);
            using var run = new BatchRun(capture, options, backend: timing);
            run.Run((_, _, _) => { }, cancellation);
            timing.Times.Clear();
            run.Run((_, _, _) => { }, cancellation);
            foreach ((string name, var time) in timing.Times)
            {
                seconds.TryAdd(name, time.Seconds / time.Calls);
            }
        }

        return seconds;
    }

    public static string[] Failures(Dictionary<string, Agreement> agreements) =>
        [.. agreements.Where(entry => !entry.Value.Holds).Select(entry => entry.Key)];

    /// <summary>With colour guides: orange where the greys are light, and blue where they are dark.</summary>
    public static MemoryCapture Tinted(MemoryCapture capture)
    {
        float white = capture.Guides.Max(greys => greys.Max());
        byte[][] colours = Array.ConvertAll(capture.Guides, greys => greys.SelectMany(grey => Colour(grey / white)).ToArray());
        return capture with { StoredGuides = (new GuideFormat(GuideValue.Byte, 3), colours) };

        static byte[] Colour(float light) => [(byte)(255 * light), (byte)(160 * light), (byte)(90 - (60 * light))];
    }
}
