using System.Globalization;
using System.Text;
using SpadFast.Formats.Arrays;
using SpadFast.Formats.Bytes;

namespace SpadFast.Formats.NumPy;

/// <summary>NumPy's .npy format, versions 1 to 3: a Python dictionary as text, then the elements.</summary>
internal static class NpyReader
{
    public static void List(FileContents file) => file.Add(Read(file, file.Bytes, ""));

    public static Variable Read(FileContents file, ByteSource bytes, string name)
    {
        byte[] lead = bytes.Read(0, 8);
        if (!lead.AsSpan(1).StartsWith("NUMPY"u8) || lead[6] is < 1 or > 3)
        {
            throw lead.AsSpan(1).StartsWith("NUMPY"u8) && lead[6] > 3
                ? Refusal.NotRead(bytes.Name, $"this is version {lead[6]} of .npy", "Load it in Python and save it as HDF5.")
                : Refusal.Damaged(bytes.Name, "it does not begin like a .npy file");
        }

        int sizeBytes = lead[6] == 1 ? 2 : 4;
        long headerBytes = (long)bytes.ReadUnsigned(8, sizeBytes, bigEndian: false);
        if (headerBytes > Limits.HeaderBytes)
        {
            throw Refusal.TooLarge(bytes.Name, "bytes in the header", Limits.HeaderBytes);
        }

        string header = Encoding.Latin1.GetString(bytes.Read(8 + sizeBytes, (int)headerBytes)).Replace('"', '\'');
        string Value(string key) => header.LastIndexOf($"'{key}'", StringComparison.Ordinal) is int at and >= 0
            ? header[(at + key.Length + 2)..].TrimStart(' ', ':')
            : throw Refusal.Damaged(bytes.Name, $"the header has no {key}");

        long[] shape = ParseShape(Value("shape")) ?? throw Refusal.Damaged(bytes.Name, "the header's shape is not a list of sizes");
        Shapes.CheckedLength(shape, bytes.Name);
        string order = Value("fortran_order"), type = Value("descr");
        bool fortran = order.StartsWith("True", StringComparison.Ordinal);
        if (type.StartsWith('['))
        {
            return new Variable(name, shape, "record");
        }

        if ((!fortran && !order.StartsWith("False", StringComparison.Ordinal)) || type.Split('\'', 3) is not ["", [_, _, ..] code, _])
        {
            throw Refusal.Damaged(bytes.Name, "the header gives no type or no order");
        }

        bool bigEndian = code[0] == '>';
        code = code[0] is '<' or '>' or '|' or '=' ? code[1..] : code;
        bool sized = int.TryParse(code.AsSpan(1), NumberStyles.None, CultureInfo.InvariantCulture, out int size);
        if (!sized || ElementTypes.Of(code[0], size) is not { } element)
        {
            return new Variable(name, shape, OtherKind(code[0]));
        }

        long start = 8 + sizeBytes + headerBytes;
        Variable Numbers(long[] sizes) =>
            Variable.Of(name, new FlatArray(file.NameOf(name), bytes, start, sizes, element, bigEndian, fortran));
        return bytes == file.Bytes && shape.Length > 1 ? AsWritten(bytes, start, shape, fortran, size, Numbers) : Numbers(shape);
    }

    // A program that streams frames writes the header first, and may never come back to put the true count in it.
    // A file that ends inside a frame was not left so by its writer, and stays refused.
    private static Variable AsWritten(ByteSource bytes, long start, long[] shape, bool fortran, int size, Func<long[], Variable> numbers)
    {
        int slowest = fortran ? shape.Length - 1 : 0;
        long[] held = [.. shape];
        held[slowest] = 1;
        long frameBytes = Shapes.Length(held) * size, promised = shape[slowest];
        (long written, long spareBytes) = frameBytes == 0 ? (promised, 0) : Math.DivRem(bytes.Length - start, frameBytes);
        held[slowest] = written;
        if (written < promised && written > 0 && spareBytes == 0)
        {
            return numbers(held).StoppedEarly(bytes.Name, shape, written, promised);
        }

        if (written <= promised)
        {
            return numbers(shape);
        }

        string surplus = $"{bytes.Name}: the header counts {promised} frames, but";
        if (promised == 0)
        {
            return numbers(held) with { Note = $"{surplus} {written} were written. Those are used." };
        }

        bool repeated = bytes.Read(start + (promised * frameBytes), (int)Math.Min(frameBytes, 6)) is [0x93, (byte)'N', (byte)'U', ..];
        return numbers(shape) with
        {
            Note = repeated
                ? $"{bytes.Name}: several arrays were saved one after another, and only the first is used. Stack the frames and save once."
                : $"{surplus} the file has room for {written}. As in NumPy, only the first {promised} are used.",
        };
    }

    private static string OtherKind(char letter) => letter switch
    {
        'c' => "complex",
        'S' or 'U' or 'a' => "text",
        'O' => "pickled object",
        'V' => "record",
        'M' or 'm' => "date",
        'f' => "extended-precision",
        _ => "unknown",
    };

    private static long[]? ParseShape(string text)
    {
        if (!text.StartsWith('(') || text.IndexOf(')') is not (int end and > 0))
        {
            return null;
        }

        string[] sizes = text[1..end].Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        long[] shape = new long[sizes.Length];
        for (int axis = 0; axis < shape.Length; axis++)
        {
            // Python 2 ends long integers with L.
            if (!long.TryParse(sizes[axis].TrimEnd('L'), NumberStyles.None, CultureInfo.InvariantCulture, out shape[axis]))
            {
                return null;
            }
        }

        return shape;
    }
}
