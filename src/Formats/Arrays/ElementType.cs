using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace SpadFast.Formats.Arrays;

internal enum ElementType
{
    Bool,
    Int8,
    UInt8,
    Int16,
    UInt16,
    Int32,
    UInt32,
    Int64,
    UInt64,
    Float16,
    Float32,
    Float64,
}

internal static class ElementTypes
{
    private static readonly string[] Names =
        ["bool", "int8", "uint8", "int16", "uint16", "int32", "uint32", "int64", "uint64", "float16", "float32", "float64"];

    /// <summary>The type of NumPy's kind letter (b, i, u or f) and a size in bytes, if there is one.</summary>
    public static ElementType? Of(char kind, long size) => (kind, size) switch
    {
        ('b', 1) => ElementType.Bool,
        ('i', 1) => ElementType.Int8,
        ('u', 1) => ElementType.UInt8,
        ('i', 2) => ElementType.Int16,
        ('u', 2) => ElementType.UInt16,
        ('i', 4) => ElementType.Int32,
        ('u', 4) => ElementType.UInt32,
        ('i', 8) => ElementType.Int64,
        ('u', 8) => ElementType.UInt64,
        ('f', 2) => ElementType.Float16,
        ('f', 4) => ElementType.Float32,
        ('f', 8) => ElementType.Float64,
        _ => null,
    };

    public static string Name(this ElementType type) => Names[(int)type];

    public static int Size(this ElementType type) => type switch
    {
        ElementType.Bool or ElementType.Int8 or ElementType.UInt8 => 1,
        ElementType.Int16 or ElementType.UInt16 or ElementType.Float16 => 2,
        ElementType.Int32 or ElementType.UInt32 or ElementType.Float32 => 4,
        _ => 8,
    };

    /// <summary>The highest value of an integer type; NaN for the others.</summary>
    public static double IntegerMaximum(this ElementType type) => type switch
    {
        ElementType.Int8 or ElementType.Int16 or ElementType.Int32 or ElementType.Int64 => Math.ScaleB(1, (8 * type.Size()) - 1) - 1,
        ElementType.UInt8 or ElementType.UInt16 or ElementType.UInt32 or ElementType.UInt64 => Math.ScaleB(1, 8 * type.Size()) - 1,
        _ => double.NaN,
    };

    public static void SwapBytes(Span<byte> bytes, int size)
    {
        switch (size)
        {
            case 2:
                BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, ushort>(bytes), MemoryMarshal.Cast<byte, ushort>(bytes));
                break;
            case 4:
                BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, uint>(bytes), MemoryMarshal.Cast<byte, uint>(bytes));
                break;
            case 8:
                BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, ulong>(bytes), MemoryMarshal.Cast<byte, ulong>(bytes));
                break;
        }
    }

    /// <summary>Little-endian elements as float or double; as ushort for the unsigned types that fit.</summary>
    public static void Convert<T>(this ElementType type, ReadOnlySpan<byte> bytes, Span<T> values)
        where T : unmanaged
    {
        switch (type)
        {
            case ElementType.Bool or ElementType.UInt8: Convert<byte, T>(bytes, values); break;
            case ElementType.Int8: Convert<sbyte, T>(bytes, values); break;
            case ElementType.Int16: Convert<short, T>(bytes, values); break;
            case ElementType.UInt16: Convert<ushort, T>(bytes, values); break;
            case ElementType.Int32: Convert<int, T>(bytes, values); break;
            case ElementType.UInt32: Convert<uint, T>(bytes, values); break;
            case ElementType.Int64: Convert<long, T>(bytes, values); break;
            case ElementType.UInt64: Convert<ulong, T>(bytes, values); break;
            case ElementType.Float16: Convert<Half, T>(bytes, values); break;
            case ElementType.Float32: Convert<float, T>(bytes, values); break;
            default: Convert<double, T>(bytes, values); break;
        }
    }

    private static unsafe void Convert<TFrom, TTo>(ReadOnlySpan<byte> bytes, Span<TTo> values)
        where TFrom : unmanaged
        where TTo : unmanaged
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(bytes.Length, (long)values.Length * sizeof(TFrom));
        fixed (byte* source = bytes)
        fixed (TTo* target = values)
        {
            if (typeof(TFrom) == typeof(TTo))
            {
                Buffer.MemoryCopy(source, target, (long)values.Length * sizeof(TTo), (long)values.Length * sizeof(TTo));
                return;
            }

            for (int index = 0; index < values.Length; index++)
            {
                double value = Load((TFrom*)source + index);
                if (typeof(TTo) == typeof(float))
                {
                    ((float*)target)[index] = (float)value;
                }
                else if (typeof(TTo) == typeof(ushort))
                {
                    ((ushort*)target)[index] = (ushort)value;
                }
                else
                {
                    ((double*)target)[index] = value;
                }
            }
        }
    }

    // Type tests, not generic maths: these fold away in ahead-of-time code too, so a short run waits for no JIT.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static unsafe double Load<T>(T* element)
        where T : unmanaged =>
        typeof(T) == typeof(byte) ? *(byte*)element
        : typeof(T) == typeof(sbyte) ? *(sbyte*)element
        : typeof(T) == typeof(short) ? *(short*)element
        : typeof(T) == typeof(ushort) ? *(ushort*)element
        : typeof(T) == typeof(int) ? *(int*)element
        : typeof(T) == typeof(uint) ? *(uint*)element
        : typeof(T) == typeof(long) ? *(long*)element
        : typeof(T) == typeof(ulong) ? *(ulong*)element
        : typeof(T) == typeof(Half) ? (double)*(Half*)element
        : typeof(T) == typeof(float) ? *(float*)element
        : *(double*)element;
}
