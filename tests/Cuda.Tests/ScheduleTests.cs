using SpadFast.Engine;
using SpadFast.Engine.Cuda;
using SpadFast.Engine.Hosting;
using SpadFast.Engine.Hosting.Checks;
using SpadFast.Engine.Metrics;
using SpadFast.Engine.Operations;
using SpadFast.Engine.Simulation;
using SpadFast.Engine.Sources;
using SpadFast.Interop;

namespace SpadFast.Cuda.Tests;

/// <summary>Whole reconstructions on the device: their results, and what they ask of the driver.</summary>
public class ScheduleTests
{
    private static readonly EngineOptions OnCuda = new() { Backend = Backend.Cuda };
    private static readonly SensorDescription Tiny = BackendTrial.TinyScene.Sensor;
    private static readonly SensorDescription Zones =
        Tiny with { Format = PhotonFormat.Histogram, FramesPerGuide = 4, Rows = 4, Columns = 4 };

    private static readonly Dictionary<string, (SensorDescription Sensor, EngineOptions Options)> Setups = new()
    {
        ["binary"] = (Tiny, BackendTrial.Sliding),
        ["guided"] = (Tiny, BackendTrial.Guided),
        ["colour, two levels"] = (Zones with { GuideWidth = 93, GuideHeight = 101 }, BackendTrial.Sliding),
        ["published"] = (Tiny, BackendTrial.InClips),
        ["interleaved"] = (Zones with { Interleaved = true, GuideWidth = 61, GuideHeight = 47 }, new()),
        ["gated and askew"] = (Tiny with { GateNearMetres = 1, Corners = new(new(50, 2), new(3, 1), new(4, 27), new(49, 26)) }, new()),
        ["beside a lens"] = (Tiny with { Lens = new(60, 60, 26, 14, -0.1, 0, 0, 0, 0), ArrayOffsetMetres = new(0.05, 0.01, 0) }, new()),
        ["naive"] = (Tiny, new() { Method = ReconstructionMethod.Naive }),
    };

    public static TheoryData<string> SetupNames => [.. Setups.Keys];

    [SkippableTheory]
    [MemberData(nameof(SetupNames))]
    public void A_run_agrees_with_the_cpu_at_each_operation_and_at_its_end(string setup)
    {
        using CudaDevice device = TestDevice.Open();
        (SensorDescription sensor, EngineOptions options) = Setups[setup];
        MemoryCapture capture = Simulate(sensor, guides: 3);
        capture = setup.StartsWith("colour", StringComparison.Ordinal) ? BackendTrial.Tinted(capture) : capture;
        Dictionary<string, Agreement> agreements = BackendTrial.Compare(new CudaBackend(device, null, ownsDevice: false), capture, options);
        Assert.Empty(BackendTrial.Failures(agreements));
        Assert.True(agreements[options.UsesLearnedPrior ? "PlacePixels" : "Upsample"].Values > sensor.GuideWidth * sensor.GuideHeight);

        float[][] cuda = BatchRun.Collect(capture, options with { Backend = Backend.Cuda }).Depth;
        float[][] cpu = BatchRun.Collect(capture, options with { Backend = Backend.Cpu }).Depth;
        Assert.InRange(DepthScore.Of(cuda, cpu).Within3Cm, 0.99, 1);
    }

    [SkippableFact]
    public void A_part_has_the_same_bits_as_the_whole_run()
    {
        TestDevice.Open().Dispose();
        MemoryCapture capture = Simulate(Tiny, guides: 7);
        EngineOptions options = OnCuda with { Iterations = 2 };
        (float[][] depth, float[][] confidence) = BatchRun.Collect(capture, options);
        (float[][] partDepth, float[][] partConfidence) = BatchRun.Collect(capture, options, (3, 5));
        Assert.Equal(depth[3..5], partDepth);
        Assert.Equal(confidence[3..5], partConfidence);
    }

    [SkippableFact]
    public void An_engine_uses_one_blocking_stream_and_pinned_copies_and_frees_everything()
    {
        string[] names = ["streamsCreated", "nonBlockingStreams", "defaultStreamUses", "pageableCopies"];
        long[] before = [.. names.Select(TestDevice.Get)];
        SelfCheck.Forget();
        BatchRun.Collect(Simulate(Tiny, guides: 3), OnCuda with { Profiler = new Profiler() });
        Assert.Equal([1, 0, 0, 0], names.Select(TestDevice.Get).Zip(before, (now, then) => now - then));
        TestDevice.AssertNothingIsHeld();
    }

