using SpadFast.Engine;
using SpadFast.Engine.Cuda;
using SpadFast.Engine.Hosting;
using SpadFast.Engine.Hosting.Checks;
using SpadFast.Engine.Operations;
using SpadFast.Engine.Simulation;
using SpadFast.Engine.Sizes;
using SpadFast.Tests.Operations;

namespace SpadFast.Cuda.Tests;

/// <summary>The choice of back end, and what the double's faults do to an engine.</summary>
public class FaultTests
{
    private static readonly SensorDescription Sensor =
        BackendTrial.TinyScene.Sensor with { Rows = 3, Columns = 3, GuideWidth = 12, GuideHeight = 12 };

    private static readonly EngineOptions OnCuda = new() { Backend = Backend.Cuda };

    [SkippableFact]
    public void Auto_takes_a_device_that_passes_its_self_check()
    {
        TestDevice.Open().Dispose();
        SelfCheck.Forget();
        using var engine = new DepthEngine(Sensor);
        Assert.Equal(Backend.Cuda, engine.Backend);
        Assert.Contains("passed its self-check", engine.BackendReason, StringComparison.Ordinal);
    }

    [SkippableTheory]
    [InlineData(BuiltInPrior.Auto, false)]
    [InlineData(BuiltInPrior.Guided, false)]
    [InlineData(BuiltInPrior.Auto, true)]
    public void The_self_check_is_one_small_map_and_is_not_repeated(BuiltInPrior prior, bool paper)
    {
        long Launches()
        {
            long before = TestDevice.Get("launches");
            new DepthEngine(Sensor, OnCuda with { BuiltInPrior = prior, Paper = paper }).Dispose();
            return TestDevice.Get("launches") - before;
        }

        SelfCheck.Forget();
        Assert.InRange(Launches(), 1, 200);
        Assert.Equal(0, Launches());
    }

    [SkippableFact]
    public void Auto_leaves_a_short_capture_on_the_cpu_without_opening_the_device()
    {
        long streams = TestDevice.Get("streamsCreated");
        Assert.Matches("^Cpu: .*too short", Choice(new() { Extent = (8, 800) }));
        Assert.Equal(streams, TestDevice.Get("streamsCreated"));
        Assert.StartsWith("Cuda", Choice(new() { Extent = (8, 800), Backend = Backend.Cuda }), StringComparison.Ordinal);
        Assert.StartsWith("Cuda", Choice(new() { Extent = (80, 8000), OutputGuides = (3, 4) }), StringComparison.Ordinal);
    }

    [SkippableFact]
    public void Auto_leaves_a_prior_that_cannot_use_the_device_on_the_cpu()
    {
        TestDevice.RequireDouble();
        using var prior = new CpuOnlyPrior();
        Assert.Equal("Cpu: it has no CUDA build", Choice(new() { Prior = prior }));
    }

    [SkippableFact]
    public void A_plan_that_does_not_fit_goes_to_the_cpu_or_is_refused_at_once()
    {
        EngineOptions auto = new() { Iterations = 20 }, forced = auto with { Backend = Backend.Cuda };
        long plannedBytes = DepthEngine.PlanMemory(SensorPresets.Paper, auto).CudaDeviceBytes;
        using (TestDevice.With("memoryBytes", 2 * plannedBytes))
        {
            Assert.StartsWith("Cuda", Choice(auto), StringComparison.Ordinal);
        }

        using (TestDevice.With("memoryBytes", plannedBytes + (16 << 20)))
        {
            Assert.Matches(@"^Cpu: .*needs \d+ MiB, and \d+ MiB are free", Choice(auto));
            Assert.StartsWith("Cuda", Choice(forced), StringComparison.Ordinal);
        }

        using (TestDevice.With("memoryBytes", plannedBytes - (16 << 20)))
        {
            Assert.Contains("--iterations 3", Assert.Throws<DeviceException>(() => Choice(forced)).Message);
        }

        TestDevice.AssertNothingIsHeld();
    }

