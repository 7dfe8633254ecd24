using System.Text;
using SpadFast.Formats.Arrays;
using SpadFast.Formats.Bytes;

namespace SpadFast.Formats.Matlab;

/// <summary>
/// MATLAB's version 5 format, which -v6 and -v7 write: nested, tagged elements. It reads forwards, since a variable may be compressed.
/// </summary>
internal sealed class Mat5Reader(FileContents file, ByteSource bytes, bool bigEndian)
{
    private const int HeaderBytes = 128, Matrix = 14, Compressed = 15;
    private const int CellClass = 1, StructClass = 2, SparseClass = 5, OpaqueClass = 17;
    private const uint ComplexFlag = 0x800, LogicalFlag = 0x200;

    private static readonly string[] Classes =
    [
        "unknown", "cell", "struct", "object", "text", "sparse", "double", "single", "int8", "uint8", "int16", "uint16", "int32", "uint32",
        "int64", "uint64", "function", "object",
    ];

    private static readonly ElementType?[] StoredTypes =
    [
        null, ElementType.Int8, ElementType.UInt8, ElementType.Int16, ElementType.UInt16, ElementType.Int32, ElementType.UInt32,
        ElementType.Float32, null, ElementType.Float64, null, null, ElementType.Int64, ElementType.UInt64,
    ];

    public static void List(FileContents file)
    {
        bool bigEndian = file.Bytes.Read(HeaderBytes - 2, 1)[0] == 'M';
        var plain = new Mat5Reader(file, file.Bytes, bigEndian);
        for (long at = HeaderBytes; at < file.Bytes.Length;)
        {
            if (at > HeaderBytes && file.Bytes.Length - at < 8 && file.Bytes.ReadUnsigned(at, (int)(file.Bytes.Length - at), false) == 0)
            {
                // Padding after the last variable.
                break;
            }

            Element element = plain.ReadElement(at, file.Bytes.Length);
            if (element.Type == Compressed)
            {
                using var tag = new InflatedBytes(file.Bytes, element.Start, element.Bytes, 8);
                long length = 8 + (long)tag.ReadUnsigned(4, 4, bigEndian);
                InflatedBytes inflated = file.Own(new InflatedBytes(file.Bytes, element.Start, element.Bytes, length));
                var reader = new Mat5Reader(file, inflated, bigEndian);
                reader.ListMatrix(reader.ReadElement(0, inflated.Length), null, 0);
                inflated.Rest();
            }
            else
            {
                plain.ListMatrix(element, null, 0);
            }

            at = element.Type == Compressed ? element.End : element.Next;
        }
    }

    private uint Word(long offset) => (uint)bytes.ReadUnsigned(offset, 4, bigEndian);

    private Element ReadElement(long at, long end)
    {
        uint tag = Word(at);

        // Up to four bytes of data share the tag's eight.
        Element element = tag >> 16 is uint small and > 0 ? new((int)(tag & 0xFFFF), at + 4, small, at + 8) : Large(Word(at + 4));
        Element Large(long length) => new((int)tag, at + 8, length, at + 8 + ((length + 7) & ~7));
        return element.End <= Math.Min(end, element.Next) ? element : throw Refusal.CutShort(file.Path);
    }

    private string ReadText(long start, long length) => length <= Limits.NameLength
        ? Encoding.UTF8.GetString(bytes.Read(start, (int)length)).Split('\0')[0]
        : throw Refusal.TooLarge(file.Path, "characters in a variable's name", Limits.NameLength);

    private Header ReadHeader(Element matrix)
    {
        if (matrix.Type != Matrix)
        {
            throw Refusal.Damaged(file.Path, "something other than an array stands where one belongs");
        }

        if (matrix.Bytes == 0)
        {
            return new Header(0, [0, 0], "", matrix.End, matrix.End);
        }

        Element flags = ReadElement(matrix.Start, matrix.End);
        uint word = Word(flags.Start);
        long[] shape = [1, 1];
        long next = flags.Next;
        if ((byte)word != OpaqueClass)
        {
            Element sizes = ReadElement(next, matrix.End);
            shape = new long[sizes.Bytes / 4 <= Limits.Axes ? sizes.Bytes / 4 : throw Refusal.TooLarge(file.Path, "axes", Limits.Axes)];
            for (int axis = 0; axis < shape.Length; axis++)
            {
                shape[axis] = (int)Word(sizes.Start + (4 * axis));
            }

            Shapes.CheckedLength(shape, file.Path);
            next = sizes.Next;
        }

        Element name = ReadElement(next, matrix.End);
        return new Header(word, shape, ReadText(name.Start, name.Bytes), name.Next, matrix.End);
    }

    private void ListMatrix(Element matrix, string? name, int depth)
    {
        if (depth > Limits.Nesting)
        {
            throw Refusal.TooLarge(file.Path, "levels of structs and cells", Limits.Nesting);
        }

        Header header = ReadHeader(matrix);
        long length = Shapes.Length(header.Shape);
        if ((name ??= header.Name).Length == 0)
        {
            // MATLAB's own store for objects and functions.
            return;
        }

        if (header.Class == StructClass && length is > 0 and <= MatlabNames.MostListedElements)
        {
            ListFields(header, name, depth);
            return;
        }

        file.Add(Describe(header, name));
        long listedCells = header.Class == CellClass && length <= MatlabNames.MostListedElements ? length : 0;
        for (long index = 0, at = header.Body; index < listedCells; index++)
        {
            Element cell = ReadElement(at, header.End);
            ListMatrix(cell, MatlabNames.Cell(name, index), depth + 1);
            at = cell.Next;
        }
    }

