using SpadFast.Formats.Arrays;

namespace SpadFast.Formats.Hdf5;

/// <summary>Where one chunk lies.</summary>
/// <param name="Address">Its first byte.</param>
/// <param name="Bytes">How many it takes.</param>
/// <param name="SkippedFilters">Bit i is set if filter i left this chunk as it was.</param>
internal readonly record struct StoredChunk(long Address, long Bytes, long SkippedFilters);

/// <summary>Finds a chunk by its place in the grid of chunks. Null if it was never written.</summary>
internal delegate StoredChunk? ChunkIndex(long[] place);

/// <summary>The shape of a dataset's chunks, and which of HDF5's six indexes finds them.</summary>
/// <param name="Shape">Of a chunk.</param>
/// <param name="Bytes">Of a decoded chunk.</param>
/// <param name="RawEdges">Whether chunks that stick out of the dataset skip every filter.</param>
/// <param name="Index">Finds them.</param>
internal sealed record ChunkLayout(long[] Shape, int Bytes, bool RawEdges, ChunkIndex Index)
{
    private const int OldTree = 0, Single = 1, Implicit = 2, Fixed = 3, Extensible = 4, NewTree = 5;
    private const int RawEdgesFlag = 1, FilteredSingleFlag = 2;

    public static ChunkLayout Read(Dataset dataset, Fields message, int version, int oldAxes)
    {
        Hdf5File file = dataset.File;
        int flags = version < 4 ? 0 : message.Byte(), axes = version < 3 ? oldAxes : message.Byte();
        long oldAddress = version < 4 ? message.Address() : Fields.Undefined;

        // The last size is that of an element.
        long[] sizes = message.Numbers(axes, version < 4 ? 4 : message.Byte());
        if (axes != dataset.Shape.Length + 1 || axes == 1 || sizes.Contains(0))
        {
            throw file.Damaged("a dataset's chunks do not match its shape");
        }

        long[] shape = sizes[..^1];
        long bytes = Shapes.CheckedLength(shape, file.Path) * dataset.Type.Size;
        if (bytes > Limits.BlockBytes)
        {
            throw Refusal.TooLarge(file.Path, "bytes in an HDF5 chunk", Limits.BlockBytes);
        }

        int kind = version < 4 ? OldTree : message.Byte();
        bool filteredSingle = kind == Single && (flags & FilteredSingleFlag) != 0;
        (long singleBytes, long singleSkips) = filteredSingle ? (message.Length(), message.UInt32()) : (bytes, 0);

        // An index's own header repeats the settings that come before its address.
        long address = version < 4 ? oldAddress : message.Skip(kind switch { Fixed => 1, Extensible => 5, NewTree => 6, _ => 0 }).Address();
        Func<long[], long> Numbering() => NumberingOf(dataset, shape, kind == Extensible);
        StoredChunk? Entry(Fields? entry) => ReadEntry(file, entry, bytes);
        ChunkIndex index = kind switch
        {
            > NewTree => throw UnreadFeatureException.Of($"chunk index {kind}"),
            _ when address == Fields.Undefined => _ => null,
            OldTree => InOldTree(file, address, shape),
            Single => place => place.AsSpan().ContainsAnyExcept(0) ? null : new StoredChunk(address, singleBytes, singleSkips),
            Implicit => Numbered(Numbering(), number => new StoredChunk(address + (number * bytes), bytes, 0)),
            Fixed when new FixedArray(file, address) is var list => Numbered(Numbering(), number => Entry(list.Find(number))),
            Extensible when new ExtensibleArray(file, address) is var list => Numbered(Numbering(), number => Entry(list.Find(number))),
            _ => InNewTree(new BTree2(file, address), shape.Length, Entry),
        };
        return new ChunkLayout(shape, (int)bytes, (flags & RawEdgesFlag) != 0, index);
    }

    private static ChunkIndex Numbered(Func<long[], long> numbering, Func<long, StoredChunk?> find) => place => find(numbering(place));

    /// <summary>Chunks are numbered over the shape that the dataset may grow to, with the axis that has no limit as the slowest.</summary>
    private static Func<long[], long> NumberingOf(Dataset dataset, long[] chunk, bool extensible)
    {
        long[] most = dataset.MaxShape, strides = new long[chunk.Length];
        if (most.Count(size => size == Fields.Undefined) != (extensible ? 1 : 0))
        {
            throw dataset.File.Damaged("a dataset's chunk index does not match its limits");
        }

        long stride = 1;
        foreach (int axis in Enumerable.Range(0, chunk.Length).OrderBy(axis => most[axis] != Fields.Undefined).Reverse())
        {
            long size = most[axis] == Fields.Undefined ? dataset.Shape[axis] : most[axis];
            long chunks = Math.Max(1, (size + chunk[axis] - 1) / chunk[axis]);
            strides[axis] = stride;
            stride = (double)stride * chunks < 1L << 62 ? stride * chunks : throw dataset.File.Damaged("a dataset has too many chunks");
        }

        return place =>
        {
            long number = 0;
            for (int axis = 0; axis < place.Length; axis++)
            {
                number += place[axis] * strides[axis];
            }

            return number;
        };
    }

    // An address, and with filters a size and a mask. The size takes what is left, which differs between layouts 4 and 5.
    private static StoredChunk? ReadEntry(Hdf5File file, Fields? entry, long chunkBytes) =>
        entry?.Address() is not (long address and not Fields.Undefined) ? null
        : entry.Remaining == 0 ? new StoredChunk(address, chunkBytes, 0)
        : entry.Remaining > 4 ? new StoredChunk(address, entry.Number(entry.Remaining - 4), entry.UInt32())
        : throw file.Damaged("an entry of a chunk index is too short");

    // A key is a size, a mask, and the chunk's first element on each axis and on one more.
    private static ChunkIndex InOldTree(Hdf5File file, long address, long[] chunk)
    {
        int cornerBytes = 8 * (chunk.Length + 1);
        var tree = new BTree1(file, address, 8 + cornerBytes);
        return place => tree.Find(key => Compare(key.Skip(8), place, chunk)) is { } entry
            ? new StoredChunk(Bytes: entry.UInt32(), SkippedFilters: entry.UInt32(), Address: entry.Skip(cornerBytes).Address())
            : null;
    }

    // A record is an entry and then the chunk's place.
    private static ChunkIndex InNewTree(BTree2 tree, int axes, Func<Fields?, StoredChunk?> read)
    {
        int entryBytes = tree.RecordBytes - (8 * axes);
        return place => read(tree.Find(record => Compare(record.Skip(entryBytes), place, null))?.Part(entryBytes));
    }

    private static int Compare(Fields corner, long[] place, long[]? scale)
    {
        for (int axis = 0; axis < place.Length; axis++)
        {
            (long steps, long rest) = Math.DivRem(corner.Number(8), scale?[axis] ?? 1);
            if (rest != 0)
            {
                throw corner.Damaged("a chunk lies off the grid of chunks");
            }

            if (steps != place[axis])
            {
                return steps.CompareTo(place[axis]);
            }
        }

        return 0;
    }
}
