using System.Text.Json.Nodes;
using SpadFast.Tests;
using static SpadFast.Cli.Tests.CommandLine;

namespace SpadFast.Cli.Tests;

public sealed class ReconstructTests(SmallCapture capture) : IClassFixture<SmallCapture>, IDisposable
{
    private readonly ScratchFolder scratch = new();

    private string Out => scratch["out"];

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void A_result_is_four_files_and_its_record_has_the_promised_keys()
    {
        Outcome outcome = Must("reconstruct", capture.Folder, "-o", Out, "--json", "--threads", "1", "--range-offset-m", "0");
        IEnumerable<string> names = Directory.GetFileSystemEntries(Out).Select(Path.GetFileName);
        Assert.Equal(["confidence.npy", "depth.npy", "preview.png", "run.json"], names.Order());
        JsonNode run = JsonNode.Parse(File.ReadAllText(scratch["out/run.json"]));
        Assert.All(
            ["version", "backend", "prior", "vector_bits", "iterations", "seconds", "stages", "warnings", "capture"],
            key => Assert.True(run[key] is not null && JsonNode.DeepEquals(run[key], outcome.Json[key]), key));
        Assert.Equal((100, SmallCapture.Guides), ((int)run["capture"]["bins"], run["maps"].AsArray().Count));
        Assert.True((double)run["stages"]["flow"] > 0);
        SmallCapture.AssertSameMaps(capture.Whole, Out);
    }

    [Fact]
    public void An_earlier_result_is_replaced_only_with_force()
    {
        SmallCapture.Copy(capture.Whole, Out);
        Run("reconstruct", capture.Folder, "-o", Out, "--method", "naive").AssertFailed(2, "--force");
        SmallCapture.AssertSameMaps(capture.Whole, Out);
        Must("reconstruct", capture.Folder, "-o", Out, "--method", "naive", "--force");
        Assert.NotEqual(File.ReadAllBytes(Path.Combine(capture.Whole, "depth.npy")), File.ReadAllBytes(scratch["out/depth.npy"]));
    }

    [Fact]
    public void A_late_broken_guide_leaves_nothing_new_and_harms_nothing_old()
    {
        string broken = SmallCapture.Copy(capture.Folder, scratch["broken"]);
        string last = Directory.GetFiles(Path.Combine(broken, "guide")).Max();
        File.WriteAllBytes(last, File.ReadAllBytes(last)[..500]);
        Run("reconstruct", broken, "-o", Out).AssertFailed(2, Path.GetFileName(last));
        Assert.False(Path.Exists(Out));
        Run("reconstruct", broken, "-o", SmallCapture.Copy(capture.Whole, Out), "--force").AssertFailed(2);
        SmallCapture.AssertSameMaps(capture.Whole, Out);

        // A part does not read what it does not need.
        Must("reconstruct", broken, "-o", scratch["part"], "--frames", "0:1");
    }

    [Fact]
    public void Input_is_never_written_to()
    {
        string own = SmallCapture.Copy(capture.Folder, scratch["own"]);
        Run("reconstruct", own, "-o", Path.Combine(own, "guide"), "--force").AssertFailed(2, "input");
        Run("reconstruct", own, "-o", Out, "--trace", Path.Combine(own, "capture.json"), "--force").AssertFailed(2, "capture.json");
        File.Move(Path.Combine(own, "photons.npy"), Path.Combine(own, "depth.npy"));
        Run("reconstruct", own, "--photons", Path.Combine(own, "depth.npy"), "-o", own, "--force").AssertFailed(2, "input");
    }

    [SkippableFact]
    public void An_unwritable_folder_is_named()
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "needs a folder that even root cannot write");
        Run("reconstruct", capture.Folder, "-o", "/proc/result").AssertFailed(2, "Cannot write to /proc/result");
    }

    [Fact]
    public void A_missing_ffmpeg_is_found_before_the_work()
    {
        using var process = Start(["reconstruct", capture.Folder, "-o", Out, "--format", "mp4"], ("PATH", scratch.Root));
        Finish(process).AssertFailed(3, "install ffmpeg");
        Assert.False(Path.Exists(Out));
    }

    [Fact]
    public void A_dry_run_gives_the_shape_and_writes_nothing()
    {
        JsonNode plan = Must("reconstruct", capture.Folder, "-o", Out, "--dry-run", "--frames", "9:", "--rate", "2", "--json").Json;
        Assert.Equal(("[5,128,160]", "[9,12]"), (plan["shape"].ToJsonString(), plan["frames"].ToJsonString()));
        Assert.InRange((long)plan["memory"]["cpu_bytes"], 1, (long)plan["memory"]["available_bytes"]);
        Assert.False(Path.Exists(Out));
    }

    [Theory]
    [InlineData("3")]
    [InlineData("-1:4")]
    [InlineData("4:4")]
    [InlineData("0:13")]
    public void Frames_outside_the_capture_are_refused(string frames) =>
        Run("reconstruct", capture.Folder, "-o", Out, $"--frames={frames}").AssertFailed(2, "--frames", "0:12");

    [Fact]
    public void The_trace_has_spans_for_each_frame_that_nest_on_each_track()
    {
        Must("reconstruct", capture.Folder, "-o", Out, "--trace", scratch["trace.json"], "--threads", "2");
        JsonArray events = JsonNode.Parse(File.ReadAllText(scratch["trace.json"]))["traceEvents"].AsArray();
        JsonNode[] spans = [.. events.Where(item => (string)item["ph"] == "X")];
        ILookup<string, int> frames = spans.ToLookup(span => (string)span["name"], span => (int)span["args"]["frame"]);
        Assert.All(["upsample", "write"], stage =>
            Assert.Equal(Enumerable.Range(0, SmallCapture.Guides), frames[stage].Distinct().Order()));
        foreach (IGrouping<int, JsonNode> track in spans.GroupBy(span => (int)span["tid"]))
        {
            // Perfetto drops a span that only partly overlaps another.
            Stack<double> openEnds = [];
            foreach (JsonNode span in track)
            {
                const double Rounding = 0.002;
                double start = (double)span["ts"], end = start + (double)span["dur"];
                while (openEnds.TryPeek(out double earlier) && earlier <= start + Rounding)
                {
                    openEnds.Pop();
                }

                Assert.True(!openEnds.TryPeek(out double outer) || end <= outer + Rounding, span.ToJsonString());
                openEnds.Push(end);
            }
        }
    }
}
