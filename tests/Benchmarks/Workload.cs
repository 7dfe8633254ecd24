using SpadFast.Engine;
using SpadFast.Engine.Simulation;

namespace SpadFast.Benchmarks;

/// <summary>A set-up of the paper with a moving scene before it.</summary>
internal sealed record Workload(string Name, SimulationOptions Simulation)
{
    public static Workload Paper { get; } = new("Paper's simulation", new() { Sensor = SensorPresets.Paper, Scene = SceneKind.Shift });

    /// <summary>The same range, pulse and photons, timed ten times as finely.</summary>
    public static Workload FineBins { get; } = Paper.Rebinned("1,000 finer bins", SensorPresets.Paper.BinWidthMetres / 10);

    /// <summary>The same bins and photons, with the scene spread over ten times the range.</summary>
    public static Workload LongRange { get; } = Paper.Rebinned("1,000 bins, longer range", SensorPresets.Paper.BinWidthMetres);

    public static Workload Quantic { get; } = new("QuantIC4x4", new() { Sensor = SensorPresets.Quantic4x4, Scene = SceneKind.Fan });

    public static Workload Vl53l8 { get; } = new("VL53L8", new() { Sensor = SensorPresets.Vl53l8, PhotonsPerPixel = 400 });

    public static Workload Kestrel { get; } = new("Kestrel, summed", new()
    {
        Sensor = SensorPresets.Kestrel,
        PhotonsPerPixel = 600,
        SignalToBackground = 0.25,
        Sky = true,
    });

    public static Workload KestrelRaw { get; } = new(
        "Kestrel, raw", Kestrel.Simulation with { Sensor = SensorPresets.KestrelRaw, Guides = 5 });

    public static Workload[] All { get; } = [Paper, FineBins, LongRange, Quantic, Vl53l8, Kestrel, KestrelRaw];

    public SensorDescription Sensor => Simulation.Sensor;

    public double GuideRateHertz => 1 / Sensor.GuidePeriodSeconds;

    private Workload Rebinned(string name, double binWidthMetres) =>
        new(name, Simulation with { Sensor = Sensor with { Bins = 10 * Sensor.Bins, BinWidthMetres = binWidthMetres } });
}
