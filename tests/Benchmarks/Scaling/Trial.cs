using System.Diagnostics;
using System.Text.Json;
using SpadFast.Engine;
using SpadFast.Engine.Hosting;

namespace SpadFast.Benchmarks.Scaling;

/// <summary>The median of warm runs, and the peak memory of the process that made them.</summary>
internal sealed record TrialResult(double Seconds, int Maps, double PeakMebibytes, int VectorBits)
{
    public double MapsPerSecond => Maps / Seconds;
}

/// <summary>One timed reconstruction. Each has a process of its own, because vector width and peak memory belong to a process.</summary>
internal sealed record Trial(string WorkloadName, int Guides = 13, int Threads = 0, int MaxVectorBits = 512)
{
    private const int LeastRuns = 3;
    private static readonly TimeSpan LeastTime = TimeSpan.FromSeconds(2);

    /// <summary>The child's side of <see cref="Run"/>.</summary>
    public static void Serve(string trialJson) =>
        Console.WriteLine(JsonSerializer.Serialize(JsonSerializer.Deserialize<Trial>(trialJson)!.Measure()));

    public TrialResult Run()
    {
        string[] arguments = ["trial", JsonSerializer.Serialize(this)];
        var start = new ProcessStartInfo(Environment.ProcessPath!, arguments) { RedirectStandardOutput = true };
        if (MaxVectorBits < 512)
        {
            start.Environment[MaxVectorBits == 256 ? "DOTNET_EnableAVX512" : "DOTNET_EnableAVX2"] = "0";
        }

        using Process child = Process.Start(start)!;
        string output = child.StandardOutput.ReadToEnd();
        child.WaitForExit();
        return child.ExitCode == 0
            ? JsonSerializer.Deserialize<TrialResult>(output)!
            : throw new InvalidOperationException($"{this} exited with {child.ExitCode}.");
    }

    private TrialResult Measure()
    {
        var capture = LoopedCapture.Of(Workload.All.Single(workload => workload.Name == WorkloadName), Guides);
        using var run = new BatchRun(capture, new EngineOptions { Backend = Backend.Cpu, Threads = Threads });
        run.Run(static (_, _, _) => { });

        List<double> seconds = [];
        while (seconds.Count < LeastRuns || seconds.Sum() < LeastTime.TotalSeconds)
        {
            long started = Stopwatch.GetTimestamp();
            run.Run(static (_, _, _) => { });
            seconds.Add(Stopwatch.GetElapsedTime(started).TotalSeconds);
        }

        using var self = Process.GetCurrentProcess();
        return new TrialResult(
            Report.Percentile(seconds, 50), run.MapCount, self.PeakWorkingSet64 / Report.Mebibyte, DepthEngine.VectorBits);
    }
}
