using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text;
using SpadFast.Formats.Results;

namespace SpadFast.Formats.Captures;

/// <summary>One array of a file that holds several.</summary>
/// <param name="Name">In ASCII.</param>
/// <param name="Values">Bytes, floats or doubles, with the last axis fastest.</param>
/// <param name="Shape">Empty for one number.</param>
internal sealed record NamedArray(string Name, Array Values, long[] Shape)
{
    // MATLAB's codes for the types of a file's elements.
    private const int MatInt8 = 1, MatUInt8 = 2, MatInt32 = 5, MatUInt32 = 6, MatSingle = 7, MatDouble = 9, MatMatrix = 14;

    public static NamedArray Scalar(string name, double value) => new(name, new[] { value }, []);

    /// <summary>As numpy.savez_compressed does. The same arrays give the same bytes.</summary>
    public static void WriteNpz(Stream stream, IEnumerable<NamedArray> arrays)
    {
        using var zip = new ZipArchive(stream, ZipArchiveMode.Create, leaveOpen: true);
        foreach (NamedArray array in arrays)
        {
            ZipArchiveEntry entry = zip.CreateEntry($"{array.Name}.npy", CompressionLevel.Optimal);
            entry.LastWriteTime = new DateTimeOffset(2000, 1, 1, 0, 0, 0, TimeSpan.Zero);
            using Stream content = entry.Open();
            content.Write(array.Values switch
            {
                byte[] => NpyWriter.Header<byte>(array.Shape),
                float[] => NpyWriter.Header<float>(array.Shape),
                _ => NpyWriter.Header<double>(array.Shape),
            });
            content.Write(array.Bytes());
        }
    }

    /// <summary>As MATLAB's save -v6 does.</summary>
    public static void WriteMat(Stream stream, IEnumerable<NamedArray> arrays)
    {
        const int DoubleClass = 6, SingleClass = 7, UInt8Class = 9;
        stream.Write([.. Encoding.ASCII.GetBytes("MATLAB 5.0 MAT-file, written by SpadFast".PadRight(116)), .. new byte[9], 1, .. "IM"u8]);
        foreach (NamedArray array in arrays)
        {
            (int matlabClass, int type) = array.Values switch
            {
                byte[] => (UInt8Class, MatUInt8),
                float[] => (SingleClass, MatSingle),
                _ => (DoubleClass, MatDouble),
            };
            int[] sizes = [.. array.Shape.Select(size => (int)size), .. Enumerable.Repeat(1, Math.Max(0, 2 - array.Shape.Length))];
            using var matrix = new MemoryStream();
            WriteElement(matrix, MatUInt32, MemoryMarshal.AsBytes<int>([matlabClass, 0]));
            WriteElement(matrix, MatInt32, MemoryMarshal.AsBytes<int>(sizes));
            WriteElement(matrix, MatInt8, Encoding.ASCII.GetBytes(array.Name));
            WriteElement(matrix, type, array.FirstAxisFastest(sizes));
            WriteElement(stream, MatMatrix, matrix.GetBuffer().AsSpan(0, (int)matrix.Length));
        }
    }

    private static void WriteElement(Stream stream, int type, ReadOnlySpan<byte> content)
    {
        stream.Write(MemoryMarshal.AsBytes<int>([type, content.Length]));
        stream.Write(content);
        stream.Write(new byte[-content.Length & 7]);
    }

    private ReadOnlySpan<byte> Bytes() => Values switch
    {
        byte[] bytes => bytes,
        float[] floats => MemoryMarshal.AsBytes<float>(floats),
        _ => MemoryMarshal.AsBytes<double>((double[])Values),
    };

    private byte[] FirstAxisFastest(int[] sizes)
    {
        ReadOnlySpan<byte> source = Bytes();
        byte[] target = new byte[source.Length];
        int valueBytes = source.Length / Values.Length;
        for (int index = 0; index < Values.Length; index++)
        {
            int place = 0;
            for (int axis = sizes.Length - 1, rest = index; axis >= 0; rest /= sizes[axis--])
            {
                place = (place * sizes[axis]) + (rest % sizes[axis]);
            }

            source.Slice(index * valueBytes, valueBytes).CopyTo(target.AsSpan(place * valueBytes));
        }

        return target;
    }
}
