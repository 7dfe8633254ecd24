using System.Diagnostics;
using SpadFast.Engine;
using SpadFast.Engine.Cpu;
using SpadFast.Engine.Hosting;
using SpadFast.Engine.Sources;

namespace SpadFast.Benchmarks.Cores;

/// <summary>The gain from more cores than the machine has, by a model, beside the measured gain from two.</summary>
internal static class CoresBenchmark
{
    private const int Guides = 25, Runs = 3;
    private static readonly int[] ModelledCores = [2, 4, 16, 64];
    private static readonly EngineOptions OnCpu = new() { Backend = Backend.Cpu };

    public static bool Run()
    {
        Console.WriteLine($"Times as fast as one core, over {Guides} guides. A model replays measured items: it is no measurement.");
        Report.Table(["Set-up", "1 core, measured", "2, measured", .. ModelledCores.Select(cores => $"{cores}, model")]);
        foreach (Workload workload in new[] { Workload.Paper, Workload.Quantic, Workload.Kestrel })
        {
            var capture = LoopedCapture.Of(workload, Guides);
            (double one, double two) = (Measured(capture, threads: 1), Measured(capture, threads: 2));
            IEnumerable<string> modelled = ModelledCores.Select(cores => $"{one / Modelled(capture, cores):F1}");
            Report.Row([workload.Name, $"{1e3 * one / Guides:F1} ms a map", $"{one / two:F1}", .. modelled]);
        }

        return true;
    }

    private static double Measured(ICaptureSource capture, int threads)
    {
        using var run = new BatchRun(capture, OnCpu with { Threads = threads });
        return WarmMedian(() =>
        {
            long started = Stopwatch.GetTimestamp();
            run.Run(static (_, _, _) => { });
            return Stopwatch.GetElapsedTime(started).TotalSeconds;
        });
    }

    private static double Modelled(ICaptureSource capture, int cores)
    {
        var recorder = new WorkRecorder(new JobLog(cores));
        using var run = new BatchRun(capture, OnCpu, backend: recorder);
        return WarmMedian(() =>
        {
            recorder.Restart();
            run.Run(static (_, _, _) => { });
            return new CrewModel(recorder.Tracks, cores).Seconds();
        });
    }

    private static double WarmMedian(Func<double> seconds) =>
        Report.Percentile(Enumerable.Range(0, Runs + 1).Select(_ => seconds()).ToArray()[1..], 50);
}
