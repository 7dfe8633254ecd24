using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Columns;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Exporters;
using BenchmarkDotNet.Filters;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Loggers;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Perfolizer.Horology;
using SpadFast.Engine.Cpu;
using SpadFast.Engine.Operations;
using SpadFast.Engine.Sizes;
using SpadFast.Tests.Operations;

namespace SpadFast.Benchmarks.Kernels;

/// <summary>Each kernel at each vector width beside its scalar twin, on one thread, at the size of the paper's simulation.</summary>
public class KernelBenchmark
{
    private static CellGrid grid = new(Rows: 56, Columns: 64, CellsPerPixel: 4);

    private IBackend backend;
    private Action call;

    public static IEnumerable<string> Operations => OperationCase.Operations;

    [ParamsSource(nameof(Operations))]
    public string Operation { get; set; }

    /// <summary>Runs the named operations, or all. "--dry" among the names calls each just once, on a tiny grid.</summary>
    public static bool Run(string[] names)
    {
        Job job = Job.Default.WithWarmupCount(1).WithIterationCount(5).WithIterationTime(TimeInterval.FromMilliseconds(100));
        if (names.Contains("--dry"))
        {
            (job, grid) = (Job.Dry, grid with { Rows = 4, Columns = 4 });
        }

        string[] wanted = [.. names.Except(["--dry"])];
        if (wanted.Except(Operations).FirstOrDefault() is string unknown)
        {
            Console.Error.WriteLine($"There is no kernel '{unknown}'. The kernels are: {string.Join(", ", Operations)}.");
            return false;
        }

        // A width that the processor lacks would time an emulation.
        string[] lacking = CpuBackend.WidestBits switch { 512 => [], 256 => [nameof(Bits512)], _ => [nameof(Bits512), nameof(Bits256)] };
        Summary summary = BenchmarkRunner.Run<KernelBenchmark>(ManualConfig.CreateEmpty()
            .AddJob(job.WithUnrollFactor(1).WithEvaluateOverhead(false).WithToolchain(InProcessEmitToolchain.Instance))
            .AddFilter(new SimpleFilter(test => !lacking.Contains(test.Descriptor.WorkloadMethod.Name)))
            .AddFilter(new SimpleFilter(test => wanted is [] || wanted.Contains(test.Parameters[nameof(Operation)])))
            .AddColumnProvider(DefaultColumnProviders.Instance)
            .WithSummaryStyle(SummaryStyle.Default.WithTimeUnit(TimeUnit.Microsecond))
            .AddLogger(NullLogger.Instance)
            .WithArtifactsPath("artifacts/benchmarks"));
        MarkdownExporter.Console.ExportToLog(summary, ConsoleLogger.Default);
        return summary.Reports.Length > 0 && summary.Reports.All(report => report.Success);
    }

    [GlobalSetup(Target = nameof(Twin))]
    public void PrepareTwin() => Prepare(vectorBits: 0);

    [GlobalSetup(Target = nameof(Bits128))]
    public void Prepare128() => Prepare(128);

    [GlobalSetup(Target = nameof(Bits256))]
    public void Prepare256() => Prepare(256);

    [GlobalSetup(Target = nameof(Bits512))]
    public void Prepare512() => Prepare(512);

    [GlobalCleanup]
    public void Free() => backend.Dispose();

    [Benchmark(Baseline = true)]
    public void Twin() => call();

    [Benchmark]
    public void Bits128() => call();

    [Benchmark]
    public void Bits256() => call();

    [Benchmark]
    public void Bits512() => call();

    private void Prepare(int vectorBits)
    {
        backend = CpuBackend.Create(threads: 1, vectorBits: vectorBits);
        call = new OperationCase(Operation, grid, Bins: 100, Seed: 0).Prepare(new Workspace(backend), vectorBits == 0 ? null : backend);
    }
}
