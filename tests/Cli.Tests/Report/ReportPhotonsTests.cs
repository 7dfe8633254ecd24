using System.Buffers.Text;
using System.IO.Compression;
using System.Text.Json.Nodes;
using SpadFast.Engine;
using SpadFast.Engine.Sources;
using SpadFast.Formats.Report;

namespace SpadFast.Cli.Tests;

/// <summary>The report's histograms, for an array of 4 x 4 pixels and 32 bins of 0.1 m, and a photon frame in each guide period.</summary>
public sealed class ReportPhotonsTests
{
    private const int Pixels = 16, Bins = 32;

    private static readonly SensorDescription Plain = new()
    {
        Rows = 4,
        Columns = 4,
        Bins = Bins,
        BinWidthMetres = 0.1,
        PulseSigmaMetres = 0.1,
        GuideWidth = 16,
        GuideHeight = 16,
        GuidePeriodSeconds = 1,
        FramesPerGuide = 1,
        Format = PhotonFormat.Binary,
    };

    [Fact]
    public void Photons_lie_at_their_true_range_on_any_rig()
    {
        float[] firstPixelIsLate = [0.4f, .. new float[Pixels - 1]];
        Assert.Equal([0.4, 0.5], Ranges(Plain));
        Assert.Equal([0.6, 0.7], Ranges(Plain with { PhotonLagPeriods = -2 }));
        Assert.Equal([2.6, 2.7], Ranges(Plain with { BinsReversed = true }));
        Assert.Equal([0.5, 3.6], Ranges(Plain with { WrapBeforeMetres = 0.45 }));
        Assert.Equal([0.0, 0.1], Ranges(Plain with { PixelOffsetsMetres = firstPixelIsLate }));
        Assert.Equal([0.5], Ranges(Plain with { GateNearMetres = 0.45 }));
        Assert.Empty(Ranges(Plain with { BadPixels = Enumerable.Repeat((byte)1, Pixels).ToArray() }));
    }

    [Fact]
    public void Where_room_is_short_pixels_are_summed_and_no_photon_is_lost()
    {
        JsonObject packed = new ReportPhotons(Capture(Plain with { Rows = 2, Columns = 3 })).Around(5, 1, mostBytes: 1);
        int[] counts = Counts(packed);
        Assert.Equal((Bins, 6, 6), (counts.Length, counts[4], counts[5]));
        Assert.Equal(2, (double)packed["perPixel"]);
    }

    /// <summary>Frame f, at time f + 0.5, has a photon in bin f of every pixel.</summary>
    private static MemoryCapture Capture(SensorDescription sensor) => new()
    {
        Sensor = sensor,
        Guides = [],
        GuideTimes = [],
        PhotonTimes = [.. Enumerable.Range(0, 10).Select(frame => frame + 0.5)],
        BinaryFrames = [.. from frame in Enumerable.Range(0, 10)
                           select Enumerable.Repeat((ushort)frame, sensor.Rows * sensor.Columns).ToArray()],
    };

    /// <summary>Of the first pixel's photons within a period of time 5.</summary>
    private static double[] Ranges(SensorDescription sensor)
    {
        var photons = new ReportPhotons(Capture(sensor));
        (JsonObject layout, int[] counts) = (photons.Layout(), Counts(photons.Around(5, 1, int.MaxValue)));
        double Centre(int bin) => Math.Round((double)layout["nearMetres"] + ((bin + 0.5) * (double)layout["binMetres"]), 3);
        return [.. Enumerable.Range(0, (int)layout["bins"]).Where(bin => counts[bin] > 0).Select(Centre)];
    }

    // Small counts are their own codes, and lie in the low bytes.
    private static int[] Counts(JsonObject packed)
    {
        using var zlib = new ZLibStream(new MemoryStream(Base64Url.DecodeFromChars((string)packed["bytes"])), CompressionMode.Decompress);
        using var planes = new MemoryStream();
        zlib.CopyTo(planes);
        return [.. planes.ToArray().Take((int)planes.Length / 2).Select(low => low - 129)];
    }
}
