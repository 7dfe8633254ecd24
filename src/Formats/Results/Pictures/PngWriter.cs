using System.Buffers.Binary;
using System.IO.Compression;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Text;

namespace SpadFast.Formats.Results;

/// <summary>Encodes PNG images from [y, x] pixels.</summary>
/// <remarks>It is ours because Skia has no 16-bit grey, and takes longer to load than a preview takes to write.</remarks>
internal static class PngWriter
{
    private const byte GreyType = 0, RgbType = 2, UpFilter = 2;

    private static readonly uint[] CrcTable = MakeCrcTable();

    public static byte[] Grey8(ReadOnlySpan<byte> pixels, int width, int height, CompressionLevel level = CompressionLevel.Optimal) =>
        Encode(pixels, width, height, 8, GreyType, level, comment: null);

    public static byte[] Grey16(
        ReadOnlySpan<ushort> pixels, int width, int height, CompressionLevel level = CompressionLevel.Optimal, string? comment = null)
    {
        var bigEndian = new ushort[pixels.Length];
        BinaryPrimitives.ReverseEndianness(pixels, bigEndian);
        return Encode(MemoryMarshal.AsBytes(bigEndian.AsSpan()), width, height, 16, GreyType, level, comment);
    }

    public static byte[] Rgb8(ReadOnlySpan<Rgb> pixels, int width, int height, CompressionLevel level = CompressionLevel.Optimal) =>
        Encode(MemoryMarshal.AsBytes(pixels), width, height, 8, RgbType, level, comment: null);

    private static byte[] Encode(
        ReadOnlySpan<byte> pixels, int width, int height, byte bits, byte colourType, CompressionLevel level, string? comment)
    {
        int rowBytes = width * (bits / 8) * (colourType == RgbType ? 3 : 1);
        ArgumentOutOfRangeException.ThrowIfNotEqual(pixels.Length, rowBytes * height);
        using var deflated = new MemoryStream();
        using (var zlib = new ZLibStream(deflated, level, leaveOpen: true))
        {
            byte[] line = new byte[1 + rowBytes], zeros = new byte[rowBytes];
            line[0] = UpFilter;
            for (int y = 0; y < height; y++)
            {
                Subtract(pixels.Slice(y * rowBytes, rowBytes), y == 0 ? zeros : pixels.Slice((y - 1) * rowBytes, rowBytes), line.AsSpan(1));
                zlib.Write(line);
            }
        }

        using var png = new MemoryStream((int)deflated.Length + 256);
        png.Write([0x89, .. "PNG\r\n\u001a\n"u8]);
        Span<byte> header = [0, 0, 0, 0, 0, 0, 0, 0, bits, colourType, 0, 0, 0];
        BinaryPrimitives.WriteInt32BigEndian(header, width);
        BinaryPrimitives.WriteInt32BigEndian(header[4..], height);
        WriteChunk(png, "IHDR"u8, header);
        if (comment is not null)
        {
            WriteChunk(png, "tEXt"u8, Encoding.Latin1.GetBytes($"Comment\0{comment}"));
        }

        WriteChunk(png, "IDAT"u8, deflated.GetBuffer().AsSpan(0, (int)deflated.Length));
        WriteChunk(png, "IEND"u8, []);
        return png.ToArray();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Subtract(ReadOnlySpan<byte> row, ReadOnlySpan<byte> above, Span<byte> difference)
    {
        int index = 0;
        for (; index + Vector128<byte>.Count <= row.Length; index += Vector128<byte>.Count)
        {
            (Vector128.Create(row[index..]) - Vector128.Create(above[index..])).CopyTo(difference[index..]);
        }

        for (; index < row.Length; index++)
        {
            difference[index] = (byte)(row[index] - above[index]);
        }
    }

    private static void WriteChunk(Stream png, ReadOnlySpan<byte> type, ReadOnlySpan<byte> content)
    {
        Span<byte> word = stackalloc byte[4];
        BinaryPrimitives.WriteInt32BigEndian(word, content.Length);
        png.Write(word);
        png.Write(type);
        png.Write(content);
        BinaryPrimitives.WriteUInt32BigEndian(word, ~Crc(Crc(uint.MaxValue, type), content));
        png.Write(word);
    }

    private static uint Crc(uint crc, ReadOnlySpan<byte> bytes)
    {
        uint[] table = CrcTable;
        foreach (byte value in bytes)
        {
            crc = table[(byte)crc ^ value] ^ (crc >> 8);
        }

        return crc;
    }

    private static uint[] MakeCrcTable()
    {
        var table = new uint[256];
        for (uint value = 0; value < table.Length; value++)
        {
            table[value] = value;
            for (int bit = 0; bit < 8; bit++)
            {
                table[value] = (table[value] >> 1) ^ ((table[value] & 1) * 0xEDB88320);
            }
        }

        return table;
    }
}
