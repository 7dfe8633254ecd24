using System.Buffers;
using SpadFast.Formats.Arrays;
using SpadFast.Formats.Images;

namespace SpadFast.Formats.Tiff;

/// <summary>Decodes one page from its strips or tiles, here both called blocks.</summary>
internal sealed class TiffPage
{
    private readonly TiffDirectory tags;
    private readonly TiffLayout layout;
    private readonly bool tiled;
    private readonly int blockWidth, blockHeight, across, down, blockSamples, size, storedRowBytes;
    private readonly long compression, predictor;

    public TiffPage(TiffDirectory tags, TiffLayout layout)
    {
        (this.tags, this.layout, size) = (tags, layout, layout.Type!.Value.Size());
        (compression, predictor) = (tags.Number(TiffTag.Compression) ?? 1, tags.Number(TiffTag.Predictor) ?? 1);
        tiled = tags.Count(TiffTag.TileWidth) > 0;
        Bytes = Picture.CheckedBytes(Name, layout.Height, layout.Width, layout.Samples * size);
        long width = tags.Number(TiffTag.TileWidth) ?? layout.Width;
        long stripRows = tags.Number(TiffTag.RowsPerStrip) is long rows and > 0 ? Math.Min(rows, layout.Height) : layout.Height;
        long height = tiled ? tags.Number(TiffTag.TileHeight) ?? 0 : stripRows;
        blockSamples = layout.Planes ? 1 : (int)layout.Samples;
        Picture.CheckedBytes(Name, height, width, blockSamples * size);
        (blockWidth, blockHeight) = ((int)width, (int)height);
        (across, down) = ((int)((layout.Width + width - 1) / width), (int)((layout.Height + height - 1) / height));
        storedRowBytes = (int)(((width * blockSamples * layout.Bits) + 7) / 8);
        TiffCodecs.RequireKnown(Name, compression);
        string? feature = tags.Number(TiffTag.Photometric) == 6 && compression != TiffCodecs.Jpeg ? "raw YCbCr"
            : tags.Number(TiffTag.FillOrder) == 2 ? "reversed bits"
            : predictor is < 1 or > 3 ? $"predictor {predictor}"
            : compression == TiffCodecs.Jpeg && layout.Bits != 8 ? $"JPEG of {layout.Bits} bits"
            : null;
        if (feature is not null)
        {
            throw Refusal.NotRead(Name, $"this TIFF uses {feature}", "Save it as plain grey or RGB.");
        }
    }

    /// <summary>Of the decoded page.</summary>
    public int Bytes { get; }

    private string Name => tags.Bytes.Name;

    private int BlockCount => across * down * (layout.Planes ? (int)layout.Samples : 1);

    /// <summary>Where the page starts, if it lies in the file as one run of whole elements.</summary>
    public long? ContiguousStart()
    {
        bool plain = compression == TiffCodecs.None && !tiled && layout.Bits == 8 * size;
        long start = Locate(0).Offset, next = start;
        for (int block = 0; plain && block < BlockCount; next += StoredBytes(block++))
        {
            plain = Locate(block).Offset == next;
        }

        return plain ? start : null;
    }

