using SpadFast.Engine.Cpu;
using SpadFast.Engine.Hosting.Checks;
using SpadFast.Engine.Operations;
using SpadFast.Engine.Simulation;

namespace SpadFast.Engine.Tests.Streaming;

public class MemoryPlanTests
{
    private static readonly SensorDescription Deep = SensorPresets.Paper with { Bins = 2000, Format = PhotonFormat.Histogram };

    [Theory]
    [InlineData(1, false)]
    [InlineData(4, false)]
    [InlineData(2, true)]
    public void The_plan_for_a_card_is_what_an_engine_allocates(int rate, bool paper)
    {
        var options = new EngineOptions { Rate = rate, Paper = paper };
        var card = new CountingCard();
        using var engine = new DepthEngine(SensorPresets.Small, options, card);
        Assert.Equal(card.Bytes, DepthEngine.PlanMemory(SensorPresets.Small, options).CudaDeviceBytes);
    }

    [Fact]
    public void The_papers_size_plans_under_400_mebibytes_and_a_card_takes_most_of_that_over()
    {
        MemoryPlan plan = DepthEngine.PlanMemory(SensorPresets.Paper, OverlapTests.Learned with { Threads = 2 });
        Assert.InRange(plan.CpuBytes, 50 << 20, 400 << 20);
        Assert.InRange(plan.CudaHostBytes, 1, plan.CpuBytes / 2);
        Assert.True(plan.AvailableBytes > plan.CpuBytes);
        Assert.Null(plan.Refusal);
    }

    [Fact]
    public void A_job_that_cannot_fit_is_refused_with_only_the_settings_that_help()
    {
        EngineOptions options = OverlapTests.Learned with
        {
            Backend = Backend.Cpu,
            Iterations = 32,
            Threads = 1,
            MostHostBytes = 100 << 20,
        };
        string message = Assert.Throws<InvalidInputException>(() => new DepthEngine(Deep, options)).Message;
        Assert.Equal(message, DepthEngine.PlanMemory(Deep, options).Refusal);
        Assert.Contains("allows 100 MiB", message);
        Assert.DoesNotContain("--rate", message);
        Assert.Contains("--gate-m", DepthEngine.PlanMemory(Deep with { Bins = 1000 }, options with { Iterations = null }).Refusal);

        long fewerPassesBytes = DepthEngine.PlanMemory(Deep, options with { Iterations = 3 }).CpuBytes;
        Assert.Matches($"({fewerPassesBytes >> 30} GiB|{(fewerPassesBytes >> 20) + 1} MiB) with --iterations 3", message);
    }

    [Fact]
    public void A_job_beyond_any_computer_is_planned_without_taking_its_memory()
    {
        SensorDescription huge = SensorPresets.Paper with { GuideWidth = 16384, GuideHeight = 8192 };
        EngineOptions options = OverlapTests.Learned with { Backend = Backend.Cpu, QueueGuides = 1024 };
        Assert.True(DepthEngine.PlanMemory(huge, options).CpuBytes > 1L << 40);
        Assert.Contains("QueueGuides = 2", Assert.Throws<InvalidInputException>(() => new DepthEngine(huge, options)).Message);
    }

    private sealed unsafe class CountingCard() : InterceptingBackend(CpuBackend.Create(threads: 1))
    {
        public long Bytes { get; private set; }

        public override bool WorksAhead => true;

        public override void* Allocate(long bytes)
        {
            Bytes += bytes;
            return base.Allocate(bytes);
        }

        protected override void Intercept<T>(T operation, Action<IBackend, T> run) => run(Inner, operation);
    }
}
