using System.Text.Json.Nodes;
using SpadFast.Formats.Images;
using SpadFast.Tests;
using static SpadFast.Cli.Tests.CommandLine;

namespace SpadFast.Cli.Tests;

public sealed class AutoCornersTests : IDisposable
{
    private const string Mirrored = "[[118,14],[18,10],[14,110],[114,114]]";

    private readonly ScratchFolder scratch = new();

    [Fact]
    public void The_printed_corners_are_right_and_give_the_same_depth_again()
    {
        Must("simulate", "-o", scratch["c"], "--sensor", "vl53l8", "--ppp", "1000", "--sensor-corners", Mirrored);
        Outcome outcome = Must("reconstruct", scratch["c"], "-o", scratch["auto"], "--sensor-corners", "auto", "--frames", "2:4");
        Assert.Contains(": mirrored, turned 2.", outcome.Output);
        string printed = outcome.Output.Split('"')[1];
        Assert.All(Numbers(Mirrored).Zip(Numbers(printed)), pair => Assert.Equal(pair.First, pair.Second, 12.5 / 4));
        JsonNode recorded = JsonNode.Parse(File.ReadAllText(scratch["auto/run.json"]))["capture"]["sensor_corners"];
        Assert.Equal(Numbers(printed), Numbers(recorded.ToJsonString()));
        Assert.InRange(GreyImage.Read(scratch["auto/registration.png"]).Values.Distinct().Count(), 100, int.MaxValue);

        Must("reconstruct", scratch["c"], "-o", scratch["given"], "--sensor-corners", printed, "--frames", "2:4");
        Assert.Equal(File.ReadAllBytes(scratch["auto/depth.npy"]), File.ReadAllBytes(scratch["given/depth.npy"]));
    }

    [Fact]
    public void A_scene_that_cannot_decide_exits_with_2_and_leaves_no_result()
    {
        Must("simulate", "-o", scratch["c"], "--sensor", "vl53l8", "--sbr", "0");
        Run("reconstruct", scratch["c"], "-o", scratch["r"], "--sensor-corners", "auto").AssertFailed(2, "cannot decide");
        Assert.False(Path.Exists(scratch["r"]));
    }

    public void Dispose() => scratch.Dispose();

    private static IEnumerable<double> Numbers(string corners) =>
        JsonNode.Parse(corners).AsArray().SelectMany(point => point.AsArray()).Select(number => (double)number);
}
