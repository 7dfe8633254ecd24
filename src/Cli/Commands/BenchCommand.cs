using System.CommandLine;
using System.Diagnostics;
using System.Text.Json.Nodes;
using SpadFast.Engine;
using SpadFast.Engine.Hosting;
using SpadFast.Engine.Simulation;
using SpadFast.Formats.Results;

namespace SpadFast.Cli;

internal sealed class BenchCommand : CliCommand
{
    private readonly RunFlags flags = new();
    private readonly Option<int?> runs =
        new("--runs") { HelpName = "N", Description = "Timed runs after the warm-up. Default: about two seconds' worth." };

    public BenchCommand()
        : base("bench", "Time warm, in-memory reconstruction, by stage. Without a capture, it simulates one of the paper's size.")
    {
        Add(runs);
        flags.AddTo(this);
    }

    public override IReadOnlyList<string> Examples =>
        ["spadfast bench", "spadfast bench capture --threads 1", "spadfast bench capture --frames 0:20 --trace trace.json"];

    public override void Run(CommandContext context)
    {
        EngineOptions options = flags.Engine.Read(context);
        int? runCount = EngineFlags.InRange(context, runs, 1, 100_000);
        using CaptureInput input = new(flags.Capture.IsGiven(context) ? flags.Capture.Open(context) : Simulated());
        input.ShowWarnings(context);
        MapRange range = flags.Frames.Read(context, input.Source.GuideCount, options.Rate);
        AtomicFile? trace = flags.OpenTrace(context, new InputGuard(input.Paths));
        using DepthPrior? prior = PriorLoader.Load(flags.Engine, context);
        input.Register(context);
        var source = new CachedCapture(input.Source);
        var profiler = new Profiler(keepSpans: trace is not null);
        int threads = options.Threads > 0 ? options.Threads : Environment.ProcessorCount;
        BenchRun[] timed, byStage;
        TraceSpan[] spans;
        Backend backend;
        using (var run = new BatchRun(source, options with { Prior = prior, Profiler = profiler }, (range.Start, range.End)))
        {
            backend = run.Engine.Backend;
            Describe(context, run, threads);
            int suited = WarmRuns.WarmUp(() => TimeRun(run, profiler, context.Cancellation), context.Cancellation);
            timed = [.. Enumerable.Range(0, runCount ?? suited).Select(_ => TimeRun(run, profiler, context.Cancellation))];
            (byStage, spans) = (timed, profiler.Spans());
            if (backend == Backend.Cpu && threads > 1 && !options.InClips && prior is null)
            {
                profiler.TimesStagesAlone = true;
                byStage = [.. Enumerable.Range(0, (timed.Length + 3) / 4).Select(_ => TimeRun(run, profiler, context.Cancellation))];
            }
        }

        trace?.Write(stream => ChromeTrace.Write(stream, spans));
        input.ShowWarnings(context);
        using var process = Process.GetCurrentProcess();
        long peakBytes = process.PeakWorkingSet64;
        var result = new BenchResult(timed, byStage, backend == Backend.Cpu ? MachinePeaks.Measure(threads) : null);
        result.AddTo(context.Json);
        (context.Json["peak_memory_bytes"], context.Json["capture_bytes"]) = (peakBytes, source.Bytes);
        foreach (string line in result.Lines())
        {
            context.Print(line);
        }

        context.Print($"Memory:   {peakBytes >> 20} MiB at the peak, of which the capture takes {source.Bytes >> 20} MiB");
    }

    private static SimulatedCapture Simulated() => new(new SimulationOptions { Sensor = SensorPresets.Paper, Scene = SceneKind.Shift });

    private static BenchRun TimeRun(BatchRun run, Profiler profiler, CancellationToken cancellation)
    {
        profiler.Clear();
        var mapSeconds = new double[run.MapCount];
        int map = 0;
        long lastTicks = Stopwatch.GetTimestamp();
        void Lap(DepthMapInfo info, ReadOnlySpan<float> depthMetres, ReadOnlySpan<float> confidence)
        {
            long ticks = Stopwatch.GetTimestamp();
            (mapSeconds[map++], lastTicks) = ((double)(ticks - lastTicks) / Stopwatch.Frequency, ticks);
        }

        double seconds = WarmRuns.Time(() => run.Run(Lap, cancellation));
        StageTotal[] stages = [.. Enum.GetValues<Stage>().Select(stage => profiler[stage])];
        return new BenchRun(seconds, mapSeconds, stages, profiler.PassSeconds());
    }

    private void Describe(CommandContext context, BatchRun run, int threads)
    {
        SensorDescription sensor = run.Engine.Sensor;
        string backend = run.Engine.Backend == Backend.Cuda ? "cuda" : "cpu";
        context.Json["shape"] = new JsonArray(run.MapCount, sensor.GuideHeight, sensor.GuideWidth);
        (context.Json["backend"], context.Json["vector_bits"], context.Json["threads"]) = (backend, DepthEngine.VectorBits, threads);
        context.Json["backend_reason"] = run.Engine.BackendReason;
        context.Json["settings"] = flags.Settings(context, run.Engine);
        string array = $"{sensor.Columns} x {sensor.Rows} with {sensor.Bins} bins and {sensor.FramesPerGuide:0.##} frames a guide";
        string cores = $"{DepthEngine.VectorBits}-bit vectors, {threads} thread{(threads == 1 ? "" : "s")}";
        context.Print($"{run.MapCount} maps of {sensor.GuideWidth} x {sensor.GuideHeight}, from an array of {array}");
        context.Print($"Back end {backend} ({run.Engine.BackendReason}), {cores}");
        context.Print();
    }
}
