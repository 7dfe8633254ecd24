using System.Text.Json.Nodes;
using SpadFast.Formats.Results;
using SpadFast.Tests;

namespace SpadFast.Cli.Tests;

public sealed class InspectTests : IDisposable
{
    private readonly ScratchFolder scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void A_file_shows_its_shape_and_values()
    {
        NpyWriter.Write<float>(scratch["a.npy"], [1, 2, 3, 6, float.NaN, 8], 2, 3);
        Assert.Contains("2 x 3  float32  1 to 8, mean 4, 1 NaN", CommandLine.Must("inspect", scratch["a.npy"]).Output);
        JsonNode variable = CommandLine.Must("inspect", scratch["a.npy"], "--values", "--json").Json["variables"][0];
        Assert.Equal(("[2,3]", "[1,2,3,6,null,8]"), (variable["shape"].ToJsonString(), variable["values"].ToJsonString()));
    }

    [Fact]
    public void A_capture_shows_its_reading_and_its_light_and_verify_finds_late_damage()
    {
        CommandLine.Must("simulate", "-o", scratch["capture"], "--sensor", "small", "--guides", "4", "--ppp", "20", "--sbr", "4");
        JsonNode report = CommandLine.Must("inspect", scratch["capture"], "--json").Json;
        Assert.Equal(("fyx", 300, 4), ((string)report["capture"]["axes"], (int)report["frames"], (int)report["guides"]));
        Assert.Equal(20, (double)report["photons_per_pixel"], 2.0);
        Assert.Equal(4, (double)report["sbr"], 0.6);

        string last = Directory.GetFiles(scratch["capture/guide"]).Max(StringComparer.Ordinal);
        Assert.Contains("4 files", CommandLine.Must("inspect", scratch["capture/guide"]).Output);
        File.WriteAllBytes(last, File.ReadAllBytes(last)[..100]);
        CommandLine.Must("inspect", scratch["capture"]);
        CommandLine.Run("inspect", scratch["capture"], "--verify").AssertFailed(2, Path.GetFileName(last), "cut short");
    }

    [Fact]
    public void A_video_without_ffmpeg_exits_with_3_and_the_install_hint()
    {
        File.WriteAllText(scratch["camera.mp4"], "video");
        using var process = CommandLine.Start(["inspect", scratch["camera.mp4"]], ("PATH", scratch.Root));
        CommandLine.Finish(process).AssertFailed(3, "apt install ffmpeg");
    }

    [SkippableFact]
    public void Every_file_from_other_readers_test_suites_is_listed()
    {
        IEnumerable<string> files = Directory.GetDirectories(Checkout.Shared("data/formats")).SelectMany(Directory.GetFiles);
        Assert.All(files, file => Assert.NotEmpty(CommandLine.Must("inspect", file, "--json").Json["variables"].AsArray()));
    }
}
