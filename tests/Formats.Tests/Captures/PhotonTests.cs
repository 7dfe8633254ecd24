using SpadFast.Engine;
using SpadFast.Engine.Sources;
using SpadFast.Formats.Arrays;
using SpadFast.Formats.Captures;

namespace SpadFast.Formats.Tests;

[Collection(nameof(Samples))]
public sealed class PhotonTests(Samples samples) : IDisposable
{
    private static readonly long[] CountShape = [Lab.Frames, Lab.Rows, Lab.Columns, Lab.Bins], BinaryShape = CountShape[..3];

    private readonly Lab lab = new();

    public void Dispose() => lab.Dispose();

    [Theory]
    [InlineData("yxbf", "bins=24")]
    [InlineData("bxyf", "axes=bxyf")]
    [InlineData("xfby", "axes=XFBY")]
    public void Counts_may_have_any_order_of_axes(string axes, string flag)
    {
        SaveCounts(axes);
        lab.AssertClean(flag);
    }

    [Fact]
    public void Spare_axes_of_size_one_are_passed_over()
    {
        lab.Save("photons.npy", Lab.Counts, 1, Lab.Frames, Lab.Rows, Lab.Columns, 1, Lab.Bins);
        lab.AssertClean("bins=24");
    }

    [Theory]
    [InlineData("yxbf", "bins=null", "yxbf (12 frames of 6 x 8 pixels, 24 bins)")]
    [InlineData("fbyx", "bins=24", "fbyx (12 frames of 6 x 8 pixels, 24 bins)")]
    [InlineData("fxyb", "bins=24", "fxyb (12 frames of 6 x 8 pixels, 24 bins)")]
    [InlineData("fyxb", "bins=100", "bins is 100")]
    public void A_reading_that_bins_or_the_guide_speaks_against_lists_the_others(string axes, string flag, string listed)
    {
        SaveCounts(axes);
        Assert.Contains(listed, lab.Refusal(flag));
    }

    [Fact]
    public void Three_axes_are_told_apart_by_bins_and_by_codes_for_no_detection()
    {
        ushort[] cube = Lab.Counts[..(Lab.Rows * Lab.Columns * Lab.Bins)];
        lab.Save("photons.npy", cube, Lab.Rows, Lab.Columns, Lab.Bins);
        Assert.Equal(PhotonFormat.Histogram, lab.Load("bins=24", "guide=null").Sensor.Format);

        (ushort[] planes, long[] shape) = Lab.Transpose(cube, "yxb", CountShape[1..], "byx");
        lab.Save("photons.npy", planes, shape);
        Assert.Contains("byx (1 frame of 6 x 8 pixels, 24 bins)", lab.Refusal("bins=24"));

        lab.Save("photons.npy", Lab.Binary(), BinaryShape);
        Assert.Equal(PhotonFormat.Binary, lab.Load("bins=12").Sensor.Format);
        Assert.Contains("fyx (12 binary frames of 6 x 8 pixels)", lab.Refusal("bins=8"));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(5)]
    public void A_folder_holds_one_frame_a_file_or_several(int perFile)
    {
        foreach ((int index, ushort[] part) in Lab.Counts.Chunk(perFile * Lab.Counts.Length / Lab.Frames).Index())
        {
            long frames = part.Length * Lab.Frames / Lab.Counts.Length;
            lab.Save($"spad/frame_{index + 8}.npy", part, perFile == 1 ? CountShape[1..] : [frames, .. CountShape[1..]]);
        }

        lab.AssertClean("photons=./spad");
        lab.Save("spad/frame_10.npy", new ushort[8], 2, 2, 2);
        Assert.Contains("frame_10.npy", lab.Refusal("photons=./spad"));
    }

    [Fact]
    public void Every_code_for_no_detection_gives_the_same_frames()
    {
        ushort[] clean = Lab.Binary();
        void Check<T>(Func<ushort, T> bin, T none, params string[] flags)
            where T : unmanaged
        {
            lab.Save("photons.npy", [.. clean.Select(value => value == ushort.MaxValue ? none : bin(value))], BinaryShape);
            MemoryCapture capture = lab.Load(flags);
            Assert.Equal(clean, capture.BinaryFrames.SelectMany(frame => frame));
            Assert.Equal(flags.Contains("bins=24") ? 24 : 18, capture.Sensor.Bins);
        }

        Check(bin => bin, ushort.MaxValue);
        Check(bin => (byte)bin, byte.MaxValue);
        Check(bin => (float)bin, float.NaN);
        Check(bin => (float)bin, 65535);
        Check(bin => (float)bin, -1);
        Check(bin => bin, (ushort)1023, "bins=24");
        Check(bin => bin, (ushort)1023, "no_photon=1023");
        Check(bin => bin, (ushort)0, "no_photon=0");
        Check(bin => (10f * bin) + 3, -1, "tick_ps=33.35640952");
    }

