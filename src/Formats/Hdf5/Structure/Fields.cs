using System.Text;
using SpadFast.Engine;

namespace SpadFast.Formats.Hdf5;

/// <summary>Reads the little-endian fields of one piece of metadata in turn. Reading past its end is damage.</summary>
internal sealed class Fields(Hdf5File file, ReadOnlyMemory<byte> bytes)
{
    /// <summary>An address that points nowhere, or a size with no limit.</summary>
    public const long Undefined = -1;

    public int Position { get; private set; }

    public int Remaining => bytes.Length - Position;

    public InvalidInputException Damaged(string detail) => file.Damaged(detail);

    public ReadOnlyMemory<byte> Take(long count)
    {
        if (count < 0 || count > Remaining)
        {
            throw file.Damaged("a record is shorter than its fields");
        }

        Position += (int)count;
        return bytes.Slice(Position - (int)count, (int)count);
    }

    public Fields Skip(long count)
    {
        Take(count);
        return this;
    }

    /// <summary>The next bytes, to be read apart.</summary>
    public Fields Part(long count) => new(file, Take(count));

    /// <summary>What follows so many bytes, without moving on.</summary>
    public Fields Ahead(long count) => new Fields(file, bytes[Position..]).Skip(count);

    public int Byte() => (int)Number(1);

    public int UInt16() => (int)Number(2);

    public long UInt32() => Number(4);

    /// <summary>An unsigned number of so many bytes.</summary>
    public long Number(int size)
    {
        long value = NumberOrUndefined(size);
        return value != Undefined ? value : size < 8 ? (1L << (8 * size)) - 1 : throw file.Damaged("a size is out of range");
    }

    /// <summary>The same, where all bits set means <see cref="Undefined"/>.</summary>
    public long NumberOrUndefined(int size)
    {
        ReadOnlySpan<byte> digits = Take(size).Span;
        if (size > 0 && !digits.ContainsAnyExcept(byte.MaxValue))
        {
            return Undefined;
        }

        long value = 0;
        for (int at = size - 1; at >= 0; at--)
        {
            value = value < 1L << 54 ? (value << 8) | digits[at] : throw file.Damaged("a size is out of range");
        }

        return value;
    }

    public long Address() => NumberOrUndefined(file.AddressBytes);

    public long Length() => Number(file.LengthBytes);

    public long[] Numbers(int count, int size)
    {
        Fields list = Part((long)count * size);
        long[] numbers = new long[count];
        for (int index = 0; index < count; index++)
        {
            numbers[index] = list.Number(size);
        }

        return numbers;
    }

    /// <summary>Text in so many bytes, up to the first zero.</summary>
    public string Text(long count)
    {
        ReadOnlySpan<byte> text = Take(count).Span;
        text = text.IndexOf((byte)0) is int end and >= 0 ? text[..end] : text;
        return text.Length <= Limits.NameLength
            ? Encoding.UTF8.GetString(text)
            : throw Refusal.TooLarge(file.Path, "characters in a variable's name", Limits.NameLength);
    }

    /// <summary>Text that ends with a zero.</summary>
    public string Text() => Text(bytes.Span[Position..].IndexOf((byte)0) is int end and >= 0 ? end + 1 : Remaining + 1);
}
