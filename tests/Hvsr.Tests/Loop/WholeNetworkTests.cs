using SpadFast.Engine;
using SpadFast.Engine.Hosting;
using SpadFast.Engine.Simulation;
using SpadFast.Engine.Sources;
using SpadFast.Hvsr.Network;

namespace SpadFast.Hvsr.Tests;

/// <summary>The loop with the whole network, untrained, on a tiny array.</summary>
public sealed class WholeNetworkTests : TorchTest
{
    private static readonly SimulationOptions Tiny =
        new() { Sensor = SensorPresets.Paper with { Rows = 2, Columns = 3, GuideWidth = 41, GuideHeight = 23 } };

    private readonly EngineOptions options = new()
    {
        Prior = new HvsrPrior(device => new HvsrNetwork(TestWeights.Seeded, device)),
        Backend = Backend.Cpu,
        Iterations = 2,
        ToleranceMetres = 0,
    };

    [Fact]
    public void Parts_give_the_bits_of_the_whole()
    {
        MemoryCapture capture = SimulatedCapture.InMemory(Tiny with { Guides = 8 }).Capture;

        float[][] whole = BatchRun.Collect(capture, options).Depth;

        Assert.Equal(whole, new[] { (0, 6), (6, 8) }.SelectMany(part => BatchRun.Collect(capture, options, part).Depth));
    }

    [Theory]
    [InlineData(64, 16)]
    [InlineData(90, 0)]
    [InlineData(0, 16)]
    public void A_still_scene_a_flat_ambient_floor_and_darkness_give_finite_maps_at_and_between_guides(
        double photons, double signalToBackground)
    {
        MemoryCapture capture = SimulatedCapture.InMemory(Tiny with
        {
            Guides = 2,
            Speed = new(0, 0, 0),
            GuideNoise = 0,
            PhotonsPerPixel = photons,
            SignalToBackground = signalToBackground,
        }).Capture;

        float[][] depth = BatchRun.Collect(capture, options with { Paper = true, Rate = 2 }).Depth;

        Assert.Equal(3, depth.Length);
        Assert.All(depth.SelectMany(map => map), metres => Assert.InRange(metres, 0, 5.53));
    }
}
