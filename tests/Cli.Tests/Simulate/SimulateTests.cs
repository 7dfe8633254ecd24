using SpadFast.Engine.Simulation;
using SpadFast.Engine.Sources;
using SpadFast.Formats.Arrays;
using SpadFast.Formats.Captures;
using SpadFast.Formats.Results;
using SpadFast.Tests;
using static SpadFast.Cli.Tests.CommandLine;

namespace SpadFast.Cli.Tests;

public sealed class SimulateTests : IDisposable
{
    private readonly ScratchFolder scratch = new();

    [Theory]
    [InlineData("small", 64)]
    [InlineData("vl53l8", 500)]
    [InlineData("quantic4x4", 20)]
    public void A_written_capture_reads_back_as_it_was_simulated(string preset, double ppp)
    {
        Outcome outcome = Must(
            "simulate", "-o", scratch["c"], "--sensor", preset, "--guides", "3", "--ppp", $"{ppp}", "--seed", "5", "--rate", "2", "--json");
        var sensor = preset switch { "small" => SensorPresets.Small, "vl53l8" => SensorPresets.Vl53l8, _ => SensorPresets.Quantic4x4 };
        (MemoryCapture expected, float[][] truth) = SimulatedCapture.InMemory(
            new() { Sensor = sensor, Guides = 3, PhotonsPerPixel = ppp, Seed = 5 }, rate: 2);
        using Capture capture = Capture.Open(scratch["c"], new Dictionary<string, string>());
        MemoryCapture read = MemoryCapture.Load(capture);
        Assert.Empty(capture.Warnings);
        static IEnumerable<float> Values(MemoryCapture capture) => capture.Guides.Concat(capture.Histograms).SelectMany(frame => frame);
        Assert.True(Values(expected).SequenceEqual(Values(read)));
        Assert.True(expected.BinaryFrames.SelectMany(frame => frame).SequenceEqual(read.BinaryFrames.SelectMany(frame => frame)));
        Assert.Equal(expected.PhotonTimes[^1] / sensor.GuidePeriodSeconds, read.PhotonTimes[^1] / read.Sensor.GuidePeriodSeconds, 1e-9);
        Assert.Equal(
            (sensor.Interleaved, sensor.BinWidthMetres, sensor.RangeOffsetMetres),
            (read.Sensor.Interleaved, read.Sensor.BinWidthMetres, read.Sensor.RangeOffsetMetres));
        Assert.True(truth.SelectMany(map => map).SequenceEqual(Truth()));
        Assert.Equal(ppp, (double)outcome.Json["measured_ppp"], 0.1 * ppp);
    }

    [Theory]
    [InlineData("--depth", "--depth-scale", "0.001", 1.5f, 3f)]
    [InlineData("--depth", "--depth-range-m", "1:2", 1f, 2f)]
    [InlineData("--disparity", "--depth-range-m", "1:2", 2f, 1f)]
    public void The_users_image_and_map_make_the_scene(string mapFlag, string flag, string value, float leftMetres, float rightMetres)
    {
        WritePicture();
        Must(
            "simulate",
            "-o",
            scratch["c"],
            "--sensor",
            "small",
            "--guides",
            "1",
            "--speed",
            "0,0,0",
            "--image",
            scratch["view.png"],
            mapFlag,
            scratch["map.png"],
            flag,
            value);
        Assert.All(Truth().Index(), pixel => Assert.Equal(pixel.Index % 160 < 80 ? leftMetres : rightMetres, pixel.Item, 1e-5));
    }

    [Fact]
    public void Millimetres_taken_for_metres_are_refused()
    {
        WritePicture();
        Run("simulate", "-o", scratch["c"], "--image", scratch["view.png"], "--depth", scratch["map.png"])
            .AssertFailed(2, "map.png", "--depth-scale");
    }

    [Theory]
    [InlineData("--ppp 200", "cannot hold 200")]
    [InlineData("--ppp -1", "photon level")]
    [InlineData("--sbr NaN", "SBR")]
    [InlineData("--speed 1,2", "3 numbers")]
    [InlineData("--array 8", "32x64")]
    [InlineData("--guide-size 0x5", "guide")]
    [InlineData("--bin-width-m 1 --bin-width-ps 1", "one of them")]
    [InlineData("--sensor-corners [[0,0],[9,9],[9,0],[0,9]]", "corners")]
    [InlineData("--interleaved", "histograms")]
    [InlineData("--depth d.png", "--image")]
    [InlineData("--image v.png", "--disparity")]
    [InlineData("--image v.png --depth d.png", "v.png")]
    public void A_bad_flag_is_named_and_nothing_is_written(string flags, string words)
    {
        Run(["simulate", "-o", scratch["c"], .. flags.Split(' ')]).AssertFailed(2, words);
        Assert.False(Path.Exists(scratch["c"]));
    }

    [Fact]
    public void Only_a_simulated_capture_is_replaced_and_only_by_force()
    {
        string[] command = ["simulate", "-o", scratch["c"], "--sensor", "vl53l8"];
        Must(command);
        File.WriteAllText(scratch["c/notes.txt"], "mine");
        Run(command).AssertFailed(2, "--force");
        Must([.. command, "--force", "--guides", "2"]);
        Assert.Equal(2, Directory.GetFiles(scratch["c/guide"]).Length);
        Assert.Equal(
            ["capture.json", "guide", "notes.txt", "photons.npy", "simulation.json", "truth.npy"],
            Directory.GetFileSystemEntries(scratch["c"]).Select(Path.GetFileName).Order());

        File.Delete(scratch["c/simulation.json"]);
        Run([.. command, "--force"]).AssertFailed(2, "not made by simulate");
        Assert.Equal(2, Directory.GetFiles(scratch["c/guide"]).Length);
    }

    public void Dispose() => scratch.Dispose();

    private float[] Truth()
    {
        using var file = ArrayFile.Open(scratch["c/truth.npy"]);
        return file.ReadAll();
    }

    /// <summary>The map is half the image's size: 1500 on the left with a hole in it, and 3000 on the right.</summary>
    private void WritePicture()
    {
        File.WriteAllBytes(
            scratch["view.png"],
            PngWriter.Grey8([.. Enumerable.Range(0, 320 * 256).Select(pixel => (byte)(50 + (pixel % 101)))], 320, 256));
        static ushort Millimetres(int pixel) => (pixel % 160) switch { 20 or 21 => 0, < 80 => 1500, _ => 3000 };
        File.WriteAllBytes(scratch["map.png"], PngWriter.Grey16([.. Enumerable.Range(0, 160 * 128).Select(Millimetres)], 160, 128));
    }
}