    [SkippableFact]
    public void Doctors_trial_has_every_operation_and_each_fails_if_its_kernels_do_nothing()
    {
        using IDisposable fault = TestDevice.With("skipKernels", 1);
        var agreements = BackendTrial.CompareAll(() => new CudaBackend(TestDevice.Open(), null), BackendTrial.AwkwardCaptures());
        Assert.Equal(OperationCase.Operations, BackendTrial.Failures(agreements).Order());
    }

    [SkippableTheory]
    [InlineData("devices", 0, typeof(MissingDependencyException), "sees no device")]
    [InlineData("newestPtx", 40, typeof(MissingDependencyException), "update the driver")]
    [InlineData("capability", 35, typeof(MissingDependencyException), "compute capability 3.5")]
    [InlineData("skipKernels", 1, typeof(DeviceException), "failed its self-check")]
    [InlineData("memoryBytes", 100_000, typeof(DeviceException), "out of memory")]
    [InlineData("refuseLaunch", 9, typeof(DeviceException), "could not launch")]
    [InlineData("crashLaunch", 9, typeof(DeviceException), "CUDA_ERROR_ILLEGAL_ADDRESS")]
    public void An_unfit_device_is_an_error_if_asked_for_and_else_the_reason_for_the_cpu(
        string setting, long value, Type error, string words)
    {
        SelfCheck.Forget();
        using (TestDevice.With(setting, value))
        {
            Assert.Contains(words, Assert.Throws(error, () => new DepthEngine(Sensor, OnCuda)).Message, StringComparison.Ordinal);
        }

        using (TestDevice.With(setting, value))
        {
            using var engine = new DepthEngine(Sensor);
            Assert.Equal(Backend.Cpu, engine.Backend);
            Assert.Contains(words, engine.BackendReason, StringComparison.Ordinal);
        }

        TestDevice.AssertNothingIsHeld();
    }

    [SkippableFact]
    public void Each_allocation_may_fail_without_a_leak()
    {
        TestDevice.RequireDouble();
        new DepthEngine(Sensor, OnCuda).Dispose(); // The self-check needs kernels that run.
        using IDisposable skipping = TestDevice.With("skipKernels", 1);
        long before = TestDevice.Get("allocations");
        Stream();
        Assert.All(Enumerable.Range(1, (int)(TestDevice.Get("allocations") - before)), failing =>
        {
            using IDisposable fault = TestDevice.With("failAllocation", failing);
            Assert.Contains("out of memory", Assert.Throws<DeviceException>(Stream).Message, StringComparison.Ordinal);
            TestDevice.AssertNothingIsHeld();
        });

        static void Stream()
        {
            using var engine = new DepthEngine(Sensor, OnCuda with { Iterations = 2 });
            for (var host = new SteadyHost(engine); !host.Step();)
            {
            }
        }
    }

    [SkippableTheory]
    [InlineData("refuseLaunch", 1)]
    [InlineData("refuseLaunch", 40)]
    [InlineData("crashLaunch", 1)]
    [InlineData("crashLaunch", 40)]
    public void A_launch_that_fails_in_mid_stream_gives_no_map_then_or_later(string fault, int launch)
    {
        TestDevice.RequireDouble();
        using (var engine = new DepthEngine(Sensor, OnCuda with { Profiler = launch == 1 ? null : new Profiler() }))
        {
            var host = new SteadyHost(engine);
            while (!host.Step())
            {
            }

            Array.Fill(host.Depth, -1);
            using (TestDevice.With(fault, launch))
            {
                Assert.Throws<DeviceException>(() => host.Step());
            }

            Assert.Throws<DeviceException>(() => engine.Receive(host.Depth, new float[host.Depth.Length], out _));
            Assert.All(host.Depth, depth => Assert.Equal(-1, depth));
        }

        TestDevice.AssertNothingIsHeld();
    }

    private static string Choice(EngineOptions options)
    {
        using IBackend backend = Choices.Backend(new Layout(SensorPresets.Paper, options), options, out string reason);
        return $"{backend.Kind}: {reason}";
    }

    private sealed class CpuOnlyPrior : DepthPrior
    {
        public override string Name => "test";

        internal override string WhyNotOnCuda => "it has no CUDA build";

        protected override void Dispose(bool disposing)
        {
        }
    }
}
