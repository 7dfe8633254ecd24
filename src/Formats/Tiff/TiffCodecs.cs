using System.IO.Compression;
using SpadFast.Formats.Bytes;
using SpadFast.Formats.Compression;
using SpadFast.Formats.Images;

namespace SpadFast.Formats.Tiff;

/// <summary>The ways in which a strip or tile is compressed.</summary>
internal static class TiffCodecs
{
    public const int None = 1, Lzw = 5, Jpeg = 7, Deflate = 8, PackBits = 32773, OldDeflate = 32946, Zstandard = 50000;

    private const string Advice = "Save it uncompressed, or with deflate, LZW or PackBits.";

    public static void RequireKnown(string file, long compression)
    {
        if (compression is not (None or Lzw or Jpeg or Deflate or PackBits or OldDeflate or Zstandard))
        {
            string name = compression switch
            {
                2 or 3 or 4 => "CCITT",
                6 => "old-style JPEG",
                33003 or 33005 or 34712 => "JPEG 2000",
                34925 => "LZMA",
                50001 => "WebP",
                _ => $"scheme {compression}",
            };
            throw Refusal.NotRead(file, $"this TIFF is compressed with {name}", Advice);
        }
    }

    /// <summary>At most how many bytes one compressed byte gives.</summary>
    public static int MostRatio(long compression) =>
        compression switch { None => 1, PackBits => 64, Deflate or OldDeflate => Limits.DeflateRatio, Zstandard => 1 << 15, _ => 4096 };

    public static void Decode(TiffDirectory tags, long compression, long offset, int length, Span<byte> block, int width, int samples)
    {
        ByteSource file = tags.Bytes;
        bool whole = true;
        switch (compression)
        {
            case None:
                file.Read(offset, block);
                break;
            case Lzw when length >= 2 && (file.ReadUnsigned(offset, 2, bigEndian: true) & 0xFF01) == 1:
                throw Refusal.NotRead(file.Name, "this TIFF is compressed with the LZW of before TIFF 6", Advice);
            case Lzw:
                whole = DecodeLzw(file.Read(offset, length), block);
                break;
            case PackBits:
                whole = DecodePackBits(file.Read(offset, length), block);
                break;
            case Jpeg:
                // The tables that all blocks share are a JPEG of their own, whose end marker and the block's start marker are dropped.
                byte[] tables = tags.Raw(TiffTag.JpegTables), data = file.Read(offset, length);
                var joined = new MemoryStream(tables.Length > 4 && data.Length > 2 ? [.. tables[..^2], .. data[2..]] : data);
                bool storedAsRgb = samples == 3 && tags.Number(TiffTag.Photometric) == 2;
                JpegReader.Decode(file.Name, joined, width, samples, block, storedAsRgb);
                break;
            case Zstandard:
                whole = DecodeZstandard(file.Read(offset, length), block);
                break;
            default:
                whole = Inflate(new ByteStream(file, offset, length), block);
                break;
        }

        if (!whole)
        {
            throw Refusal.Damaged(file.Name, "its pixels do not decompress");
        }
    }

    private static bool Inflate(Stream source, Span<byte> target)
    {
        try
        {
            using var inflater = new ZLibStream(source, CompressionMode.Decompress);
            inflater.ReadExactly(target);

            // One more read makes zlib compare its checksum.
            inflater.ReadByte();
            return true;
        }
        catch (Exception error) when (error is InvalidDataException or IOException)
        {
            return false;
        }
    }

    private static bool DecodeZstandard(ReadOnlySpan<byte> source, Span<byte> target)
    {
        try
        {
            return Codecs.Zstandard(source, target) == target.Length;
        }
        catch (InvalidDataException)
        {
            return false;
        }
    }

    private static bool DecodePackBits(ReadOnlySpan<byte> source, Span<byte> target)
    {
        while (!target.IsEmpty && source.Length >= 2)
        {
            int control = (sbyte)source[0], count = Math.Min(Math.Abs(control) + 1, target.Length);
            if (control == sbyte.MinValue)
            {
                source = source[1..];
                continue;
            }

            if (control < 0)
            {
                target[..count].Fill(source[1]);
            }
            else if (count >= source.Length)
            {
                return false;
            }
            else
            {
                source.Slice(1, count).CopyTo(target);
            }

            source = source[(control < 0 ? 2 : count + 1)..];
            target = target[count..];
        }

        return target.IsEmpty;
    }

    // Every string in the table is a stretch of the output, so the table holds where each one starts.
    // String n ends one byte into string n + 1.
    private static bool DecodeLzw(ReadOnlySpan<byte> source, Span<byte> target)
    {
        const int Clear = 256, End = 257, FirstFree = 258, TableSize = 4096;
        Span<int> starts = stackalloc int[TableSize + 1];
        int written = 0, next = FirstFree, held = 0;
        uint reservoir = 0;
        for (int at = 0; written < target.Length;)
        {
            int bits = next < 512 ? 9 : next < 1024 ? 10 : next < 2048 ? 11 : 12;
            for (; held < bits && at < source.Length; held += 8)
            {
                reservoir = (reservoir << 8) | source[at++];
            }

            held -= bits;
            int code = held < 0 ? End : (int)(reservoir >> held) & ((1 << bits) - 1);
            if (code == Clear)
            {
                next = FirstFree;
                continue;
            }

            if (code == End || code >= next)
            {
                return false;
            }

            if (next <= TableSize)
            {
                starts[next++] = written;
            }

            if (code < Clear)
            {
                target[written++] = (byte)code;
                continue;
            }

            for (int from = starts[code]; from <= starts[code + 1] && written < target.Length; from++)
            {
                target[written++] = target[from];
            }
        }

        return true;
    }
}