    private void ListFields(Header header, string name, int depth)
    {
        Element width = ReadElement(header.Body, header.End);
        long nameBytes = Math.Max(1, Word(width.Start)), length = Shapes.Length(header.Shape);
        Element names = ReadElement(width.Next, header.End);
        long count = names.Bytes / nameBytes;
        string[] fields = new string[count <= Limits.Variables ? count : throw Refusal.TooLarge(file.Path, "variables", Limits.Variables)];
        for (int field = 0; field < fields.Length; field++)
        {
            fields[field] = ReadText(names.Start + (field * nameBytes), nameBytes);
        }

        if (fields.Length == 0)
        {
            file.Add(Describe(header, name));
        }

        for (long index = 0, at = names.Next; index < length; index++)
        {
            foreach (string field in fields)
            {
                Element value = ReadElement(at, header.End);
                ListMatrix(value, MatlabNames.Field(name, index, length, field), depth + 1);
                at = value.Next;
            }
        }
    }

    private Variable Describe(Header header, string name)
    {
        string kind = header.Class < Classes.Length ? Classes[header.Class] : Classes[0];
        if (header.Body == header.End && Shapes.Length(header.Shape) == 0 && (header.Class == 0 || MatlabNames.TypeOf(kind) is not null))
        {
            var nothing = new FlatArray(file.NameOf(name), bytes, 0, header.Shape, ElementType.Float64);
            return MatlabNames.Numbers(name, nothing, MatlabNames.TypeOf(kind) ?? ElementType.Float64);
        }

        if (header.Class == SparseClass)
        {
            return (header.Flags & ComplexFlag) != 0 ? new Variable(name, header.Shape, "complex sparse") : DescribeSparse(header, name);
        }

        if (header.Class == CellClass)
        {
            return Shapes.Length(header.Shape) * 8 <= header.End - header.Body
                ? new Variable(name, header.Shape, kind) { ReadCells = () => ReadCells(header, name), FromMatlab = true }
                : throw Refusal.CutShort(file.Path);
        }

        if (MatlabNames.TypeOf(kind) is not { } declared || (header.Flags & ComplexFlag) != 0)
        {
            return new Variable(name, header.Shape, header.Class is > 5 and < 16 ? "complex" : kind);
        }

        Element data = ReadElement(header.Body, header.End);
        if (TypeOf(data) is not { } stored || data.Bytes != Shapes.Length(header.Shape) * stored.Size())
        {
            throw Refusal.Damaged(file.Path, $"the data of {name} does not match its shape, {Shapes.Format(header.Shape)}");
        }

        var numbers = new FlatArray(file.NameOf(name), bytes, data.Start, header.Shape, stored, bigEndian, columnMajor: true);
        return MatlabNames.Numbers(name, numbers, (header.Flags & LogicalFlag) != 0 ? ElementType.Bool : declared);
    }

    // Three lists follow one another: each entry's row, each column's first entry, and each entry's value.
    private Variable DescribeSparse(Header header, string name)
    {
        Element rows = ReadElement(header.Body, header.End);
        Element firstEntries = ReadElement(rows.Next, header.End);
        Element values = ReadElement(firstEntries.Next, header.End);
        bool logical = (header.Flags & LogicalFlag) != 0;
        NumericArray rowList = ListOf(rows, TypeOf(rows));

        // MATLAB tags the bytes of a logical matrix as doubles.
        NumericArray valueList = ListOf(values, logical && values.Bytes <= rowList.Length ? ElementType.UInt8 : TypeOf(values));
        var numbers = SparseArray.Of(file.NameOf(name), header.Shape, ListOf(firstEntries, TypeOf(firstEntries)), rowList, valueList);
        return MatlabNames.Sparse(name, numbers, logical);

        FlatArray ListOf(Element list, ElementType? stored)
        {
            ElementType type = stored ?? throw Refusal.Damaged(file.Path, $"a list of the sparse matrix {name} holds no numbers");
            ByteSource source = bytes is InflatedBytes inflated ? file.Own(inflated.Twin()) : bytes;
            return new FlatArray(file.NameOf(name), source, list.Start, [list.Bytes / type.Size()], type, bigEndian);
        }
    }

    private static ElementType? TypeOf(Element data) => (uint)data.Type < StoredTypes.Length ? StoredTypes[data.Type] : null;

    private CellLists ReadCells(Header header, string name)
    {
        var lists = new CellLists([0], []);
        string arrayName = file.NameOf(name);
        for (long index = Shapes.Length(header.Shape), at = header.Body; index > 0 && lists.Misfit is null; index--)
        {
            Element cell = ReadElement(at, header.End);
            MatlabNames.Append(lists, Describe(ReadHeader(cell), name), arrayName);
            at = cell.Next;
        }

        return lists;
    }

    /// <summary>A tagged run of bytes, and where the next one starts.</summary>
    private readonly record struct Element(int Type, long Start, long Bytes, long Next)
    {
        public long End => Start + Bytes;
    }

    /// <summary>What every array begins with. Its content lies from Body to End.</summary>
    private readonly record struct Header(uint Flags, long[] Shape, string Name, long Body, long End)
    {
        public int Class => (byte)Flags;
    }
}
