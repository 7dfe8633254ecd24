using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json.Nodes;
using SpadFast.Formats.Arrays;
using SpadFast.Formats.Hdf5;

namespace SpadFast.Formats.Results;

/// <summary>A MATLAB file with depth and confidence as single (y, x, map), and time.</summary>
/// <remarks>Version 5, or 7.3 past version 5's 2 GB a variable.</remarks>
internal static class MatExport
{
    public const string FileName = "depth.mat";

    private const int HdfUserBlockBytes = 512;
    private const int MiInt8 = 1, MiInt32 = 5, MiUInt32 = 6, MiSingle = 7, MiDouble = 9, MiMatrix = 14, DoubleClass = 6, SingleClass = 7;

    public static JsonObject Write(ExportJob job, long mostVersion5Bytes = int.MaxValue - 256)
    {
        bool large = (long)job.Result.Count * job.Result.Pixels * sizeof(float) > mostVersion5Bytes;
        (large ? WriteVersion73 : (Action<ExportJob>)WriteVersion5)(job);
        return new JsonObject { ["version"] = large ? "7.3" : "5" };
    }

    private static byte[] Header(string version, byte versionByte)
    {
        string title = $"MATLAB {version} MAT-file, written by SpadFast".PadRight(116);
        return [.. Encoding.ASCII.GetBytes(title), .. new byte[9], versionByte, .. "IM"u8];
    }

    private static void WriteVersion5(ExportJob job)
    {
        StoredResult result = job.Result;
        using var file = new BinaryWriter(File.Create(job.PathOf(FileName)));
        file.Write(Header("5.0", 1));
        foreach (bool depth in (bool[])[true, false])
        {
            StartMatrix(file, depth ? "depth" : "confidence", SingleClass, [job.Run.Height, job.Run.Width, result.Count]);
            ForEachMap(job, depth, columns => file.Write(MemoryMarshal.AsBytes(columns.AsSpan())));
            Pad(file);
        }

        StartMatrix(file, "time", DoubleClass, [result.Count, 1]);
        file.Write(MemoryMarshal.AsBytes(Times(job).AsSpan()));
    }

    // Writes a matrix element up to its values.
    private static void StartMatrix(BinaryWriter file, string name, int matlabClass, int[] sizes)
    {
        static int Padded(int bytes) => (bytes + 7) & ~7;
        int size = matlabClass == SingleClass ? sizeof(float) : sizeof(double);
        int valueBytes = sizes.Aggregate(size, (product, steps) => checked(product * steps));
        int elementBytes = 16 + (8 + Padded(4 * sizes.Length)) + (8 + Padded(name.Length)) + (8 + Padded(valueBytes));
        file.Write(MemoryMarshal.AsBytes<int>([MiMatrix, elementBytes, MiUInt32, 8, matlabClass, 0, MiInt32, 4 * sizes.Length, .. sizes]));
        Pad(file);
        file.Write(MemoryMarshal.AsBytes<int>([MiInt8, name.Length]));
        file.Write(Encoding.ASCII.GetBytes(name));
        Pad(file);
        file.Write(MemoryMarshal.AsBytes<int>([matlabClass == SingleClass ? MiSingle : MiDouble, valueBytes]));
    }

    private static void Pad(BinaryWriter file) => file.Write(new byte[-file.BaseStream.Position & 7]);

    // HDF5 lists MATLAB's axes in reverse.
    private static void WriteVersion73(ExportJob job)
    {
        long[] stack = [job.Result.Count, job.Run.Width, job.Run.Height];
        using FileStream file = File.Create(job.PathOf(FileName));
        file.Write(Header("7.3", 2));
        file.Position = HdfUserBlockBytes;
        Hdf5Writer.WriteMetadata(
            file,
            "MATLAB_class",
            new("depth", stack, ElementType.Float32, "single"),
            new("confidence", stack, ElementType.Float32, "single"),
            new("time", [1, job.Result.Count], ElementType.Float64, "double"));
        foreach (bool depth in (bool[])[true, false])
        {
            ForEachMap(job, depth, columns => file.Write(MemoryMarshal.AsBytes(columns.AsSpan())));
        }

        file.Write(MemoryMarshal.AsBytes(Times(job).AsSpan()));
    }

    private static double[] Times(ExportJob job) => [.. job.Run.Maps.Select(map => map.Time)];

    // Gives each map as [x, y], which is how MATLAB stores (y, x).
    private static void ForEachMap(ExportJob job, bool depth, Action<float[]> write)
    {
        const int BandRows = 16;
        int width = job.Run.Width, height = job.Run.Height;
        float[] rows = new float[width * height], columns = new float[rows.Length];
        for (int map = 0; map < job.Result.Count; map++)
        {
            (depth ? job.Result.ReadDepth : (Action<int, Span<float>>)job.Result.ReadConfidence)(map, rows);
            for (int top = 0; top < height; top += BandRows)
            {
                for (int x = 0; x < width; x++)
                {
                    for (int y = top; y < Math.Min(top + BandRows, height); y++)
                    {
                        columns[(x * height) + y] = rows[(y * width) + x];
                    }
                }
            }

            write(columns);
            job.Cancellation.ThrowIfCancellationRequested();
            if ((map % 2 == 0) == depth)
            {
                // Every map comes by twice, and counts once.
                job.MapDone();
            }
        }
    }
}
