using System.Numerics;
using SpadFast.Engine;
using SpadFast.Engine.Registration;
using SpadFast.Engine.Simulation;
using SpadFast.Engine.Sources;

namespace SpadFast.Benchmarks.Accuracy;

/// <summary>How closely sensor_corners "auto" finds arrays placed at random, in all eight orientations and built-in scenes.</summary>
internal static class RegistrationBenchmark
{
    private static readonly (string Name, SensorDescription Sensor, double Ppp, double Sbr)[] Sensors =
    [
        ("Paper", SensorPresets.Paper, 16, 4),
        ("Kestrel", SensorPresets.Kestrel, 150, 0.25),
        ("QuantIC4x4", SensorPresets.Quantic4x4, 600, 2),
        ("VL53L8", SensorPresets.Vl53l8, 3000, 4),
    ];

    /// <summary>Fails if a place that was accepted is more than an array pixel off.</summary>
    public static bool Run()
    {
        Console.WriteLine("The miss is that of the worst corner, in array pixels.\n");
        Console.WriteLine("| Sensor | ppp | SBR | Found | Refused | Median miss | Largest miss |");
        Console.WriteLine("| --- | --- | --- | --- | --- | --- | --- |");
        bool sound = true;
        foreach ((string name, SensorDescription sensor, double ppp, double sbr) in Sensors)
        {
            var options = new SimulationOptions { Sensor = sensor, PhotonsPerPixel = ppp, SignalToBackground = sbr };
            float?[] trials = [.. Orientation.All.Select((orientation, trial) =>
                Miss(options with { Scene = (SceneKind)(trial % 3), Seed = 100 + trial }, orientation))];
            float[] misses = [.. trials.OfType<float>().Order().DefaultIfEmpty(float.NaN)];
            int refused = trials.Count(miss => miss is null);
            string found = $"{trials.Length - refused} | {refused} | {misses[misses.Length / 2]:F2} | {misses[^1]:F2}";
            Console.WriteLine($"| {name} | {ppp} | {sbr} | {found} |");
            sound &= misses[^1] <= 1;
        }

        return sound;
    }

    /// <summary>The array covers 50% to 90% of the largest view that fits, and is turned by up to 5 degrees. Null is a refusal.</summary>
    private static float? Miss(SimulationOptions options, Orientation orientation)
    {
        var random = new SeededRandom(options.Seed, RandomStream.Layout, index: 1);
        Vector2 array = new(options.Sensor.Columns, options.Sensor.Rows);
        Vector2 guide = new(options.Sensor.GuideWidth, options.Sensor.GuideHeight);
        Vector2 turned = Vector2.Abs(orientation.Apply(array));
        float pitch = random.Between(0.5, 0.9) * Math.Min(guide.X / turned.X, guide.Y / turned.Y);
        Vector2 centre = (guide / 2) + ((guide - (pitch * turned)) * new Vector2(random.Between(-0.3, 0.3), random.Between(-0.3, 0.3)));
        var truth = new Placement(orientation, centre, new Vector2(pitch), float.DegreesToRadians(random.Between(-5, 5)));
        SensorCorners corners = truth.Corners(array).ToCorners(point => new GuidePoint(point.X, point.Y));
        var capture = MemoryCapture.Load(new SimulatedCapture(options with { Sensor = options.Sensor with { Corners = corners } }));
        try
        {
            Placement found = Registrar.Find(capture with { Sensor = options.Sensor }).Placement;
            return truth.DistanceTo(found, new BlockGrid(options.Sensor.Rows, options.Sensor.Columns, 1));
        }
        catch (InvalidInputException)
        {
            return null;
        }
    }
}
