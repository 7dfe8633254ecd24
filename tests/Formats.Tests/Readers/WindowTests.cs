using System.Runtime.InteropServices;
using CsCheck;
using SpadFast.Formats.Arrays;
using SpadFast.Formats.Bytes;

namespace SpadFast.Formats.Tests;

/// <summary>Frames out of an array of any order, against plain index arithmetic.</summary>
public sealed class WindowTests
{
    [Fact]
    public void Any_frame_of_any_order_equals_the_plain_lookup() =>
        Gen.Select(Gen.Int[1, 7].Array[4], Gen.Shuffle("fyxb".ToCharArray()), Gen.Bool).Sample(
            (sizes, axes, columnMajor) => Check([.. sizes.Select(size => (long)size)], new string(axes), columnMajor),
            seed: "0N0XIzNsQ0O2",
            iter: 300,
            threads: 1);

    [Theory]
    [InlineData("fyxb")]
    [InlineData("bxyf")]
    [InlineData("yfbx")]
    public void So_do_frames_that_are_read_in_several_pieces(string axes) =>
        Check([.. axes.Select(letter => letter switch { 'f' => 3L, 'y' => 61, 'x' => 67, _ => 71 })], axes, columnMajor: false);

    [Fact]
    public void A_frame_of_a_huge_array_touches_only_its_own_window()
    {
        List<long> touched = [];
        using var bytes = new DecodedBytes("huge", 1 << 20, 1 << 20, (block, _) => touched.Add(block));
        var array = new FlatArray("huge", bytes, 0, [1 << 29, 32, 32], ElementType.UInt16);
        new ArrayFrames<ushort>(array, "fyx", "yx").Read(400_000_000, new ushort[1024]);
        Assert.Equal([400_000_000 / 512], touched);
    }

    private static void Check(long[] shape, string axes, bool columnMajor)
    {
        int[] stored = [.. Enumerable.Range(0, (int)Shapes.Length(shape))];
        using var bytes = new DecodedBytes("array", 4 * stored.Length, 1, (_, block) => MemoryMarshal.AsBytes<int>(stored).CopyTo(block));
        var array = new FlatArray("array", bytes, 0, shape, ElementType.Int32, columnMajor: columnMajor);
        var frames = new ArrayFrames<float>(array, axes, "yxb");
        long[] size = [.. "fyxb".Select(letter => shape[axes.IndexOf(letter)])];
        long[] stride = [.. "fyxb".Select(Stride)];
        long Stride(char letter) => Shapes.Length(columnMajor ? shape[..axes.IndexOf(letter)] : shape[(axes.IndexOf(letter) + 1)..]);
        float[] values = new float[frames.FrameLength];
        for (long frame = size[0] - 1; frame >= 0; frame--)
        {
            frames.Read(frame, values);
            float Expected(int at) => (frame * stride[0]) + (at / size[3] / size[2] * stride[1])
                + (at / size[3] % size[2] * stride[2]) + (at % size[3] * stride[3]);
            Assert.True(values.SequenceEqual(Enumerable.Range(0, values.Length).Select(Expected)), $"frame {frame}");
        }
    }
}
