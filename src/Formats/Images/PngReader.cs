using System.Buffers;
using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;
using System.Runtime.CompilerServices;
using SpadFast.Formats.Arrays;
using SpadFast.Formats.Bytes;

namespace SpadFast.Formats.Images;

/// <summary>PNG in every colour type and bit depth, interlaced or not. A palette is looked up; other samples keep their values.</summary>
/// <remarks>
/// Our own, because StbImageSharp 2.30 and SkiaSharp give only 8 bits a channel, and the first returned wrong pixels with no error for
/// 125 of 200 files with one flipped bit.
/// </remarks>
internal sealed class PngReader
{
    private const int HeaderEnd = 33;

    // Adam7: each pass's first column, first row, column step and row step.
    private static readonly int[][] InterlacedPasses =
        [[0, 0, 8, 8], [4, 0, 8, 8], [0, 4, 4, 8], [2, 0, 4, 4], [0, 2, 2, 4], [1, 0, 2, 2], [0, 1, 1, 2]];
    private static readonly int[][] OnePass = [[0, 0, 1, 1]];

    private readonly ByteSource bytes;
    private readonly int width, height, bits, samples;
    private readonly bool indexed, interlaced;
    private byte[] palette = [];

    private PngReader(ByteSource bytes)
    {
        this.bytes = bytes;
        ReadOnlySpan<byte> header = bytes.Read(0, HeaderEnd);
        (width, height) = (BinaryPrimitives.ReadInt32BigEndian(header[16..]), BinaryPrimitives.ReadInt32BigEndian(header[20..]));
        (bits, indexed, interlaced) = (header[24], header[25] == 3, header[28] == 1);
        samples = (header[25], bits) switch
        {
            (0, 1 or 2 or 4 or 8 or 16) or (3, 1 or 2 or 4 or 8) => 1,
            (4, 8 or 16) => 2,
            (2, 8 or 16) => 3,
            (6, 8 or 16) => 4,
            _ => 0,
        };
        if (header[12..].StartsWith("CgBI"u8))
        {
            throw Refusal.NotRead(bytes.Name, "this PNG is of Apple's CgBI kind", "Save it as an ordinary PNG.");
        }

        if (!header[12..].StartsWith("IHDR"u8) || samples == 0 || header[26] != 0 || header[27] != 0 || header[28] > 1)
        {
            throw Refusal.Damaged(bytes.Name, "the PNG header is not valid");
        }

        if ((double)width * height * samples * bits / 8 > (double)bytes.Length * Limits.DeflateRatio)
        {
            throw Refusal.CutShort(bytes.Name);
        }
    }

    private int Channels => indexed ? 3 : samples;

    private int PixelBytes => Channels * (bits == 16 ? 2 : 1);

    public static void List(FileContents file)
    {
        var png = new PngReader(file.Bytes);
        ElementType type = png.bits == 16 ? ElementType.UInt16 : ElementType.UInt8;
        Picture.Add(file, png.height, png.width, png.Channels, type, (_, pixels) => png.Decode(pixels));
    }

    private void Decode(Span<byte> pixels)
    {
        if (bytes.Length > Limits.BlockBytes)
        {
            throw Refusal.TooLarge(bytes.Name, "bytes in a picture", Limits.BlockBytes);
        }

        int length = (int)bytes.Length;
        byte[] file = ArrayPool<byte>.Shared.Rent(length);
        try
        {
            bytes.Read(0, file.AsSpan(0, length));
            using var data = new ZLibStream(new MemoryStream(file, 0, JoinDataChunks(file.AsSpan(0, length))), CompressionMode.Decompress);
            foreach (int[] pass in interlaced ? InterlacedPasses : OnePass)
            {
                DecodePass(data, pass[0], pass[1], pass[2], pass[3], pixels);
            }
        }
        catch (Exception error) when (error is InvalidDataException or IOException)
        {
            throw Refusal.Damaged(bytes.Name, "its pixels do not decompress", error);
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(file);
        }
    }

