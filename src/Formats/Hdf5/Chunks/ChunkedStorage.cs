using SpadFast.Engine;
using SpadFast.Formats.Arrays;

namespace SpadFast.Formats.Hdf5;

/// <summary>Elements in a grid of equal boxes, each stored, and perhaps compressed, on its own.</summary>
internal sealed class ChunkedStorage(Dataset dataset, ChunkLayout layout) : Storage(dataset)
{
    private readonly FilterPipeline filters = new(dataset);
    private readonly long[] chunkStrides = Shapes.RowMajorStrides(layout.Shape);

    public override long[] Chunk => layout.Shape;

    public override void Read(long[] start, long[] count, Span<byte> bytes)
    {
        long[] place = FirstPlace(start), overlap = new long[place.Length], strides = Shapes.RowMajorStrides(count);
        byte[]? unwritten = null;
        do
        {
            long from = 0, to = 0;
            for (int axis = 0; axis < place.Length; axis++)
            {
                long corner = place[axis] * Chunk[axis], first = Math.Max(corner, start[axis]);
                overlap[axis] = Math.Min(corner + Chunk[axis], start[axis] + count[axis]) - first;
                from += (first - corner) * chunkStrides[axis];
                to += (first - start[axis]) * strides[axis];
            }

            Span<byte> target = bytes[(int)(to * ElementBytes)..];
            if (layout.Index(place) is { } stored)
            {
                Copy(Decoded(stored, place).AsSpan((int)(from * ElementBytes)), chunkStrides, target, strides, overlap);
            }
            else
            {
                // One row of the fill value stands for every row.
                Fill(unwritten ??= new byte[Math.Min(count[^1], Chunk[^1]) * ElementBytes]);
                Copy(unwritten, new long[place.Length], target, strides, overlap);
            }
        }
        while (Advance(place, start, count));
    }

    public override bool IsWritten(long[] start, long[] count)
    {
        Hdf5File file = Dataset.File;
        long[] place = FirstPlace(start);
        try
        {
            do
            {
                if (layout.Index(place) is not { } stored || (file.IsCutShort && stored.Bytes > file.BytesFrom(stored.Address)))
                {
                    return false;
                }

                file.Require(stored.Address, stored.Bytes);
            }
            while (Advance(place, start, count));
            return true;
        }
        catch (InvalidInputException) when (file.IsCutShort)
        {
            // This part of the index was lost with the end of the file.
            return false;
        }
    }

    private long[] FirstPlace(long[] start) => [.. start.Select((first, axis) => first / Chunk[axis])];

    /// <summary>Steps to the next chunk that the box touches. False after the last.</summary>
    private bool Advance(long[] place, long[] start, long[] count)
    {
        for (int axis = place.Length - 1; axis >= 0; axis--)
        {
            if (++place[axis] * Chunk[axis] < start[axis] + count[axis])
            {
                return true;
            }

            place[axis] = start[axis] / Chunk[axis];
        }

        return false;
    }

    private byte[] Decoded(StoredChunk stored, long[] place)
    {
        ChunkCache cache = Dataset.File.Related.Chunks;
        if (cache.Find(this, stored.Address) is { } known)
        {
            return known;
        }

        for (int axis = 0; layout.RawEdges && axis < place.Length; axis++)
        {
            stored = (place[axis] + 1) * Chunk[axis] > Shape[axis] ? stored with { SkippedFilters = uint.MaxValue } : stored;
        }

        byte[] chunk = filters.Decode(stored, layout.Bytes);
        Dataset.Type.Normalise(chunk.AsSpan(0, layout.Bytes));
        cache.Add(this, stored.Address, chunk);
        return chunk;
    }

    private void Copy(ReadOnlySpan<byte> source, long[] sourceStrides, Span<byte> target, long[] targetStrides, long[] count, int axis = 0)
    {
        if (axis == count.Length - 1)
        {
            source[..(int)(count[axis] * ElementBytes)].CopyTo(target);
            return;
        }

        int sourceStep = (int)sourceStrides[axis] * ElementBytes, targetStep = (int)targetStrides[axis] * ElementBytes;
        for (int step = 0; step < count[axis]; step++)
        {
            Copy(source[(step * sourceStep)..], sourceStrides, target[(step * targetStep)..], targetStrides, count, axis + 1);
        }
    }
}