    /// <summary>False if the page promises more than its blocks, or the file, can hold.</summary>
    public bool IsWhole()
    {
        long promised = 0, ratio = TiffCodecs.MostRatio(compression), fileBytes = tags.Bytes.Length;
        for (int block = 0; block < BlockCount; block++)
        {
            (long offset, long length) = Locate(block);
            promised += StoredBytes(block);
            bool inside = offset > 0 && length >= 0 && length <= fileBytes - offset;
            if (!inside || StoredBytes(block) > length * ratio || promised > fileBytes * ratio)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Fills the page with little-endian elements, in the order of <see cref="TiffLayout.Shape"/>.</summary>
    public void Decode(Span<byte> page)
    {
        if (!IsWhole())
        {
            throw Refusal.CutShort(Name);
        }

        int pixelBytes = blockSamples * size;
        byte[] stored = ArrayPool<byte>.Shared.Rent(StoredBytes(0)), unpacked = ArrayPool<byte>.Shared.Rent(blockWidth * pixelBytes);
        for (int block = 0; block < BlockCount; block++)
        {
            (long offset, int length) = Locate(block);
            TiffCodecs.Decode(tags, compression, offset, length, stored.AsSpan(0, StoredBytes(block)), blockWidth, blockSamples);
            int left = block % across * blockWidth, top = block / across % down * blockHeight, plane = block / across / down;
            for (int row = 0; row < Math.Min(blockHeight, layout.Height - top); row++)
            {
                Span<byte> elements = unpacked.AsSpan(0, blockWidth * pixelBytes);
                ToElements(stored.AsSpan(row * storedRowBytes, storedRowBytes), elements);
                long pixel = (((plane * layout.Height) + top + row) * layout.Width) + left;
                elements[..((int)Math.Min(blockWidth, layout.Width - left) * pixelBytes)].CopyTo(page[(int)(pixel * pixelBytes)..]);
            }
        }

        ArrayPool<byte>.Shared.Return(stored);
        ArrayPool<byte>.Shared.Return(unpacked);
    }

    // The last strip may be shorter; tiles are padded.
    private int StoredBytes(int block) =>
        storedRowBytes * (tiled ? blockHeight : (int)Math.Min(blockHeight, layout.Height - (block % down * blockHeight)));

    private (long Offset, int Length) Locate(int block)
    {
        long offset = tags.Number(tiled ? TiffTag.TileOffsets : TiffTag.StripOffsets, block)
            ?? tags.Number(TiffTag.StripOffsets, block) ?? -1;
        long length = compression == TiffCodecs.None
            ? StoredBytes(block)
            : tags.Number(tiled ? TiffTag.TileBytes : TiffTag.StripBytes, block) ?? tags.Number(TiffTag.StripBytes, block) ?? -1;
        return length <= Limits.BlockBytes
            ? (offset, (int)Math.Max(length, -1))
            : throw Refusal.TooLarge(Name, "bytes in a picture", Limits.BlockBytes);
    }

    private void ToElements(Span<byte> stored, Span<byte> elements)
    {
        int count = elements.Length / size;
        bool predicted = compression is not (TiffCodecs.None or TiffCodecs.PackBits or TiffCodecs.Jpeg);
        if (layout.Bits != 8 * size)
        {
            for (int index = 0; index < count; index++)
            {
                uint value = Picture.PackedSample(stored, index, (int)layout.Bits);
                for (int part = 0; part < size; part++)
                {
                    elements[(index * size) + part] = (byte)(value >> (8 * part));
                }
            }

            if (predicted && predictor != 1)
            {
                throw Refusal.Of(Name, $"a predictor on values of {layout.Bits} bits is not read. Save the file without one.");
            }
        }
        else if (predicted && predictor == 3)
        {
            // Differences of bytes, after the row was sorted into its highest bytes, its next highest, and so on.
            AddUp(stored, blockSamples, 1);
            for (int at = 0; at < elements.Length; at++)
            {
                elements[at] = stored[((size - 1 - (at % size)) * count) + (at / size)];
            }
        }
        else
        {
            stored.CopyTo(elements);
            ElementTypes.SwapBytes(elements, tags.BigEndian ? size : 1);
            if (predicted && predictor == 2)
            {
                AddUp(elements, blockSamples, size);
            }
        }
    }

    /// <summary>Adds to each little-endian integer the one so many before it.</summary>
    private static void AddUp(Span<byte> row, int distance, int size)
    {
        for (int at = distance * size; at < row.Length;)
        {
            for (int part = 0, carry = 0; part < size; part++, at++, carry >>= 8)
            {
                carry += row[at] + row[at - (distance * size)];
                row[at] = (byte)carry;
            }
        }
    }
}
