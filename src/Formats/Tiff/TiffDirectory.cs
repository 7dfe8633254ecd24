using System.Text;
using SpadFast.Formats.Bytes;

namespace SpadFast.Formats.Tiff;

internal enum TiffTag
{
    SubfileType = 254,
    Width = 256,
    Height = 257,
    BitsPerSample = 258,
    Compression = 259,
    Photometric = 262,
    FillOrder = 266,
    Description = 270,
    StripOffsets = 273,
    SamplesPerPixel = 277,
    RowsPerStrip = 278,
    StripBytes = 279,
    Planar = 284,
    Predictor = 317,
    Palette = 320,
    TileWidth = 322,
    TileHeight = 323,
    TileOffsets = 324,
    TileBytes = 325,
    SampleFormat = 339,
    JpegTables = 347,
}

/// <summary>The tags of one page of a TIFF or BigTIFF file.</summary>
internal sealed class TiffDirectory
{
    private const int MostTags = 4096;

    private readonly List<(TiffTag Tag, int Size, long Count, long Offset)> entries = [];

    public TiffDirectory(ByteSource bytes, bool bigEndian, bool bigTiff, long offset)
    {
        (Bytes, BigEndian) = (bytes, bigEndian);
        int word = bigTiff ? 8 : 4, countBytes = bigTiff ? 8 : 2, entryBytes = 4 + (2 * word);
        long count = Read(offset, countBytes), at = offset + countBytes;
        if (count is < 1 or > MostTags)
        {
            throw Refusal.Damaged(bytes.Name, $"a page has {count} tags");
        }

        for (; count > 0; count--, at += entryBytes)
        {
            // Text and integers only: no tag that is read here has another type.
            int size = Read(at + 2, 2) switch { 1 or 2 or 6 or 7 => 1, 3 or 8 => 2, 4 or 9 or 13 => 4, 16 or 17 or 18 => 8, _ => 0 };
            long values = Read(at + 4, word), place = at + 4 + word;
            if (size > 0 && values > 0)
            {
                entries.Add(((TiffTag)Read(at, 2), size, values, values <= word / size ? place : Read(place, word)));
            }
        }

        Next = Read(at, word);
    }

    /// <summary>Whether a page's tags were written: they lie inside the file, and not in room that was only set aside.</summary>
    public static bool IsWritten(ByteSource bytes, bool bigEndian, bool bigTiff, long offset)
    {
        int word = bigTiff ? 8 : 4, countBytes = bigTiff ? 8 : 2;
        if (offset < 0 || offset > bytes.Length - countBytes)
        {
            return false;
        }

        long count = (long)Math.Min(bytes.ReadUnsigned(offset, countBytes, bigEndian), MostTags + 1);
        return count > MostTags || (count > 0 && offset + countBytes + (count * (4 + (2 * word))) + word <= bytes.Length);
    }

    public ByteSource Bytes { get; }

    public bool BigEndian { get; }

    /// <summary>Where the next page's tags are; 0 after the last.</summary>
    public long Next { get; }

    /// <summary>Whether the values of every tag lie inside the file.</summary>
    public bool IsWhole => entries.TrueForAll(entry => entry.Offset >= 0 && entry.Count <= (Bytes.Length - entry.Offset) / entry.Size);

    public long Count(TiffTag tag) => Find(tag).Count;

    public long? Number(TiffTag tag, long index = 0) =>
        Find(tag) is var entry && index < entry.Count ? Read(entry.Offset + (index * entry.Size), entry.Size) : null;

    /// <summary>The first MiB of a tag's bytes.</summary>
    public byte[] Raw(TiffTag tag) =>
        Find(tag) is { Size: 1 } entry ? Bytes.Read(entry.Offset, (int)Math.Min(entry.Count, Limits.HeaderBytes)) : [];

    public string Text(TiffTag tag) => Encoding.UTF8.GetString(Raw(tag));

    private (TiffTag Tag, int Size, long Count, long Offset) Find(TiffTag tag)
    {
        foreach (var entry in entries)
        {
            if (entry.Tag == tag)
            {
                return entry;
            }
        }

        return default;
    }

    private long Read(long offset, int size) => (long)Bytes.ReadUnsigned(offset, size, BigEndian);
}
