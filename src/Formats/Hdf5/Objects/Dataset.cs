using SpadFast.Formats.Arrays;
using SpadFast.Formats.Bytes;

namespace SpadFast.Formats.Hdf5;

/// <summary>A dataset's shape, type and fill value, and the way to its elements. Axes are slowest first.</summary>
internal sealed class Dataset
{
    private const int Compact = 0, Contiguous = 1, Chunked = 2, Virtual = 3, NullSpace = 2;

    public Dataset(Hdf5Object header)
    {
        Header = header;
        Type = Datatype.Read(header.Require(MessageType.Datatype));
        Fields space = header.Require(MessageType.Dataspace);
        (int version, int rank, int flags, int kind) = (space.Byte(), space.Byte(), space.Byte(), space.Byte());
        if (version is not (1 or 2))
        {
            throw File.Damaged("a dataset's shape is not valid");
        }

        Shape = version == 2 && kind == NullSpace ? [0] : space.Skip(version == 1 ? 4 : 0).Numbers(rank, File.LengthBytes);
        Shapes.CheckedLength(Shape, File.Path);
        MaxShape = [.. Shape.Select(size => (flags & 1) != 0 && rank > 0 ? space.NumberOrUndefined(File.LengthBytes) : size)];
        if (Shape.Zip(MaxShape).Any(sizes => sizes.Second != Fields.Undefined && sizes.First > sizes.Second))
        {
            throw File.Damaged("a dataset is larger than its own limit");
        }
    }

    public Hdf5Object Header { get; }

    public Hdf5File File => Header.File;

    public Datatype Type { get; init; }

    public long[] Shape { get; }

    /// <summary>What it may grow to. <see cref="Fields.Undefined"/> is no limit.</summary>
    public long[] MaxShape { get; }

    /// <summary>Whether it is virtual, or keeps its elements in plain files.</summary>
    public bool LiesElsewhere =>
        Header.Has(MessageType.ExternalFiles) || Header.Require(MessageType.Layout).Numbers(2, 1) is [>= 4, Virtual];

    /// <summary>One stored element that unwritten ones read as, or null for zero.</summary>
    public byte[]? ReadFill()
    {
        Fields? value = Header.Find(MessageType.OldFillValue);
        if (Header.Find(MessageType.FillValue) is { } message)
        {
            bool defined = message.Byte() < 3 ? message.Skip(2).Byte() != 0 : (message.Byte() & 0x20) != 0;
            value = defined ? message : null;
        }

        long size = value?.NumberOrUndefined(4) ?? 0;
        return size <= 0 ? null : size == Type.Size ? value!.Take(size).ToArray() : throw File.Damaged("a fill value has the wrong size");
    }

    /// <summary>For a dataset of numbers.</summary>
    /// <param name="depth">How many virtual datasets led here.</param>
    /// <exception cref="UnreadFeatureException">It is stored in a way that is not read, or in a file that is missing.</exception>
    public Storage OpenStorage(int depth = 0)
    {
        Fields layout = Header.Require(MessageType.Layout);
        int version = layout.Byte(), oldAxes = version < 3 ? layout.Byte() : 0, kind = layout.Byte();
        if (version is < 1 or > 5)
        {
            throw version == 0 ? File.Damaged("a dataset's layout is not valid") : UnreadFeatureException.Of($"layout version {version}");
        }

        layout.Skip(version < 3 ? 5 : 0);
        return kind switch
        {
            Compact => InHeader(version < 3 ? layout.Take(layout.Skip(4 * oldAxes).UInt32()) : layout.Take(layout.UInt16())),
            Contiguous when Header.Find(MessageType.ExternalFiles) is { } list => new FlatStorage(this, ExternalBytes.Open(this, list)),
            Contiguous => InOneRun(layout.Address(), version < 3 ? null : layout.Length()),
            Chunked => new ChunkedStorage(this, ChunkLayout.Read(this, layout, version, oldAxes)),
            Virtual => VirtualStorage.Open(this, Heaps.Global(File, layout), depth),
            _ => throw UnreadFeatureException.Of($"storage class {kind}"),
        };
    }

    private FlatStorage InHeader(ReadOnlyMemory<byte> elements) => elements.Length == Shapes.Length(Shape) * Type.Size
        ? new FlatStorage(this, new DecodedBytes(File.Path, elements.Length, 1, (_, bytes) => elements.Span.CopyTo(bytes)))
        : throw File.Damaged("a dataset's size does not match its shape");

    private FlatStorage InOneRun(long address, long? statedBytes)
    {
        long bytes = Shapes.Length(Shape) * Type.Size;
        if (address == Fields.Undefined || bytes == 0)
        {
            return new FlatStorage(this, null);
        }

        return (statedBytes ?? bytes) == bytes
            ? new FlatStorage(this, File.Slice(address, File.IsCutShort ? Math.Min(bytes, File.BytesFrom(address)) : bytes))
            : throw File.Damaged("a dataset's size does not match its shape");
    }
}
