using SpadFast.Engine.Sources;
using SpadFast.Formats.Captures;
using SpadFast.Formats.Results;

namespace SpadFast.Formats.Tests;

public sealed class GuideTests : IDisposable
{
    private readonly Lab lab = new();

    public void Dispose() => lab.Dispose();

    [Theory]
    [InlineData("IMG_8.PNG", "IMG_9.PNG", "IMG_10.PNG", "img_11.png")]
    [InlineData("run2_9.png", "run2_10.png", "run10_1.png", "run10_02.png")]
    [InlineData("1700000000.png", "1700000000.04.png", "1700000000.1.png", "1700000000.12.png")]
    [InlineData("a.png", "B.png", "c.png", "d.png")]
    public void A_folder_is_read_in_natural_order_without_its_clutter(params string[] names)
    {
        lab.SaveGuides("camera", [.. names, "Thumbs.db", $"._{names[0]}", "notes.txt"]);
        lab.AssertClean("guide=./camera");
    }

    [Theory]
    [InlineData("dark.png")]
    [InlineData("f1.jpg")]
    public void A_second_series_in_the_folder_stops_the_run_until_one_is_named(string stray)
    {
        lab.SaveGuides("camera", "f1.png", "f2.png", "f3.png", "f4.png", stray);
        Assert.Contains("\"camera/f*.png\"", lab.Refusal("guide=./camera"));
        lab.AssertClean("guide=./camera/f*.png");
    }

    [Fact]
    public void A_gap_in_the_numbers_is_pointed_out()
    {
        lab.SaveGuides("camera", "1.png", "2.png", "4.png", "5.png");
        Assert.Contains("from 2.png to 4.png", lab.Warnings("guide=./camera"));
    }

    [Fact]
    public void Bit_depth_and_colour_do_not_change_a_guide()
    {
        ushort[] deep = [.. Lab.Guide(1).Select(level => (ushort)(257 * level))];
        Rgb[] tinted = [.. Lab.Guide(2).Select(level => new Rgb((byte)(level - 20), (byte)(level + 15), (byte)(level + 5)))];
        File.WriteAllBytes(lab["guide/1.png"], PngWriter.Grey16(deep, Lab.Width, Lab.Height));
        File.WriteAllBytes(lab["guide/2.png"], PngWriter.Rgb8(tinted, Lab.Width, Lab.Height));
        lab.AssertClean();
    }

    [Fact]
    public void A_guide_of_another_size_or_cut_short_is_refused_by_name()
    {
        File.WriteAllBytes(lab["guide/3.png"], File.ReadAllBytes(lab["guide/3.png"])[..60]);
        Assert.Contains("3.png: the file is cut short", lab.Refusal());
        File.WriteAllBytes(lab["guide/2.png"], PngWriter.Grey8(Lab.Guide(2), Lab.Height, Lab.Width));
        Assert.Contains("2.png: this guide is 12 x 16", lab.Refusal());
    }

    [Theory]
    [InlineData("fyx", "null")]
    [InlineData("yxf", "null")]
    [InlineData("fyxc", "null")]
    [InlineData("yxcf", "null")]
    [InlineData("xfy", "xfy")]
    public void An_array_of_guides_may_have_any_order_of_axes(string axes, string given)
    {
        // Five of them: a last axis of 3 or 4 would be colour.
        int channels = axes.Length == 4 ? 3 : 1;
        byte[] stack = [.. Enumerable.Range(0, 5).SelectMany(Lab.Guide).SelectMany(level => Enumerable.Repeat(level, channels))];
        long[] sizes = [5, Lab.Height, Lab.Width, 3];
        (byte[] values, long[] shape) = Lab.Transpose(stack, "fyxc"[..axes.Length], sizes[..axes.Length], axes);
        lab.Save("camera.npy", values, shape);
        Assert.Equal(Lab.Guide(4).Select(level => (float)level), lab.Load("guide=./camera.npy", $"guide_axes={given}").Guides[4]);
    }

    [Fact]
    public void An_array_of_guides_that_reads_two_ways_lists_them()
    {
        lab.Save("camera.npy", new byte[9 * 12 * 16], 9, 12, 16);
        Assert.Contains("fyx (9 grey, 16 wide, 12 high) or yxf (16 grey, 12 wide, 9 high)", lab.Refusal("guide=./camera.npy"));
    }

    [Fact]
    public void NaN_in_a_guide_becomes_its_mean()
    {
        lab.Save("camera.npy", [float.NaN, .. Enumerable.Repeat(3f, 191)], Lab.Height, Lab.Width);
        Assert.All(lab.Load("guide=./camera.npy").Guides[0], level => Assert.Equal(3, level));
    }

    [Theory]
    [InlineData("camera.mkv", "ffv1", "gray")]
    [InlineData("camera.avi", "ffv1", "gray16le")]
    [InlineData("camera.mov", "png", "rgb24")]
    public void A_lossless_video_gives_the_same_guides_in_any_order(string name, string codec, string pixels)
    {
        Samples.Run("ffmpeg", "-v", "error", "-i", lab["guide/%d.png"], "-c:v", codec, "-pix_fmt", pixels, lab[name]);
        lab.AssertClean($"guide=./{name}");
        using Capture capture = lab.Open($"guide=./{name}");
        float[] grey = new float[Lab.Width * Lab.Height];
        capture.ReadGuide(3, grey);
        capture.ReadGuide(1, grey);
        Assert.Equal(Lab.Guide(1).Select(level => (float)level), grey);
        Assert.Empty(capture.Warnings);
    }

    [Fact]
    public void A_video_with_dropped_frames_is_pointed_out_and_one_cut_short_refused()
    {
        Samples.Run("ffmpeg", "-v", "error", "-i", lab["guide/%d.png"], "-vf", "setpts=PTS*PTS", "-c:v", "ffv1", lab["camera.mkv"]);
        Assert.Contains("uneven", lab.Warnings("guide=./camera.mkv"));
        File.WriteAllBytes(lab["camera.mkv"], File.ReadAllBytes(lab["camera.mkv"])[..^120]);
        Assert.Contains("camera.mkv: the file is damaged", lab.Refusal("guide=./camera.mkv"));
    }

    [Fact]
    public void With_no_guide_bright_counts_are_the_guide_as_they_are()
    {
        static int Brighter(int count, int index) => (3 * count) + (index % Lab.Bins == 0 ? 2 : 0);
        ushort[] striped = [.. Lab.Counts.Select((count, index) => (ushort)(index / Lab.Bins % 2 == 0 ? count : Brighter(count, index)))];
        lab.Save("photons.npy", striped, 12, 6, 8, 24);
        MemoryCapture capture = lab.Load("guide=null");
        Assert.Equal(3, capture.GuideCount);
        Assert.Equal(Enumerable.Range(0, 48).Select(pixel => pixel % 2 == 0 ? 26f : 80f), capture.Guides[2]);
        Assert.Contains("photon counts serve", lab.Warnings("guide=null"));
    }

    [Fact]
    public void With_no_guide_dim_counts_are_smoothed()
    {
        var random = new Random(1);
        lab.Save("photons.npy", [.. Enumerable.Range(0, 40 * 40 * 24).Select(_ => (ushort)(random.Next(12) == 0 ? 1 : 0))], 1, 40, 40, 24);
        Assert.All(lab.Load("guide=null").Guides.Single(), level => Assert.InRange(level, 1.2, 2.8));
    }
}
