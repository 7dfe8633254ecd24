using System.Buffers.Binary;
using System.Text;
using SpadFast.Formats.Arrays;
using SpadFast.Formats.Bytes;

namespace SpadFast.Formats.Matlab;

/// <summary>MATLAB's version 4 format, which instruments still write: matrices, each after five integers and a name.</summary>
internal static class Mat4Reader
{
    private const int HeaderBytes = 20;

    private static readonly ElementType[] Types =
        [ElementType.Float64, ElementType.Float32, ElementType.Int32, ElementType.Int16, ElementType.UInt16, ElementType.UInt8];

    /// <summary>The format has no signature, so a header must make sense in one of the byte orders, and a name follow it.</summary>
    public static bool Recognises(ReadOnlySpan<byte> head) =>
        head.Length > HeaderBytes && ReadHeader(head) is [.., int nameBytes]
        && head[HeaderBytes..Math.Min(head.Length, HeaderBytes + nameBytes)].TrimEnd((byte)0) is [_, ..] name
        && !name.ContainsAnyInRange((byte)0, (byte)31);

    public static void List(FileContents file)
    {
        ByteSource bytes = file.Bytes;
        for (long at = 0; at < bytes.Length;)
        {
            if (ReadHeader(bytes.Read(at, HeaderBytes)) is not [int code, int rows, int columns, int complex, int nameBytes])
            {
                throw Refusal.Damaged(file.Path, "a matrix has no valid header");
            }

            string name = Encoding.Latin1.GetString(bytes.Read(at + HeaderBytes, nameBytes)).TrimEnd('\0');
            (long start, ElementType type) = (at + HeaderBytes + nameBytes, Types[code / 10 % 10]);
            var numbers = new FlatArray(file.NameOf(name), bytes, start, [rows, columns], type, bigEndian: code >= 1000, columnMajor: true);
            file.Add((code % 10, complex) switch
            {
                (1, _) => new Variable(name, numbers.Shape, "text"),
                (2, 0) when columns == 3 && rows > 0 => MatlabNames.Sparse(name, Sparse(numbers), logical: false),
                (2, _) => new Variable(name, numbers.Shape, "complex sparse"),
                (_, 1) => new Variable(name, numbers.Shape, "complex"),
                _ => MatlabNames.Numbers(name, numbers, type),
            });
            at = start + (numbers.Length * type.Size() * (1 + complex));
        }
    }

    // A table of row, column and value, counted from 1 and in any order. Its last line holds the matrix's size.
    private static SparseArray Sparse(NumericArray table)
    {
        double[] lines = table.ReadAll<double>();
        int entries = (int)table.Shape[0] - 1;
        long[] shape = [(long)lines[^3], (long)lines[^2]];
        Shapes.CheckedLength(shape, table.Name);
        int[] order = [.. Enumerable.Range(0, entries)];
        double[] columns = [.. order.Select(line => Math.Floor(lines[(3 * line) + 1]) - 1)];
        Array.Sort(columns, order);
        if (entries > 0 && !(columns[0] >= 0 && columns[^1] < shape[1]))
        {
            throw Refusal.Damaged(table.Name, "an entry of a sparse matrix lies outside its columns");
        }

        double FirstEntryOf(long column) => ~Array.BinarySearch(columns, column - 0.5);
        double Field(long entry, int field) => lines[(3 * order[entry]) + field];
        return new SparseArray(table.Name, shape, entries, FirstEntryOf, entry => Field(entry, 0) - 1, entry => Field(entry, 2));
    }

    // The digits of the first integer give the byte order, a zero, the element type and the kind of matrix.
    private static int[]? ReadHeader(ReadOnlySpan<byte> header)
    {
        bool bigEndian = header is [0, 0, not 0, ..];
        int[] words = new int[5];
        for (int index = 0; index < words.Length; index++)
        {
            ReadOnlySpan<byte> word = header[(4 * index)..];
            words[index] = bigEndian ? BinaryPrimitives.ReadInt32BigEndian(word) : BinaryPrimitives.ReadInt32LittleEndian(word);
        }

        int digits = words[0] - (bigEndian ? 1000 : 0);
        return digits is >= 0 and < 60 && digits % 10 <= 2 && words is [_, >= 0, >= 0, 0 or 1, > 1 and <= Limits.NameLength] ? words : null;
    }
}
