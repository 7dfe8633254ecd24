using System.Diagnostics;

namespace SpadFast.Engine;

/// <summary>The steps that are timed apart.</summary>
internal enum Stage
{
    Read,
    Queue,
    Transfer,
    Binning,
    Guide,
    Flow,
    RangeMotion,
    Warp,
    DataStep,
    Prior,
    Network,
    Stopping,
    Upsample,
    Write,
}

/// <summary>A stage's time, the bytes that its algorithm must move through memory, and its floating-point operations.</summary>
internal readonly record struct StageTotal(double Seconds, double Bytes, double Operations);

/// <summary>A stretch of work, in <see cref="Stopwatch"/> ticks. Thread -1 is the CUDA stream; pass 0 is outside the loop.</summary>
internal readonly record struct TraceSpan(Stage Stage, long Guide, int Pass, int Thread, long StartTicks, long EndTicks);

/// <summary>Sums the cost of each stage, and keeps every span if asked to. Safe for any thread.</summary>
internal sealed class Profiler(bool keepSpans = false)
{
    private readonly Lock gate = new();
    private readonly StageTotal[] totals = new StageTotal[Enum.GetValues<Stage>().Length];
    private readonly List<TraceSpan> spans = [];
    private readonly List<double> passSeconds = [];

    public bool KeepsSpans => keepSpans;

    /// <summary>Keeps the CPU from overlapping stages, so that each has all threads and their times add up. Set it between runs.</summary>
    public bool TimesStagesAlone { get; set; }

    public StageTotal this[Stage stage]
    {
        get
        {
            lock (gate)
            {
                return totals[(int)stage];
            }
        }
    }

    /// <summary>Counts a span towards its stage and pass, and keeps it for the trace.</summary>
    public void Add(TraceSpan span, double bytes = 0, double operations = 0)
    {
        double seconds = (double)(span.EndTicks - span.StartTicks) / Stopwatch.Frequency;
        lock (gate)
        {
            ref StageTotal total = ref totals[(int)span.Stage];
            total = new StageTotal(total.Seconds + seconds, total.Bytes + bytes, total.Operations + operations);
            while (passSeconds.Count <= span.Pass)
            {
                passSeconds.Add(0);
            }

            passSeconds[span.Pass] += seconds;
        }

        Trace(span);
    }

    /// <summary>Keeps a helper thread's part of a span that is counted elsewhere.</summary>
    public void Trace(TraceSpan span)
    {
        if (keepSpans)
        {
            lock (gate)
            {
                spans.Add(span);
            }
        }
    }

    public TraceSpan[] Spans()
    {
        lock (gate)
        {
            return [.. spans];
        }
    }

    /// <summary>Seconds by pass number, summed over all maps. Entry 0 is the work outside the loop.</summary>
    public double[] PassSeconds()
    {
        lock (gate)
        {
            return [.. passSeconds];
        }
    }

    public void Clear()
    {
        lock (gate)
        {
            Array.Clear(totals);
            spans.Clear();
            passSeconds.Clear();
        }
    }
}