    [Fact]
    public void The_highest_bin_may_occur_in_the_last_frame_only()
    {
        lab.Save("photons.npy", [.. Lab.Binary()[..^1], (ushort)40], BinaryShape);
        Assert.Equal(41, lab.Load().Sensor.Bins);
    }

    [Theory]
    [InlineData(-1, "negative")]
    [InlineData(float.PositiveInfinity, "that large")]
    public void An_impossible_count_is_refused_by_its_place(float count, string cause)
    {
        lab.Save("photons.npy", [.. Lab.Counts[..^1].Select(value => (float)value), count], CountShape);
        Assert.Contains($"frame 11, row 5, column 7, bin 23 holds {count}, but a count cannot be {cause}", lab.Refusal());
    }

    [Fact]
    public void Counts_masked_with_NaN_are_zero()
    {
        lab.Save("photons.npy", [.. Lab.Counts.Select(value => value == 0 ? float.NaN : value)], CountShape);
        lab.AssertClean();
        Assert.Contains("NaN", lab.Warnings());
    }

    [Fact]
    public void Fractions_are_not_bins()
    {
        lab.Save("photons.npy", [.. Lab.Binary().Select(value => value / 7f)], BinaryShape);
        Assert.Contains("not the number of a bin", lab.Refusal());
    }

    [Theory]
    [InlineData("v5-True.mat")]
    [InlineData("v73.mat")]
    public void Arrival_times_fall_in_the_bin_nearest_their_range(string name)
    {
        const double MetresPerTick = 8e-12 * 299_792_458 / 2;
        string[] flags = [$"photons={samples[name]}:times", "guide=null", "range_offset_m=10", "gate_m=11.28:11.57"];
        Assert.Contains("tick_ps", lab.Refusal(flags));
        MemoryCapture capture = lab.Load([.. flags, "tick_ps=8"]);
        using DataFile file = DataFile.Open(samples[name]);
        CellLists cells = file.Find("times").ReadCells();
        Assert.Equal((6, 7), (capture.Sensor.Rows, capture.Sensor.Columns));
        Assert.Equal((6, 11.3), (capture.Sensor.Bins, Math.Round(capture.Sensor.RangeOffsetMetres, 9)));
        for (int index = 0; index < capture.Histograms[0].Length; index++)
        {
            (int pixel, int bin) = Math.DivRem(index, capture.Sensor.Bins);
            int cell = (pixel % 7 * 6) + (pixel / 7);
            double centre = capture.Sensor.RangeOffsetMetres + (bin * 0.05);
            List<double> times = cells.Values[cells.Starts[cell]..cells.Starts[cell + 1]];
            Assert.Equal(times.Count(time => Math.Abs(10 + (time * MetresPerTick) - centre) < 0.025), capture.Histograms[0][index]);
        }
    }

    [Fact]
    public void A_variable_is_chosen_only_where_one_alone_fits()
    {
        Assert.Contains("cube (4 x 5 x 6 uint16), s.inner.h", lab.Refusal($"photons={samples["v5-False.mat"]}"));
        Assert.Contains("no array \"h\". The file holds cube", lab.Refusal($"photons={samples["v5-False.mat"]}:h"));
        Assert.Contains("sparse", lab.Refusal($"photons={samples["v5-False.mat"]}:sp"));
        using ArrayFile only = ArrayFile.Open(samples["v4.mat"]);
        Assert.Equal([5, 6], only.Shape);
    }

    [Fact]
    public void Opening_reads_only_the_leading_stretch()
    {
        lab.Save("photons.npy", [.. Lab.Counts.Select((count, index) => index < Lab.Counts.Length / 2 ? count : -2f - count)], CountShape);
        File.WriteAllText(lab["guide/3.png"], "broken");
        using Capture capture = lab.Open();
        capture.ReadHistogram(5, new float[Lab.Counts.Length / Lab.Frames]);
        Assert.Throws<InvalidInputException>(() => capture.ReadHistogram(6, new float[Lab.Counts.Length / Lab.Frames]));
    }

    private void SaveCounts(string axes)
    {
        (ushort[] values, long[] shape) = Lab.Transpose(Lab.Counts, "fyxb", CountShape, axes);
        lab.Save("photons.npy", values, shape);
    }
}
