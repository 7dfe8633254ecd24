using SpadFast.Engine;
using SpadFast.Engine.Hosting;
using SpadFast.Engine.Metrics;
using SpadFast.Engine.Simulation;
using SpadFast.Engine.Sources;

namespace SpadFast.Benchmarks.Accuracy;

/// <summary>What each step is worth: the error on several scenes with that one step left out.</summary>
internal static class StepsBenchmark
{
    private static readonly EngineOptions Full = new() { Backend = Backend.Cpu };

    private static readonly EngineOptions Guided = Full with { BuiltInPrior = BuiltInPrior.Guided };

    private static readonly (string Name, SimulationOptions Options)[] Scenes =
    [
        ("Room", new() { Sensor = SensorPresets.Paper, Scene = SceneKind.Room }),
        ("Movers", new() { Sensor = SensorPresets.Paper }),
        ("Sparse", new() { Sensor = SensorPresets.Paper, Scene = SceneKind.Shift, PhotonsPerPixel = 4, SignalToBackground = 256 }),
        ("Receding", new()
        {
            Sensor = SensorPresets.Paper,
            Scene = SceneKind.Shift,
            PhotonsPerPixel = 16,
            SignalToBackground = 4,
            Speed = new(-20, 10, 0.2),
        }),
        ("Fan", new() { Sensor = SensorPresets.Quantic4x4, Scene = SceneKind.Fan, PhotonsPerPixel = 600, SignalToBackground = 2 }),
        ("VL53L8", new() { Sensor = SensorPresets.Vl53l8, PhotonsPerPixel = 3000, SignalToBackground = 4 }),
        ("Daylight", new()
        {
            Sensor = SensorPresets.KestrelRaw with { FramesPerGuide = 400 },
            PhotonsPerPixel = 340,
            SignalToBackground = 0.15,
        }),
    ];

    private static readonly Variant[] Variants =
    [
        new("Full method", Full),
        new("Naive", Full with { Method = ReconstructionMethod.Naive }),
        new("No alignment", Full with { Alignment = Alignment.None }),
        new("No range motion", Full with { Alignment = Alignment.Xy }),
        new("Two passes", Full with { Iterations = 2 }),
        new("No half pixels", Full with { Ablation = Ablation.HalfPixels }),
        new("All bins carried", Full with { Ablation = Ablation.BinSelection }),
        new("No later period", Full with { Ablation = Ablation.LaterPeriod }),
        new("No flow check", Full with { Ablation = Ablation.Trust }),
        new("No wide filter", Full with { Ablation = Ablation.WideFilter }),
        new("No over-relaxation", Full with { Ablation = Ablation.OverRelaxation }),
        new("The paper's shares", Full, WithPaperShares),
        new("No pile-up correction", Full, capture => capture with { Sensor = capture.Sensor with { PileUp = false } }),
        new("Guided prior", Guided),
        new("Guided, no fine cells", Guided with { Ablation = Ablation.FineCells }),
        new("Guided, no unmixing", Guided with { Ablation = Ablation.Unmixing }),
        new("Guided, no equalising", Guided with { Ablation = Ablation.Equalising }),
        new("Guided, no polishing", Guided with { Ablation = Ablation.Polishing }),
        new("Guided, plain upsampling", Guided with { Ablation = Ablation.GuidedUpsampling }),
        new("Guided, the paper's blend", Guided with { Mu = 1 }),
        new("Guided, the paper's loop", Guided with { Paper = true }),
    ];

    public static bool Run()
    {
        (MemoryCapture Capture, float[][] Truth)[] scenes = [.. Scenes.Select(scene => SimulatedCapture.InMemory(scene.Options))];
        Console.WriteLine("RMSE in cm, and percent of pixels within 3 cm.\n");
        Console.WriteLine($"| | {string.Join(" | ", Scenes.Select(scene => scene.Name))} |");
        Console.WriteLine($"|{string.Concat(Enumerable.Repeat(" --- |", Scenes.Length + 1))}");
        foreach (Variant variant in Variants)
        {
            IEnumerable<string> cells = scenes
                .Select(scene => (scene.Truth, Capture: variant.Change?.Invoke(scene.Capture) ?? scene.Capture))
                .Select(scene => DepthScore.Of(BatchRun.Collect(scene.Capture, variant.Options).Depth, scene.Truth))
                .Select(score => $"{100 * score.RmseMetres:F1}, {100 * score.Within3Cm:F1}%");
            Console.WriteLine($"| {variant.Name} | {string.Join(" | ", cells)} |");
        }

        return true;
    }

    /// <summary>
    /// The paper puts a period's first frame at one guide and its last at the next. Here they stay just inside, as times must differ.
    /// </summary>
    private static MemoryCapture WithPaperShares(MemoryCapture capture)
    {
        int frames = (int)capture.Sensor.FramesPerGuide;
        double Share(int frame) => frames == 1 ? 0.5 : (double)(frame % frames) / (frames - 1);
        double Time(int frame) => capture.Sensor.GuidePeriodSeconds * ((frame / frames) + double.Lerp(1e-4, 1 - 1e-4, Share(frame)));
        return capture with { PhotonTimes = [.. Enumerable.Range(0, capture.PhotonTimes.Length).Select(Time)] };
    }

    private sealed record Variant(string Name, EngineOptions Options, Func<MemoryCapture, MemoryCapture> Change = null);
}