    /// <summary>With three passes, the stopping rule has nothing to decide.</summary>
    [SkippableTheory]
    [InlineData("paper")]
    [InlineData("vl53l8")]
    public void After_warm_up_a_map_has_one_wait_and_few_launches_and_copies_and_allocates_nothing(string preset)
    {
        SensorDescription sensor = preset == "paper" ? SensorPresets.Paper : SensorPresets.Vl53l8;
        using var engine = new DepthEngine(sensor, new EngineOptions { ToleranceMetres = 0 }, Unchecked());
        using IDisposable skipping = TestDevice.With("skipKernels", 1);
        var host = new SteadyHost(engine);
        for (int frame = 0; frame < engine.DelayGuides + 3; frame++)
        {
            host.Step();
        }

        string[] names = ["launches", "waits", "allocations", "bytesUp", "bytesDown"];

        // A histogram goes up as a list of its filled bins, and this host fills them all.
        int pixelBytes = sensor.Format == PhotonFormat.Binary ? 2 : 8 * (sensor.Bins + 1);
        long photonBytes = (long)sensor.FramesPerGuide * sensor.Rows * sensor.Columns * pixelBytes;
        long guideBytes = sensor.GuideWidth * sensor.GuideHeight, mapBytes = 4 * guideBytes;
        for (int frame = 0; frame < 4; frame++)
        {
            long[] before = [.. names.Select(TestDevice.Get)];
            long managedBytes = GC.GetAllocatedBytesForCurrentThread();
            bool received = host.Step();
            Assert.Equal((true, managedBytes), (received, GC.GetAllocatedBytesForCurrentThread()));
            long[] used = [.. names.Select(TestDevice.Get).Zip(before, (now, then) => now - then)];
            Assert.InRange(used[0], 1, 70);
            Assert.Equal([1, 0], used[1..3]);

            // The guide goes up as the bytes that it came in. Beside the frame's data go only
            // the tables of slices, and the changes that the stopping rule reads.
            Assert.InRange(used[3], guideBytes, guideBytes + photonBytes + 8192);
            Assert.InRange(used[4] - (2 * mapBytes), 0, 4 * engine.MaxIterations);
        }
    }

    /// <summary>Auto counts on this when it decides whether a job fits.</summary>
    [SkippableTheory]
    [InlineData(BuiltInPrior.Learned, false)]
    [InlineData(BuiltInPrior.Guided, false)]
    [InlineData(BuiltInPrior.Guided, true)]
    public void A_run_takes_at_most_half_as_much_again_as_its_plan(BuiltInPrior prior, bool paper)
    {
        var options = new EngineOptions { BuiltInPrior = prior, Paper = paper };
        using var engine = new DepthEngine(SensorPresets.Paper, options, Unchecked());
        using IDisposable skipping = TestDevice.With("skipKernels", 1);
        for (var host = new SteadyHost(engine); !host.Step();)
        {
        }

        Assert.InRange((double)TestDevice.Get("deviceBytes") / DepthEngine.PlanMemory(engine.Sensor, options).CudaDeviceBytes, 0.8, 1.5);
    }

    [SkippableFact]
    public void Events_time_every_stage_on_the_stream_without_more_waits()
    {
        MemoryCapture capture = Simulate(Tiny, guides: 3);
        long Waits(Profiler profiler)
        {
            CudaBackend backend = Unchecked(profiler);
            BatchRun.Collect(capture, new EngineOptions(), backend: backend);
            return backend.Traffic.Waits;
        }

        var profiler = new Profiler(keepSpans: true);
        Assert.Equal(Waits(null), Waits(profiler));
        Stage[] stages =
        [
            Stage.Transfer, Stage.Binning, Stage.Guide, Stage.Flow, Stage.RangeMotion,
            Stage.Warp, Stage.DataStep, Stage.Prior, Stage.Network, Stage.Stopping, Stage.Upsample,
        ];
        Assert.All(stages, stage => Assert.True(profiler[stage] is { Seconds: > 0, Bytes: > 0 }, $"{stage}: {profiler[stage]}"));
        Assert.All(profiler.Spans(), span => Assert.True(span.Thread == -1 && span.EndTicks >= span.StartTicks));
    }

    private static CudaBackend Unchecked(Profiler profiler = null) => new(TestDevice.Open(), profiler);

    private static MemoryCapture Simulate(SensorDescription sensor, int guides) =>
        MemoryCapture.Load(new SimulatedCapture(BackendTrial.TinyScene with { Sensor = sensor, Guides = guides }));
}
