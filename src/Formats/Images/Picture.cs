using SpadFast.Formats.Arrays;
using SpadFast.Formats.Bytes;

namespace SpadFast.Formats.Images;

/// <summary>What the readers of single pictures share.</summary>
internal static class Picture
{
    /// <summary>The bytes of a decoded picture, for sizes that a file states and that may be absurd.</summary>
    public static int CheckedBytes(string file, long height, long width, long pixelBytes)
    {
        if (height <= 0 || width <= 0 || pixelBytes <= 0)
        {
            throw Refusal.Damaged(file, "a picture has no pixels");
        }

        if ((double)height * width > Limits.PicturePixels)
        {
            throw Refusal.TooLarge(file, $"pixels in a picture of {width} x {height}", Limits.PicturePixels);
        }

        long bytes = height * width * pixelBytes;
        return bytes <= Limits.BlockBytes ? (int)bytes : throw Refusal.TooLarge(file, "bytes in a picture", Limits.BlockBytes);
    }

    /// <summary>Lists a picture that is decoded on first use, to [y, x, channel] with big-endian samples.</summary>
    public static void Add(FileContents file, long height, long width, int channels, ElementType type, BlockDecoder decode)
    {
        var pixels = file.Own(new DecodedBytes(file.Path, CheckedBytes(file.Path, height, width, channels * type.Size()), 1, decode));
        var array = new FlatArray(file.Path, pixels, 0, channels == 1 ? [height, width] : [height, width, channels], type, bigEndian: true);
        file.Add(Variable.Of("", array) with { PictureAxes = channels == 1 ? "yx" : "yxc" });
    }

    /// <summary>One sample of a row that packs them into 1 to 32 bits each, highest bit first.</summary>
    public static uint PackedSample(ReadOnlySpan<byte> row, long index, int bits)
    {
        long first = index * bits, end = first + bits;
        ulong gathered = 0;
        for (int at = (int)(first >> 3); at < (end + 7) >> 3; at++)
        {
            gathered = (gathered << 8) | row[at];
        }

        return (uint)((gathered >> (int)(-end & 7)) & ((1UL << bits) - 1));
    }
}
