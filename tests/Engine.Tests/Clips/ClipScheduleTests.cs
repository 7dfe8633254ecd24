using SpadFast.Engine.Hosting;
using SpadFast.Engine.Metrics;
using SpadFast.Engine.Simulation;
using SpadFast.Engine.Sources;

namespace SpadFast.Engine.Tests.Clips;

public sealed class ClipScheduleTests
{
    private static readonly SensorDescription Tiny = SensorPresets.Small with { Rows = 6, Columns = 8, GuideWidth = 32, GuideHeight = 24 };
    private static readonly EngineOptions Paper = new() { Paper = true, Backend = Backend.Cpu, Threads = 1 };

    [Theory]
    [InlineData(1, new[] { 1 })]
    [InlineData(2, new[] { 2 })]
    [InlineData(6, new[] { 6 })]
    [InlineData(7, new[] { 6, 2 })]
    [InlineData(14, new[] { 6, 6, 4 })]
    public void Clips_of_six_overlap_by_one_guide(int guides, int[] clips)
    {
        using var prior = new ScriptedPrior((_, frame, _) => frame);

        var maps = prior.Run(ScriptedPrior.Capture(guides, 2, (_, _) => 20), new());

        Assert.Equal(clips, prior.Clips);
        Assert.Equal(Enumerable.Range(0, guides), maps.Select(map => (int)map.Info.Index));
        Assert.Equal(new[] { 0, 1, 2, 3, 4, 5, 1, 2, 3, 4, 5, 1, 2, 3 }[..guides], maps.Select(map => (int)Math.Round(100 * map.Depth[0])));
    }

    [Theory]
    [InlineData(true, 1)]
    [InlineData(false, 1)]
    [InlineData(true, 2)]
    [InlineData(false, 3)]
    public void Parts_give_the_bits_of_the_whole(bool paper, int rate)
    {
        MemoryCapture capture = SimulatedCapture.InMemory(new SimulationOptions { Sensor = Tiny, Guides = 13 }).Capture;
        EngineOptions options = Paper with { Paper = paper, Mu = 0.5, Rate = rate, Iterations = 4 };

        (float[][] depth, float[][] confidence) = BatchRun.Collect(capture, options with { Threads = 3 });
        var parts = new[] { (0, 1), (1, 5), (5, 6), (6, 7), (7, 11), (11, 12), (12, 13) }.Select(
            part => BatchRun.Collect(capture, options, part)).ToArray();

        Assert.Equal((12 * rate) + 1, depth.Length);
        Assert.Equal(depth, parts.SelectMany(part => part.Depth));
        Assert.Equal(confidence, parts.SelectMany(part => part.Confidence));
    }

    [Theory]
    [InlineData(true, 1)]
    [InlineData(false, 1)]
    [InlineData(true, 2)]
    public void It_beats_the_naive_method_and_gains_by_range_motion(bool paper, int rate)
    {
        var (capture, truth) = SimulatedCapture.InMemory(
            new SimulationOptions { Scene = SceneKind.Shift, Speed = new(6, 6, 0.15), Guides = 7 }, rate);
        EngineOptions options = Paper with { Paper = paper, Mu = 1, Rate = rate };
        DepthScore Score(EngineOptions chosen) => DepthScore.Of(BatchRun.Collect(capture, chosen).Depth, truth);

        DepthScore full = Score(options), flat = Score(options with { Alignment = Alignment.Xy });
        DepthScore naive = Score(new() { Method = ReconstructionMethod.Naive, Rate = rate });

        Assert.True(
            full.RmseMetres < naive.RmseMetres && full.Within3Cm > naive.Within3Cm && full.Within5Cm > naive.Within5Cm,
            $"{full}; naive: {naive}");
        Assert.True(full.Within3Cm > flat.Within3Cm + 0.05, $"{full}; xy: {flat}");
    }

    [Fact]
    public void A_heavy_model_holds_the_depth_of_the_first_pass()
    {
        MemoryCapture capture = SimulatedCapture.InMemory(
            new SimulationOptions { Sensor = Tiny, Scene = SceneKind.Shift, Speed = new(0, 0, 0.15), Guides = 4 }).Capture;
        float[][] first = BatchRun.Collect(capture, Paper with { Iterations = 1 }).Depth;
        double Kept(double mu) => DepthScore.Of(BatchRun.Collect(capture, Paper with { Iterations = 2, Mu = mu }).Depth, first).Within3Cm;

        Assert.InRange(Kept(0), 0, Kept(100) - 0.3);
    }

    [Theory]
    [InlineData(1, 1, 3, 64)]
    [InlineData(6, 8, 1, 64)]
    [InlineData(6, 8, 3, 0)]
    public void One_pixel_one_guide_and_darkness_give_finite_depth(int rows, int columns, int guides, double photons)
    {
        SensorDescription sensor = Tiny with { Rows = rows, Columns = columns };
        MemoryCapture capture = SimulatedCapture.InMemory(new() { Sensor = sensor, Guides = guides, PhotonsPerPixel = photons }).Capture;

        (float[][] depth, float[][] confidence) = BatchRun.Collect(capture, Paper);

        Assert.All(depth.SelectMany(map => map), metres => Assert.InRange(metres, -0.1, 5.6));
        Assert.Equal(photons > 0, confidence.SelectMany(map => map).Max() >= 0.5);
    }

    [Fact]
    public void A_clip_that_was_cancelled_starts_again_and_maps_come_within_the_stated_delay()
    {
        MemoryCapture capture = ScriptedPrior.Capture(13, 1, (_, _) => 20);
        using var cancellation = new CancellationTokenSource();
        using var prior = new ScriptedPrior((pass, frame, _) =>
        {
            cancellation.Cancel();
            return (10 * frame) + pass;
        });
        using var engine = new DepthEngine(capture.Sensor, Paper with { Prior = prior, InTimeOrder = true, QueueGuides = 16 });
        float[] depth = new float[32 * 32], confidence = new float[32 * 32];
        int received = 0;
        for (int guide = 0; guide < 12; guide++)
        {
            engine.PushGuide(capture.Guides[guide], guide);
            engine.PushHistogram(capture.Histograms[guide], guide + 0.5);
            if (guide == engine.DelayGuides)
            {
                Assert.Throws<OperationCanceledException>(() => engine.Receive(depth, confidence, out _, cancellation: cancellation.Token));
            }

            for (; engine.Receive(depth, confidence, out _) == ReceiveStatus.Map; received++)
            {
                Assert.Equal((0.1 * (received > 5 ? received - 5 : received)) + 0.02, depth[0], 1e-6);
            }

            Assert.True(received > guide - engine.DelayGuides);
        }

        Assert.Equal([6, 6, 6], prior.Clips);
    }

    [Fact]
    public void The_naive_method_refuses_the_loops_options() =>
        Assert.Contains(
            "no loop",
            Assert.Throws<InvalidInputException>(() => new DepthEngine(Tiny, Paper with { Method = ReconstructionMethod.Naive })).Message,
            StringComparison.Ordinal);
}
