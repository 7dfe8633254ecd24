using System.Text.Json.Nodes;
using SpadFast.Engine;
using SpadFast.Formats;
using SpadFast.Formats.Captures;
using SpadFast.Formats.Results;
using SpadFast.Tests;
using static SpadFast.Cli.Tests.CommandLine;

namespace SpadFast.Cli.Tests;

/// <summary><see cref="Reconstructor"/> against the command.</summary>
public sealed class OneCallTests : IDisposable
{
    private const int Frames = 16, Rows = 6, Columns = 8, Bins = 40, Guides = 5, Height = 24, Width = 32;

    private readonly ScratchFolder scratch = new();
    private readonly ushort[,,,] counts = new ushort[Frames, Rows, Columns, Bins];
    private readonly byte[] guides = [.. Enumerable.Range(0, Guides * Height * Width).Select(at => (byte)(at % Width < 14 ? 60 : 180))];
    private readonly Dictionary<string, object> keys = new() { ["bin_width_m"] = 0.1 / 3 };

    public OneCallTests()
    {
        var random = new Random(1);
        for (int photon = 0; photon < 40_000; photon++)
        {
            int x = random.Next(Width), bin = (x < 14 ? 8 : 25) + random.Next(3) + random.Next(3);
            counts[random.Next(Frames), random.Next(Rows), x * Columns / Width, photon % 4 == 0 ? random.Next(Bins) : bin]++;
        }
    }

    private CaptureArray Photons => CaptureArray.Of(counts);

    private CaptureArray Guide => CaptureArray.Of(guides, Guides, Height, Width);

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void It_gives_the_commands_maps_estimates_and_warnings()
    {
        NpyWriter.Write<ushort>(scratch["photons.npy"], [.. counts.Cast<ushort>()], Frames, Rows, Columns, Bins);
        NpyWriter.Write<byte>(scratch["guide.npy"], guides, Guides, Height, Width);
        string[] files = ["--photons", scratch["photons.npy"], "--guide", scratch["guide.npy"], "-o", scratch["out"]];
        string flags = $"--bin-width-m {0.1 / 3} --gate-m 0.1:2 --sensor-corners [[1,0],[31,1],[32,24],[0,23]] --pile-up false";
        JsonNode record = Must(["reconstruct", .. files, .. $"{flags} --rate 2 --frames 1:4 --tolerance-m 1 --json".Split(' ')]).Json;

        (keys["gate_m"], keys["pile_up"]) = (new[] { 0.1, 2 }, false);
        keys["sensor_corners"] = new[,] { { 1, 0 }, { 31, 1 }, { 32, 24 }, { 0, 23 } };
        DepthVideo video = Reconstructor.Reconstruct(Photons, Guide, keys, new EngineOptions { Rate = 2, ToleranceMetres = 1 }, 1..^1);

        using StoredResult stored = StoredResult.Open(scratch["out"]);
        Assert.Equal((Width, Height), (video.Width, video.Height));
        Assert.Equal(stored.Run.Maps.Select(map => map.Time), video.Times);
        Assert.Equal(
            stored.Run.Maps.Select(map => map.Checksum),
            video.DepthMetres.Zip(video.Confidence, (depth, confidence) => Fingerprint.OfMap(depth, confidence)));
        Assert.Equal(stored.Run.Warnings, video.Warnings);
        Assert.Contains(video.Warnings, warning => warning.Contains("--tolerance-m has no effect"));
        JsonNode sigma = JsonNode.Parse(video.CaptureJson)[CaptureKeys.PulseSigmaMetres];
        Assert.Equal((double)record["capture"][CaptureKeys.PulseSigmaMetres], (double)sigma);
    }

    [Fact]
    public void It_reports_progress_and_stops_when_cancelled()
    {
        using var stop = new CancellationTokenSource();
        var progress = new CancelAtFirstStep(stop);
        Assert.ThrowsAny<OperationCanceledException>(() =>
            Reconstructor.Reconstruct(Photons, Guide, keys, progress: progress, cancellation: stop.Token));
        Assert.Equal([1.0 / Guides], progress.Fractions);
    }

    [Fact]
    public void Misuse_is_named()
    {
        static void Refused(string words, Func<object> call) => Assert.Contains(words, Assert.Throws<InvalidInputException>(call).Message);
        Refused("does not fit", () => CaptureArray.Of(guides, Height, Width));
        Refused("holds String", () => CaptureArray.Of(new string[2, 2]));
        Refused("not a part of the capture", () => Reconstructor.Reconstruct(Photons, Guide, keys, frames: 2..9));
        Refused("bin_width_m is missing", () => Reconstructor.Reconstruct(Photons, Guide, new Dictionary<string, object>()));
        keys["bin_widht_ps"] = 200;
        Refused("nearest is bin_width_ps", () => Reconstructor.Reconstruct(Photons, Guide, keys));
    }

    private sealed class CancelAtFirstStep(CancellationTokenSource stop) : IProgress<double>
    {
        public List<double> Fractions { get; } = [];

        public void Report(double value)
        {
            Fractions.Add(value);
            stop.Cancel();
        }
    }
}
