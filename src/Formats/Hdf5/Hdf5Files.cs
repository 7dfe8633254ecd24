using SpadFast.Formats.Arrays;
using SpadFast.Formats.Bytes;

namespace SpadFast.Formats.Hdf5;

/// <summary>The HDF5 file that was opened, those that it points to, and the caches that they share.</summary>
/// <remarks>A file may point only into its own folder and those below, so that one from elsewhere cannot read what it likes.</remarks>
internal sealed class Hdf5Files
{
    private readonly FileContents contents;
    private readonly string folder;
    private readonly Dictionary<string, ByteSource> opened = [];
    private readonly Dictionary<ByteSource, Hdf5File> parsed = [];
    private int sources;

    public Hdf5Files(FileContents contents)
    {
        string path = Path.GetFullPath(contents.Path);
        (this.contents, folder, Chunks) = (contents, path[..^Path.GetFileName(path).Length], contents.Own(new ChunkCache()));
        opened[path] = contents.Bytes;
        TotalBytes = contents.Bytes.Length;
        First = parsed[contents.Bytes] = new Hdf5File(contents.Bytes, this);
    }

    public Hdf5File First { get; }

    public MetadataCache Metadata { get; } = new();

    public ChunkCache Chunks { get; }

    /// <summary>Of all the files that are open.</summary>
    public long TotalBytes { get; private set; }

    public void Note(string sentence)
    {
        if (!contents.Notes.Contains(sentence))
        {
            contents.Notes.Add(sentence);
        }
    }

    /// <summary>Virtual datasets that are made of one another could otherwise multiply the work without end.</summary>
    public void CountSource()
    {
        if (++sources > Limits.Variables)
        {
            throw Refusal.TooLarge(contents.Path, "sources of virtual datasets", Limits.Variables);
        }
    }

    /// <summary>The HDF5 file that another one names, or null if it is not there.</summary>
    public Hdf5File? Open(Hdf5File from, string name) => OpenBytes(from, name) is not { } bytes ? null
        : parsed.TryGetValue(bytes, out Hdf5File? known) ? known
        : parsed[bytes] = new Hdf5File(bytes, this);

    /// <summary>The bytes of the file that an HDF5 file names, or null if it is not there or is empty.</summary>
    public ByteSource? OpenBytes(Hdf5File from, string name)
    {
        if (Locate(Path.GetFullPath(from.Path), name.Replace('\\', '/')) is not { } path)
        {
            return null;
        }

        if (!opened.TryGetValue(path, out ByteSource? bytes))
        {
            opened[path] = bytes = contents.Own(FileBytes.Open(path));
            contents.LinkedPaths.Add(path);
            TotalBytes += bytes.Length;
        }

        return bytes;
    }

    private string? Locate(string from, string name)
    {
        string beside = Path.GetDirectoryName(from)!;
        string exact = Path.GetFullPath(name, beside);
        if (exact.StartsWith(folder, StringComparison.Ordinal) && HasContent(exact))
        {
            return exact;
        }

        // An absolute name tells where the file was when it was written. It has probably moved with the one that names it.
        string moved = Path.Join(beside, name[(name.LastIndexOf('/') + 1)..]);
        if (name is not (['/', ..] or [_, ':', '/', ..]) || moved == from || !HasContent(moved))
        {
            return null;
        }

        if (name is not ['/', '/', ..] && File.Exists(exact))
        {
            Note($"{from}: it points to {name}, outside its folder. The file of that name beside it is used instead.");
        }

        return moved;

        static bool HasContent(string path) => new FileInfo(path) is { Exists: true, Length: > 0 };
    }
}
