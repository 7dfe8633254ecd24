using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SpadFast.Engine;
using SpadFast.Formats.Arrays;
using SpadFast.Formats.Bytes;

namespace SpadFast.Formats;

/// <summary>Numbers in memory that stand for a file of a capture. They are not copied, so leave them unchanged during a run.</summary>
public sealed class CaptureArray
{
    private readonly ElementType type;
    private readonly long[] shape;
    private readonly long length;
    private readonly Reader read;

    private CaptureArray(Type element, long[] shape, long length, Reader read)
    {
        (type, this.shape, this.length, this.read) = (TypeOf(element), shape, length, read);
        if (shape.Any(size => size < 0) || shape.Aggregate(1.0, (product, size) => product * size) != length)
        {
            throw new InvalidInputException($"The shape {Shapes.Format(shape)} does not fit {length} values.");
        }
    }

    private delegate void Reader(long offsetBytes, Span<byte> bytes);

    /// <summary>An array of numbers with any count of dimensions, such as <c>ushort[frame, y, x]</c>.</summary>
    public static CaptureArray Of(Array values)
    {
        ArgumentNullException.ThrowIfNull(values);
        long[] shape = [.. Enumerable.Range(0, values.Rank).Select(values.GetLongLength)];
        return new CaptureArray(values.GetType().GetElementType()!, shape, values.LongLength, (offsetBytes, bytes) =>
        {
            ref byte first = ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(values), (nint)offsetBytes);
            MemoryMarshal.CreateReadOnlySpan(ref first, bytes.Length).CopyTo(bytes);
        });
    }

    /// <summary>Values in one run, with the last axis of the shape fastest.</summary>
    public static CaptureArray Of<T>(ReadOnlyMemory<T> values, params long[] shape)
        where T : unmanaged
    {
        ArgumentNullException.ThrowIfNull(shape);
        return new CaptureArray(typeof(T), [.. shape], values.Length, (offsetBytes, bytes) =>
        {
            int size = Unsafe.SizeOf<T>();
            MemoryMarshal.AsBytes(values.Span.Slice((int)(offsetBytes / size), bytes.Length / size)).CopyTo(bytes);
        });
    }

    /// <inheritdoc cref="Of{T}(ReadOnlyMemory{T}, long[])"/>
    public static CaptureArray Of<T>(T[] values, params long[] shape)
        where T : unmanaged => shape is [] ? Of((Array)values) : Of(new ReadOnlyMemory<T>(values), shape);

    /// <summary>The name is for messages.</summary>
    internal NumericArray Open(string name) => new FlatArray(name, new HeldBytes(name, length * type.Size(), read), 0, shape, type);

    private static ElementType TypeOf(Type element) => Type.GetTypeCode(element) switch
    {
        TypeCode.Boolean => ElementType.Bool,
        TypeCode.SByte => ElementType.Int8,
        TypeCode.Byte => ElementType.UInt8,
        TypeCode.Int16 => ElementType.Int16,
        TypeCode.UInt16 => ElementType.UInt16,
        TypeCode.Int32 => ElementType.Int32,
        TypeCode.UInt32 => ElementType.UInt32,
        TypeCode.Int64 => ElementType.Int64,
        TypeCode.UInt64 => ElementType.UInt64,
        TypeCode.Single => ElementType.Float32,
        TypeCode.Double => ElementType.Float64,
        _ when element == typeof(Half) => ElementType.Float16,
        _ => throw new InvalidInputException($"The array holds {element.Name}. Give integers or floating-point numbers."),
    };

    private sealed class HeldBytes(string name, long length, Reader read) : ByteSource(name, length)
    {
        protected override void ReadInside(long offset, Span<byte> bytes) => read(offset, bytes);
    }
}
