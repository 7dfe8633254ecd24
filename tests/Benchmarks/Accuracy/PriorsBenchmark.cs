using SpadFast.Engine;
using SpadFast.Engine.Hosting;
using SpadFast.Engine.Metrics;
using SpadFast.Engine.Simulation;
using SpadFast.Engine.Sources;

namespace SpadFast.Benchmarks.Accuracy;

/// <summary>The learned prior beside the guided one, each scene pooled over a few seeds.</summary>
internal static class PriorsBenchmark
{
    private const int Seeds = 3;

    private static readonly SimulationOptions Room = new()
    {
        Sensor = SensorPresets.Paper with
        {
            Rows = 30,
            Columns = 40,
            GuideWidth = 640,
            GuideHeight = 480,
            Format = PhotonFormat.Histogram,
            FramesPerGuide = 10,
        },
        Scene = SceneKind.Room,
        PhotonsPerPixel = 400,
        SignalToBackground = 4,
        Guides = 5,
    };

    private static readonly SimulationOptions Flat = new() { Sensor = SensorPresets.Paper, Guides = 5 };

    private static readonly (string Name, SimulationOptions Options)[] Scenes =
    [
        ("Room, 40 x 30 array, 400 ppp", Room),
        ("The same at 16 ppp", Room with { PhotonsPerPixel = 16, SignalToBackground = 2 }),
        ("The same at three times the pace", Room with { Speed = 3 * Room.ResolvedSpeed }),
        ("Room, VL53L8", Room with { Sensor = SensorPresets.Vl53l8, PhotonsPerPixel = 3000 }),
        ("Flat movers, paper's sensor", Flat),
        ("Flat still life, 4 ppp", Flat with { Scene = SceneKind.Shift, PhotonsPerPixel = 4, SignalToBackground = 256 }),
        ("Fan, QuantIC4x4", Workload.Quantic.Simulation with { PhotonsPerPixel = 600, SignalToBackground = 2 }),
    ];

    public static bool Run()
    {
        Console.WriteLine("Mean error in cm, and percent of pixels over 5 cm off.");
        Report.Table("Scene", "Naive", "Guided", "Learned");
        EngineOptions[] methods =
        [
            new() { Method = ReconstructionMethod.Naive },
            new() { BuiltInPrior = BuiltInPrior.Guided },
            new() { BuiltInPrior = BuiltInPrior.Learned },
        ];
        foreach ((string name, SimulationOptions options) in Scenes)
        {
            var trials = Enumerable.Range(1, Seeds).Select(seed => SimulatedCapture.InMemory(options with { Seed = seed })).ToArray();
            Report.Row([name, .. methods.Select(method => Errors(trials, method with { Backend = Backend.Cpu }))]);
        }

        return true;
    }

    private static string Errors((MemoryCapture Capture, float[][] Truth)[] trials, EngineOptions method)
    {
        float[][] depth = [.. trials.SelectMany(trial => BatchRun.Collect(trial.Capture, method).Depth)];
        DepthScore score = DepthScore.Of(depth, [.. trials.SelectMany(trial => trial.Truth)]);
        return $"{100 * score.MeanErrorMetres:F2}, {100 * (1 - score.Within5Cm):F1}%";
    }
}
