using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;
using SpadFast.Engine;

namespace SpadFast.Formats.Results;

/// <summary>depth.npy or confidence.npy: float32 [map, y, x], read and written a map at a time.</summary>
internal sealed class MapFile : IDisposable
{
    public const string DepthName = "depth.npy";
    public const string ConfidenceName = "confidence.npy";

    private readonly SafeFileHandle handle;
    private readonly byte[] header;
    private readonly long mapBytes;

    private MapFile(string path, RunRecord run, FileMode mode, FileAccess access)
    {
        header = NpyWriter.Header<float>(run.Range.Count, run.Height, run.Width);
        mapBytes = (long)run.Width * run.Height * sizeof(float);
        handle = File.OpenHandle(path, mode, access, FileShare.ReadWrite | FileShare.Delete);
    }

    /// <summary>Whole maps in the file.</summary>
    public long Count => (RandomAccess.GetLength(handle) - header.Length) / mapBytes;

    /// <summary>Keeps the maps that an earlier run left in the file.</summary>
    public static MapFile OpenToWrite(string path, RunRecord run)
    {
        var file = new MapFile(path, run, FileMode.OpenOrCreate, FileAccess.ReadWrite);
        RandomAccess.Write(file.handle, file.header, 0);
        return file;
    }

    public static MapFile OpenToRead(string path, RunRecord run)
    {
        MapFile file = File.Exists(path)
            ? new(path, run, FileMode.Open, FileAccess.Read)
            : throw new InvalidInputException($"{path} is missing. Reconstruct again.");
        var found = new byte[file.header.Length];
        RandomAccess.Read(file.handle, found, 0);
        if (!found.AsSpan().SequenceEqual(file.header) || file.Count < run.Range.Count)
        {
            file.Dispose();
            string promised = $"float32 [{run.Range.Count}, {run.Height}, {run.Width}]";
            throw new InvalidInputException(
                $"{path} is cut short or was changed: {RunRecord.FileName} promises {promised}. Reconstruct again.");
        }

        return file;
    }

    public void Read(int map, Span<float> values)
    {
        long offset = header.Length + (map * mapBytes);
        for (Span<byte> rest = MemoryMarshal.AsBytes(values); !rest.IsEmpty;)
        {
            int bytes = RandomAccess.Read(handle, rest, offset);
            rest = bytes > 0 ? rest[bytes..] : throw new EndOfStreamException($"Map {map} of a result is cut short.");
            offset += bytes;
        }
    }

    public void Write(int map, ReadOnlySpan<float> values) =>
        RandomAccess.Write(handle, MemoryMarshal.AsBytes(values), header.Length + (map * mapBytes));

    public void Dispose() => handle.Dispose();
}
