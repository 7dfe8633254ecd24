using System.IO.Compression;

namespace SpadFast.Hvsr.Checkpoints;

/// <summary>
/// A file written by torch.save, in its zip or its legacy form. Values are read only on request, so an optimizer's
/// state costs nothing. A damaged file gives <see cref="InvalidDataException"/>,
/// <see cref="EndOfStreamException"/> or <see cref="OverflowException"/>.
/// </summary>
internal sealed class Checkpoint : IDisposable
{
    private const int MaxPickleBytes = 64 << 20;
    private const int MaxTensorBytes = 256 << 20;

    private readonly Stream file;
    private readonly ZipArchive? archive;
    private readonly string zipRoot = "";
    private readonly Dictionary<string, (long Start, long Bytes)> legacyStorages = [];

    /// <summary>Reads the list of tensors. The stream must be seekable, and stays the caller's.</summary>
    public Checkpoint(Stream file)
    {
        this.file = file;
        Span<byte> start = stackalloc byte[2];
        file.ReadExactly(start);
        file.Position = 0;
        object? top;
        if (start.SequenceEqual("PK"u8))
        {
            archive = OpenZip(file);
            ZipArchiveEntry pickle = archive.Entries.FirstOrDefault(entry => entry.FullName.Split('/') is [_, "data.pkl"])
                ?? throw new InvalidDataException("it is a zip file with no data.pkl; if it holds the .pth file, unpack it first");
            zipRoot = pickle.FullName[..^"data.pkl".Length];
            top = pickle.Length is >= 0 and <= MaxPickleBytes
                ? PickleReader.Read(new MemoryStream(ReadEntry(pickle, 0, (int)pickle.Length)))
                : throw new InvalidDataException($"its data.pkl is larger than {MaxPickleBytes >> 20} MiB");
        }
        else
        {
            top = start[0] == (byte)PickleOpcode.Protocol ? ReadLegacy() : throw NotFromTorch();
        }

        Tensors = StateDictionary(top);
    }

    /// <summary>The state_dict's tensors, without the "module." that data-parallel training puts before each name.</summary>
    public IReadOnlyDictionary<string, StoredTensor> Tensors { get; }

    private static ReadOnlySpan<byte> LegacyMagic => [0x6C, 0xFC, 0x9C, 0x46, 0xF9, 0x20, 0x6A, 0xA8, 0x50, 0x19];

    /// <summary>A tensor's values in row-major order.</summary>
    public float[] Read(StoredTensor tensor)
    {
        long offset = checked(tensor.Offset * tensor.Storage.ElementBytes), bytes = checked(tensor.Extent * tensor.Storage.ElementBytes);
        ZipArchiveEntry? entry = archive?.GetEntry($"{zipRoot}data/{tensor.Storage.Key}");
        (long start, long stored) = legacyStorages.GetValueOrDefault(tensor.Storage.Key);
        if (checked(offset + bytes) > (entry?.Length ?? stored))
        {
            throw new InvalidDataException("its values are missing from the file");
        }

        if (bytes > MaxTensorBytes || tensor.Shape.Aggregate(4.0, (product, size) => product * size) > MaxTensorBytes)
        {
            throw new InvalidDataException($"it spans more than {MaxTensorBytes >> 20} MiB");
        }

        if (entry is not null)
        {
            return tensor.Decode(ReadEntry(entry, offset, (int)bytes));
        }

        byte[] elements = new byte[bytes];
        file.Position = start + offset;
        file.ReadExactly(elements);
        return tensor.Decode(elements);
    }

    public void Dispose() => archive?.Dispose();

    private static InvalidDataException NotFromTorch() =>
        new("it does not start as files from torch.save do; a failed download may have left a web page or a Git LFS pointer");

    private static ZipArchive OpenZip(Stream file)
    {
        try
        {
            return new ZipArchive(file, ZipArchiveMode.Read, leaveOpen: true);
        }
        catch (InvalidDataException error)
        {
            // A zip's index is at its end.
            throw new EndOfStreamException(error.Message, error);
        }
    }

    private static byte[] ReadEntry(ZipArchiveEntry entry, long offset, int count)
    {
        using Stream stream = entry.Open();
        byte[] bytes = new byte[count];

        // An entry cannot seek, so what comes before is read and dropped.
        byte[] skipped = new byte[Math.Min(offset, 1 << 16)];
        for (long left = offset; left > 0; left -= skipped.Length)
        {
            stream.ReadExactly(skipped, 0, (int)Math.Min(left, skipped.Length));
        }

        stream.ReadExactly(bytes);
        return bytes;
    }

    private static Dictionary<string, StoredTensor> StateDictionary(object? top)
    {
        static Dictionary<string, object?> Items(object? value) =>
            value as Dictionary<string, object?> ?? (value as PickledCall)?.Items
                ?? throw new InvalidDataException("it holds no dictionary of tensors");

        var tensors = new Dictionary<string, StoredTensor>();
        foreach ((string key, object? value) in Items(Items(top).GetValueOrDefault("state_dict", top)))
        {
            if (StoredTensor.From(value) is { } tensor)
            {
                tensors[key.StartsWith("module.", StringComparison.Ordinal) ? key["module.".Length..] : key] = tensor;
            }
        }

        return tensors;
    }

    // Five pickles (magic number, version, system, content, storage keys), then each storage after its element count.
    private object? ReadLegacy()
    {
        if (PickleReader.Read(file) is not byte[] magic || !LegacyMagic.SequenceEqual(magic))
        {
            throw NotFromTorch();
        }

        PickleReader.Read(file);
        PickleReader.Read(file);
        List<PersistentId> references = [];
        object? top = PickleReader.Read(file, references);
        IEnumerable<Storage> used = references.Select(Storage.From).DistinctBy(storage => storage.Key);
        Dictionary<string, Storage> storages = used.ToDictionary(storage => storage.Key);
        foreach (object? key in PickleReader.Read(file) as List<object?> ?? [])
        {
            Storage storage = storages.GetValueOrDefault(key as string ?? "")
                ?? throw new InvalidDataException("it lists a storage that no tensor uses");
            long start = file.Position + sizeof(long);
            legacyStorages[storage.Key] = storage.Bytes <= file.Length - start ? (start, storage.Bytes) : throw new EndOfStreamException();
            file.Position = start + storage.Bytes;
        }

        return top;
    }
}
