using System.Text.Json.Nodes;
using SpadFast.Engine;
using SpadFast.Formats.Results;

namespace SpadFast.Cli;

/// <summary>One timed run: its length, the wait for each map, the totals by <see cref="Stage"/>, and seconds by pass.</summary>
internal sealed record BenchRun(double Seconds, double[] MapSeconds, StageTotal[] Stages, double[] PassSeconds);

/// <summary>The figures of bench. Each is a median over runs.</summary>
/// <param name="Runs">Runs as a user gets them.</param>
/// <param name="StageRuns">Runs in which no stages overlapped, so that their times add up.</param>
/// <param name="Peaks">Null when the stages ran on another device.</param>
internal sealed record BenchResult(BenchRun[] Runs, BenchRun[] StageRuns, MachinePeaks? Peaks)
{
    public double Seconds => WarmRuns.Median(Runs.Select(run => run.Seconds));

    public int Maps => Runs[0].MapSeconds.Length;

    private double StageRunSeconds => WarmRuns.Median(StageRuns.Select(run => run.Seconds));

    public void AddTo(JsonObject json)
    {
        json["seconds"] = Seconds;
        json["seconds_without_overlap"] = StageRunSeconds;
        json["stages"] = new JsonObject(Stages().Select(stage => KeyValuePair.Create(stage.Name, JsonText.Number(stage.Total.Seconds))));
        json["stage_rates"] = new JsonObject(Stages().Select(stage => KeyValuePair.Create(stage.Name, (JsonNode?)new JsonObject
        {
            ["bytes_per_second"] = JsonText.Number(BytesPerSecond(stage.Total)),
            ["operations_per_second"] = JsonText.Number(OperationsPerSecond(stage.Total)),
            ["share_of_copy"] = JsonText.Number(FractionOfCopy(stage.Total)),
            ["share_of_multiply_add"] = JsonText.Number(FractionOfMultiplyAdd(stage.Total)),
        })));
        json["pass_seconds"] = JsonText.Array(PassSeconds());
        json["runs"] = Runs.Length;
        json["maps"] = Maps;
        json["maps_per_second"] = Maps / Seconds;
        json["map_seconds_p50"] = MapPercentile(0.5);
        json["map_seconds_p99"] = MapPercentile(0.99);
        json["copy_bytes_per_second"] = Peaks?.CopyBytesPerSecond;
        json["peak_operations_per_second"] = Peaks?.OperationsPerSecond;
    }

    public IEnumerable<string> Lines()
    {
        yield return $"{"stage",-13}{"ms",10}{"of run",8}{"GB/s",9}{"of copy",9}{"GFLOP/s",10}{"of peak",9}";
        foreach ((string name, StageTotal total) in Stages())
        {
            yield return $"{name,-13}{1000 * total.Seconds,10:F2}{Percent(total.Seconds / StageRunSeconds),8}"
                + $"{Giga(BytesPerSecond(total)),9}{Percent(FractionOfCopy(total)),9}"
                + $"{Giga(OperationsPerSecond(total)),10}{Percent(FractionOfMultiplyAdd(total)),9}";
        }

        yield return "Stages that feed the engine (read, queue) run on a thread of their own, beside the others.";
        if (StageRuns != Runs)
        {
            yield return $"The others were timed one at a time, in a run of {1000 * StageRunSeconds:F1} ms. In a usual run they overlap.";
        }

        yield return "";
        if (Peaks is not null)
        {
            yield return $"Machine:  copies at {Giga(Peaks.CopyBytesPerSecond)} GB/s (read plus written), "
                + $"multiply-adds at {Giga(Peaks.OperationsPerSecond)} GFLOP/s";
        }

        if (PassSeconds() is { Length: > 0 } passes)
        {
            yield return $"Passes:   {string.Join(", ", passes.Select(seconds => $"{1000 * seconds:F1}"))} ms";
        }

        yield return $"Per map:  {1000 * MapPercentile(0.5):F2} ms at the 50th percentile, "
            + $"{1000 * MapPercentile(0.99):F2} ms at the 99th (a run's first map also fills the window)";
        yield return $"Run:      {1000 * Seconds:F1} ms, the median of {Runs.Length}: {Maps / Seconds:F1} depth maps a second";
    }

    // NaN stands for a cost that a stage does not count.
    private static double BytesPerSecond(StageTotal total) => total.Bytes > 0 ? total.Bytes / total.Seconds : double.NaN;

    private static double OperationsPerSecond(StageTotal total) => total.Operations > 0 ? total.Operations / total.Seconds : double.NaN;

    private static string Giga(double value) => double.IsFinite(value) ? $"{value / 1e9:F1}" : "-";

    private static string Percent(double share) => double.IsFinite(share) ? $"{100 * share:F0}%" : "-";

    private double FractionOfCopy(StageTotal total) => BytesPerSecond(total) / Peaks?.CopyBytesPerSecond ?? double.NaN;

    private double FractionOfMultiplyAdd(StageTotal total) =>
        OperationsPerSecond(total) / Peaks?.OperationsPerSecond ?? double.NaN;

    private double MapPercentile(double share) => WarmRuns.Percentile(Runs.SelectMany(run => run.MapSeconds), share);

    private double[] PassSeconds() =>
    [
        .. from pass in Enumerable.Range(0, StageRuns[0].PassSeconds.Length).Skip(1)
           select WarmRuns.Median(StageRuns.Select(run => run.PassSeconds.ElementAtOrDefault(pass))),
    ];

    private IEnumerable<(string Name, StageTotal Total)> Stages() =>
        from stage in Enum.GetValues<Stage>()
        let seconds = WarmRuns.Median(StageRuns.Select(run => run.Stages[(int)stage].Seconds))
        let total = StageRuns[0].Stages[(int)stage] with { Seconds = seconds }
        where total.Seconds > 0
        select (StageNames.Of(stage), total);
}
