using SpadFast.Engine.Hosting;
using SpadFast.Engine.Simulation;
using SpadFast.Engine.Sources;
using Xunit.Abstractions;

namespace SpadFast.Engine.Tests.Cpu;

/// <summary>Whole runs at each width. Sums run in another order, which can tip a pixel at a depth edge to the other surface.</summary>
public class VectorWidthTests(ITestOutputHelper output)
{
    private const double ToleranceMetres = 1e-4, ToleranceOfConfidence = 0.01, ShareWithin = 0.999;

    private static readonly Dictionary<string, (SimulationOptions Simulation, int Rate)> Captures = new()
    {
        ["movers"] = (new() { Guides = 4 }, 2),
        ["few photons"] = (new() { Guides = 4, Scene = SceneKind.Shift, PhotonsPerPixel = 4, SignalToBackground = 4 }, 1),
        ["vl53l8"] = (new() { Guides = 4, Sensor = SensorPresets.Vl53l8, PhotonsPerPixel = 400 }, 1),
    };

    public static TheoryData<string> Names => [.. Captures.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void Every_width_gives_the_same_depth(string name)
    {
        var capture = MemoryCapture.Load(new SimulatedCapture(Captures[name].Simulation));
        (float[][] Depth, float[][] Confidence) Run(int bits) =>
            BatchRun.Collect(capture, new() { Backend = Backend.Cpu, VectorBits = bits, Rate = Captures[name].Rate });
        (float[][] depth, float[][] confidence) = Run(512);
        Assert.All([256, 128], bits =>
        {
            (float[][] otherDepth, float[][] otherConfidence) = Run(bits);
            double depthShare = Share(depth, otherDepth, ToleranceMetres);
            double confidenceShare = Share(confidence, otherConfidence, ToleranceOfConfidence);
            output.WriteLine($"{bits} against 512 bits: {depthShare:P3} of depths and {confidenceShare:P3} of confidences agree");
            Assert.InRange(Math.Min(depthShare, confidenceShare), ShareWithin, 1);
        });
    }

    private static double Share(float[][] maps, float[][] others, double tolerance) =>
        maps.SelectMany(map => map).Zip(others.SelectMany(map => map))
            .Average(pair => Math.Abs(pair.First - pair.Second) <= tolerance ? 1 : 0);
}
