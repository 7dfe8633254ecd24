using System.Runtime.InteropServices;
using SpadFast.Engine;
using SpadFast.Engine.Sources;
using SpadFast.Formats.Results;

namespace SpadFast.Formats.Tests;

/// <summary>Recordings that were split, stopped, or saved by a camera in its own way.</summary>
public sealed class SeriesTests : IDisposable
{
    private const int FrameValues = Lab.Rows * Lab.Columns * Lab.Bins;

    private readonly Lab lab = new();

    public void Dispose() => lab.Dispose();

    [Theory]
    [InlineData(0)]
    [InlineData(ushort.MaxValue)]
    public void Frames_that_hold_a_fill_value_are_pointed_out_and_give_no_photons(ushort fill)
    {
        ushort[] counts = [.. Lab.Counts];
        counts.AsSpan(9 * FrameValues, 2 * FrameValues).Fill(fill);
        lab.Save("photons.npy", counts, Lab.Frames, Lab.Rows, Lab.Columns, Lab.Bins);
        Assert.Contains("(9 to 10)", lab.Warnings());
        Assert.DoesNotContain(lab.Load().Histograms[9], count => count > 0);
    }

    [Fact]
    public void A_stopped_recording_gives_the_frames_that_were_written_and_says_so()
    {
        File.WriteAllBytes(lab["photons.npy"], File.ReadAllBytes(lab["photons.npy"])[..^(FrameValues * sizeof(ushort))]);
        Assert.Equal(Lab.Frames - 1, lab.Load().PhotonFrameCount);
        Assert.Contains("photons.npy", lab.Warnings());
    }

    [Fact]
    public void Stacks_are_joined_with_the_unnumbered_one_first()
    {
        lab.Save("camera/run.npy", [.. Lab.Guide(0), .. Lab.Guide(1)], 2, Lab.Height, Lab.Width);
        lab.Save("camera/run_1.npy", [.. Lab.Guide(2), .. Lab.Guide(3)], 2, Lab.Height, Lab.Width);
        lab.AssertClean("guide=./camera", "guide_axes=fyx");
    }

    [Fact]
    public void Videos_are_joined_in_the_order_of_their_numbers()
    {
        Directory.CreateDirectory(lab["camera"]);
        string[] split = ["-f", "segment", "-segment_frames", "1,3", "-segment_start_number", "9", lab["camera/part%d.mkv"]];
        Samples.Run("ffmpeg", ["-v", "error", "-i", lab["guide/%d.png"], "-c:v", "ffv1", "-g", "1", .. split]);
        Assert.Equal(3, Directory.GetFiles(lab["camera"]).Length);
        lab.AssertClean("guide=./camera");
    }

    [Fact]
    public void Names_with_unpadded_nanoseconds_are_in_the_order_of_time()
    {
        lab.SaveGuides("camera", [.. Enumerable.Range(0, 4).Select(guide => $"1700000000.{(guide * 40_000_000) + 1_234_567}.png")]);
        lab.AssertClean("guide=./camera");
    }

    [Fact]
    public void A_video_that_starts_before_a_key_frame_gives_the_frames_that_decode()
    {
        lab.SaveGuides("long", [.. Enumerable.Range(0, 7).Select(guide => $"{guide}.png")]);
        string[] codec = ["-pix_fmt", "yuv420p", "-bf", "0", "-force_key_frames", "expr:eq(n,3)", "-forced-idr", "1"];
        Samples.Run("ffmpeg", ["-v", "error", "-i", lab["long/%d.png"], .. codec, lab["all.mkv"]]);
        Samples.Run("ffmpeg", "-v", "error", "-i", lab["all.mkv"], "-ss", "0.04", "-c", "copy", "-copyinkf", lab["camera.mkv"]);
        Assert.Equal(4, lab.Load("guide=./camera.mkv").GuideCount);
        Assert.Contains("first 2 frames", lab.Warnings("guide=./camera.mkv"));
    }

    [Fact]
    public void A_dropped_frame_is_noticed_where_packets_have_no_time_of_showing()
    {
        lab.SaveGuides("long", [.. Enumerable.Range(0, 7).Select(guide => $"{guide}.png")]);
        string[] drop = ["-vf", "select='not(eq(n,3))'", "-vsync", "passthrough", "-c:v", "libx264", "-pix_fmt", "yuv420p"];
        Samples.Run("ffmpeg", ["-v", "error", "-i", lab["long/%d.png"], .. drop, lab["camera.avi"]]);
        Assert.Contains("uneven", lab.Warnings("guide=./camera.avi"));
    }

    [Fact]
    public void A_Bayer_mosaic_is_noticed_and_its_key_gives_the_colours()
    {
        const int Width = 32, Height = 24;
        byte[] redGreenGreenBlue = [100, 200, 200, 60];
        byte[] mosaic = [.. Enumerable.Range(0, Width * Height).Select(at => redGreenGreenBlue[(at % 2) + (2 * (at / Width % 2))])];
        File.WriteAllBytes(lab["raw.png"], PngWriter.Grey8(mosaic, Width, Height));
        Assert.Contains("guide_bayer: rggb or bggr", lab.Warnings("guide=./raw.png"));

        MemoryCapture decoded = lab.Load("guide=./raw.png", "guide_bayer=rggb");
        float[] colours = MemoryMarshal.Cast<byte, float>(decoded.StoredGuides.Value.Values[0]).ToArray();
        Assert.All(colours.Chunk(3), pixel => Assert.Equal([100, 200, 60], pixel));
    }

    [Fact]
    public void An_array_with_a_last_axis_of_three_is_one_colour_picture()
    {
        byte[] colours = [.. Enumerable.Range(0, 3 * Lab.Width * Lab.Height).Select(at => (byte)(at % 251))];
        lab.Save("photo.npy", colours, Lab.Height, Lab.Width, 3);
        MemoryCapture capture = lab.Load("guide=./photo.npy");
        Assert.Equal((1, new GuideFormat(GuideValue.Byte, Channels: 3)), (capture.GuideCount, capture.GuideFormat));
        Assert.Equal(colours, capture.StoredGuides.Value.Values[0]);
    }
}
