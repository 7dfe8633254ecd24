using System.Numerics;
using SpadFast.Formats.Arrays;
using SpadFast.Formats.Bytes;

namespace SpadFast.Formats.Images;

/// <summary>Uncompressed BMP: a palette of 1 to 8 bits, or colour in 16, 24 or 32.</summary>
internal static class BmpReader
{
    private const int Plain = 0, BitFields = 3;

    public static void List(FileContents file)
    {
        ByteSource bytes = file.Bytes;
        uint Field(int offset, int size) => (uint)bytes.ReadUnsigned(offset, size, bigEndian: false);
        (long start, long headerBytes, long width, long signedHeight) = (Field(10, 4), Field(14, 4), (int)Field(18, 4), (int)Field(22, 4));
        (int bits, uint compression, long height) = ((int)Field(28, 2), Field(30, 4), Math.Abs(signedHeight));
        if (headerBytes < 40 || bits is not (1 or 2 or 4 or 8 or 16 or 24 or 32) || compression is not (Plain or BitFields))
        {
            string? kind = headerBytes is 12 or 16 ? "of the OS/2 kind" : compression is not (Plain or BitFields) ? "compressed" : null;
            throw kind is null
                ? Refusal.Damaged(file.Path, "the BMP header is not valid")
                : Refusal.NotRead(file.Path, $"this BMP is {kind}", "Save it uncompressed, or as PNG.");
        }

        Picture.CheckedBytes(file.Path, height, width, 4);
        int rowBytes = (int)(((width * bits) + 31) / 32 * 4);
        bytes.Require(start, rowBytes * height);
        uint[] masks = compression == BitFields && bits > 8 ? [Field(54, 4), Field(58, 4), Field(62, 4)]
            : bits == 16 ? [0x7C00, 0x3E0, 0x1F]
            : [0xFF0000, 0xFF00, 0xFF];
        uint[] palette = new uint[bits <= 8 ? Math.Clamp((start - 14 - headerBytes) / 4, 0, 1 << bits) : 0];
        for (int entry = 0; entry < palette.Length; entry++)
        {
            palette[entry] = Field((int)(14 + headerBytes + (4 * entry)), 4);
        }

        Picture.Add(file, height, width, 3, ElementType.UInt8, (_, pixels) =>
        {
            byte[] row = new byte[rowBytes + 4];
            for (int y = 0, at = 0; y < height; y++)
            {
                // A positive height means that the bottom row comes first.
                bytes.Read(start + ((signedHeight > 0 ? height - 1 - y : y) * rowBytes), row.AsSpan(0, rowBytes));
                for (int x = 0; x < width; x++)
                {
                    uint colour = bits > 8 ? BitConverter.ToUInt32(row, x * (bits / 8))
                        : Picture.PackedSample(row, x, bits) is uint entry && entry < palette.Length ? palette[entry]
                        : throw Refusal.Damaged(file.Path, "a colour is not in the palette");
                    foreach (uint mask in masks)
                    {
                        pixels[at++] = (byte)(((ulong)(colour & mask) << 8) >> (32 - BitOperations.LeadingZeroCount(mask)));
                    }
                }
            }
        });
    }
}