    /// <summary>Checks the chunks, keeps the palette, and moves the compressed pixels to the front. Returns their length.</summary>
    private int JoinDataChunks(Span<byte> file)
    {
        for (int at = 8, joined = 0; ;)
        {
            bytes.Require(at, 12);
            int length = BinaryPrimitives.ReadInt32BigEndian(file[at..]);
            bytes.Require(at + 12, length);
            Span<byte> chunk = file.Slice(at + 4, length + 4);
            bool critical = (chunk[0] & 0x20) == 0;
            if (critical && Crc32.HashToUInt32(chunk) != BinaryPrimitives.ReadUInt32BigEndian(file[(at + 8 + length)..]))
            {
                throw Refusal.Damaged(bytes.Name, "a checksum is wrong");
            }

            if (chunk.StartsWith("IEND"u8))
            {
                return joined;
            }

            if (chunk.StartsWith("acTL"u8))
            {
                throw Refusal.Of(bytes.Name, "this PNG is animated. Save its frames as files, or as a video.");
            }

            if (chunk.StartsWith("PLTE"u8))
            {
                palette = chunk[4..].ToArray();
            }
            else if (chunk.StartsWith("IDAT"u8))
            {
                chunk[4..].CopyTo(file[joined..]);
                joined += length;
            }

            at += length + 12;
        }
    }

    private void DecodePass(Stream data, int left, int top, int columnStep, int rowStep, Span<byte> pixels)
    {
        int columns = (width - left + columnStep - 1) / columnStep, rowBytes = (int)((((long)columns * samples * bits) + 7) / 8);
        if (columns == 0)
        {
            return;
        }

        // Each row is its filter's number, then its bytes.
        Span<byte> row = new byte[rowBytes + 1], above = new byte[rowBytes + 1];
        for (int y = top; y < height; y += rowStep)
        {
            data.ReadExactly(row);
            Unfilter(row[0], row[1..], above[1..], Math.Max(1, samples * bits / 8));
            Place(row[1..], columns, columnStep, pixels[(((y * width) + left) * PixelBytes)..]);
            Span<byte> spare = above;
            above = row;
            row = spare;
        }
    }

    private void Place(ReadOnlySpan<byte> row, int columns, int columnStep, Span<byte> pixels)
    {
        if (bits >= 8 && !indexed && columnStep == 1)
        {
            row.CopyTo(pixels);
            return;
        }

        for (int column = 0, size = PixelBytes; column < columns; column++)
        {
            Span<byte> pixel = pixels.Slice(column * columnStep * size, size);
            if (indexed)
            {
                int entry = 3 * (int)Picture.PackedSample(row, column, bits);
                if (entry + 3 > palette.Length)
                {
                    throw Refusal.Damaged(bytes.Name, "a colour is not in the palette");
                }

                palette.AsSpan(entry, 3).CopyTo(pixel);
            }
            else if (bits < 8)
            {
                pixel[0] = (byte)Picture.PackedSample(row, column, bits);
            }
            else
            {
                row.Slice(column * size, size).CopyTo(pixel);
            }
        }
    }

    private void Unfilter(int filter, Span<byte> row, ReadOnlySpan<byte> above, int step)
    {
        if (filter > 4)
        {
            throw Refusal.Damaged(bytes.Name, "a row has an unknown filter");
        }

        // One byte lane at a time, so that the neighbours to the left stay in registers.
        for (int lane = 0; lane < step && filter != 0; lane++)
        {
            int left = 0, corner = 0;
            for (int at = lane; at < row.Length; at += step)
            {
                int up = above[at];
                int predicted = filter == 1 ? left : filter == 2 ? up : filter == 3 ? (left + up) >> 1 : Paeth(left, up, corner);
                left = (byte)(row[at] + predicted);
                row[at] = (byte)left;
                corner = up;
            }
        }
    }

    // The neighbour nearest to left + up - corner, chosen with masks: on noisy pictures a branch here is a coin toss.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Paeth(int left, int up, int corner)
    {
        int gap = left - up, below = gap & (gap >> 31), low = up + below, high = left - below;
        int threshold = (3 * corner) - left - up;
        int middle = low ^ ((low ^ corner) & ((threshold - high) >> 31));
        return high ^ ((high ^ middle) & ((low - threshold) >> 31));
    }
}
