using SpadFast.Formats.Arrays;

namespace SpadFast.Formats.Hdf5;

internal enum TypeClass
{
    Integer,
    Float,
    Time,
    String,
    BitField,
    Opaque,
    Compound,
    Reference,
    Enumeration,
    VariableLength,
    Array,
    Complex,
}

/// <summary>What the elements of a dataset or attribute are.</summary>
/// <param name="Class">HDF5's own name for it.</param>
/// <param name="Size">Bytes of an element.</param>
/// <param name="Kind">What a listing calls it.</param>
/// <param name="Element">Null for anything but plain numbers.</param>
internal sealed record Datatype(TypeClass Class, long Size, string Kind, ElementType? Element = null)
{
    private bool BigEndian { get; init; }

    /// <summary>For an integer that uses only some of its bits, such as 12 of 16.</summary>
    private (int Offset, int Count, bool Signed)? UsedBits { get; init; }

    public static Datatype Read(Fields message)
    {
        (var typeClass, long flags, long size) = ((TypeClass)(message.Byte() & 15), message.Number(3), message.UInt32());
        if (typeClass == TypeClass.Enumeration && (TypeClass)(message.Ahead(0).Byte() & 15) == TypeClass.Integer)
        {
            // h5py writes booleans so.
            return Read(message);
        }

        return typeClass switch
        {
            TypeClass.Integer or TypeClass.BitField => ReadInteger(message, flags, size),
            TypeClass.Float => ReadFloat(message, flags, size),
            TypeClass.String => new(typeClass, size, "text"),
            TypeClass.VariableLength => new(typeClass, size, "text or ragged"),
            TypeClass.Reference => new(typeClass, size, "object reference"),
            TypeClass.Time => new(typeClass, size, "date"),
            TypeClass.Complex => new(typeClass, size, "complex"),
            TypeClass.Compound when (flags & 0xFFFF) == 2 && message.Text() is "r" or "real" => new(typeClass, size, "complex"),
            _ => new(typeClass, size, "record"),
        };
    }

    /// <summary>Turns stored elements into little-endian ones that use all their bits.</summary>
    public void Normalise(Span<byte> elements)
    {
        int size = (int)Size;
        ElementTypes.SwapBytes(elements, BigEndian ? size : 1);
        if (UsedBits is not var (offset, count, signed))
        {
            return;
        }

        Span<byte> wide = stackalloc byte[8];
        for (int at = 0; at < elements.Length; at += size)
        {
            elements.Slice(at, size).CopyTo(wide);
            long atTop = BitConverter.ToInt64(wide) << (64 - offset - count);
            BitConverter.TryWriteBytes(wide, signed ? atTop >> (64 - count) : atTop >>> (64 - count));
            wide[..size].CopyTo(elements[at..]);
        }
    }

    public double ToNumber(ReadOnlySpan<byte> stored)
    {
        byte[] element = stored.ToArray();
        Normalise(element);
        Span<double> value = stackalloc double[1];
        Element!.Value.Convert(element, value);
        return value[0];
    }

    private static Datatype ReadInteger(Fields message, long flags, long size)
    {
        (int offset, int count, bool signed) = (message.UInt16(), message.UInt16(), (flags & 8) != 0);
        return count == 0 || offset + count > 8 * size || ElementTypes.Of(signed ? 'i' : 'u', size) is not { } element
            ? new Datatype(TypeClass.Integer, size, $"{8 * size}-bit integer")
            : new Datatype(TypeClass.Integer, size, element.Name(), element)
            {
                BigEndian = (flags & 1) != 0,
                UsedBits = count == 8 * size ? null : (offset, count, signed),
            };
    }

    // Only IEEE 754's own layouts: bfloat16, for one, has the size of a float16 and other fields.
    private static Datatype ReadFloat(Fields message, long flags, long size)
    {
        const int VaxOrder = 0x40, ImpliedOne = 2;
        int bits = (int)Math.Min(8 * size, int.MaxValue), exponentBits = size switch { 2 => 5, 4 => 8, _ => 11 };
        int fractionBits = bits - 1 - exponentBits;
        var fields = (message.UInt16(), message.UInt16(), message.Byte(), message.Byte(), message.Byte(), message.Byte(), message.UInt32());
        bool ieee = fields == (0, bits, fractionBits, exponentBits, 0, fractionBits, (1 << (exponentBits - 1)) - 1)
            && ((flags >> 8) & 0xFF) == bits - 1 && ((flags >> 4) & 3) == ImpliedOne && (flags & VaxOrder) == 0;
        return ieee && ElementTypes.Of('f', size) is { } element
            ? new Datatype(TypeClass.Float, size, element.Name(), element) { BigEndian = (flags & 1) != 0 }
            : new Datatype(TypeClass.Float, size, size > 8 ? "extended-precision" : "non-IEEE floating-point");
    }
}
