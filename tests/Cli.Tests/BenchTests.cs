using System.Text.Json.Nodes;
using SpadFast.Engine;
using SpadFast.Engine.Simulation;
using SpadFast.Tests;

namespace SpadFast.Cli.Tests;

public sealed class BenchTests
{
    [Fact]
    public void Figures_are_medians_and_shares_of_the_peaks()
    {
        static BenchRun Timed(double seconds)
        {
            var stages = new StageTotal[Enum.GetValues<Stage>().Length];
            stages[(int)Stage.RangeMotion] = new StageTotal(seconds / 2, 4e9, 10e9);
            return new BenchRun(seconds, [seconds * 0.75, seconds * 0.25], stages, [0, seconds / 4]);
        }

        JsonObject json = [];
        BenchRun[] runs = [Timed(40), Timed(4), Timed(2)];
        new BenchResult(runs, runs, new MachinePeaks(8e9, 50e9)).AddTo(json);
        Assert.Equal((4, 0.5), ((double)json["seconds"], (double)json["maps_per_second"]));
        Assert.Equal(("""{"range_motion":2}""", "[1]"), (json["stages"].ToJsonString(), json["pass_seconds"].ToJsonString()));
        JsonNode rates = json["stage_rates"]["range_motion"];
        Assert.Equal(2e9, (double)rates["bytes_per_second"]);
        Assert.Equal((0.25, 0.1), ((double)rates["share_of_copy"], (double)rates["share_of_multiply_add"]));

        // The six waits are 0.5, 1, 1.5, 3, 10 and 30.
        Assert.Equal(2.25, (double)json["map_seconds_p50"], 9);
        Assert.Equal(29, (double)json["map_seconds_p99"], 9);
    }

    [Fact]
    public void The_cache_gives_the_sources_frames_across_its_blocks()
    {
        var source = new SimulatedCapture(new SimulationOptions { Guides = 10 });
        var cache = new CachedCapture(source);
        int pixels = source.Sensor.Rows * source.Sensor.Columns;
        foreach ((int first, int count) in new[] { (400, 20), (0, 900), (899, 1) })
        {
            ushort[] expected = new ushort[count * pixels], actual = new ushort[count * pixels];
            source.ReadBinaryFrames(first, expected);
            cache.ReadBinaryFrames(first, actual);
            Assert.Equal(expected, actual);
        }

        Assert.Equal(900 * pixels * sizeof(ushort), cache.Bytes);
    }

    [Fact]
    public void Bench_reports_a_part_of_a_capture_and_traces_it()
    {
        using var scratch = new ScratchFolder();
        CommandLine.Must("simulate", "-o", scratch["capture"], "--sensor", "small");
        string[] shortRun = ["--frames", "1:4", "--runs", "2", "--threads", "1", "--backend", "cpu"];
        JsonNode json = CommandLine.Must(["bench", scratch["capture"], .. shortRun, "--trace", scratch["trace.json"], "--json"]).Json;
        Assert.Equal((3, 2), ((int)json["maps"], (int)json["runs"]));
        Assert.InRange((double)json["stages"]["flow"], double.Epsilon, (double)json["seconds"]);
        Assert.True((double)json["stage_rates"]["flow"]["share_of_multiply_add"] > 0);
        Assert.NotEmpty(JsonNode.Parse(File.ReadAllText(scratch["trace.json"]))["traceEvents"].AsArray());
    }
}
