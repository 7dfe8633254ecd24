using System.Buffers;

namespace SpadFast.Formats.Arrays;

/// <summary>An array in a file, read a box at a time. Only the "stored" members count axes from slowest to fastest.</summary>
internal abstract class NumericArray(string name, long[] shape, ElementType type, bool columnMajor)
{
    private const int PieceValues = 1 << 18;

    /// <summary>The file and variable, for messages.</summary>
    public string Name => name;

    /// <summary>As its author sees it.</summary>
    public long[] Shape => shape;

    public long Length => Shapes.Length(shape);

    public ElementType Type => type;

    public bool ColumnMajor => columnMajor;

    /// <summary>What the file says that unwritten values read as, if it says so.</summary>
    public virtual double? FillValue => null;

    protected long[] StoredShape { get; } = columnMajor ? Shapes.Reversed(shape) : shape;

    /// <summary>The boxes that are decoded as one, if there are any.</summary>
    protected virtual long[]? StoredChunk => null;

    /// <summary>How many steps along an axis cost about as much to read as one.</summary>
    public long Grain(int axis)
    {
        int stored = columnMajor ? shape.Length - 1 - axis : axis;
        return StoredChunk?[stored] ?? (Shapes.Length(StoredShape.AsSpan(0, stored)) == 1 ? 1 : shape[axis]);
    }

    /// <summary>False if any part of a box was never stored, so that it reads as the fill value.</summary>
    public bool IsWritten(long[] start, long[] count) => Shapes.Length(count) == 0
        || (columnMajor ? IsStoredWritten(Shapes.Reversed(start), Shapes.Reversed(count)) : IsStoredWritten(start, count));

    /// <summary>Every value, with the last axis fastest.</summary>
    public T[] ReadAll<T>()
        where T : unmanaged
    {
        if (Length > Limits.FrameValues)
        {
            throw Refusal.TooLarge(name, "values to read at once", Limits.FrameValues);
        }

        var values = new T[Length];
        Read<T>(new long[shape.Length], shape, Shapes.RowMajorStrides(shape), values);
        return values;
    }

    /// <summary>Reads a box. The value at start + i goes to values[i . strides].</summary>
    public void Read<T>(long[] start, long[] count, long[] strides, Span<T> values)
        where T : unmanaged
    {
        if (Shapes.Length(count) == 0)
        {
            return;
        }

        if (columnMajor)
        {
            ReadInPieces(Shapes.Reversed(start), Shapes.Reversed(count), Shapes.Reversed(strides), values);
        }
        else
        {
            ReadInPieces([.. start], [.. count], strides, values);
        }
    }

    /// <summary>Fills the bytes with a box of little-endian elements, in stored order.</summary>
    protected abstract void ReadStored(long[] start, long[] count, Span<byte> bytes);

    protected virtual bool IsStoredWritten(long[] start, long[] count) => true;

    // Halves the box in stored order and between chunks, so that scratch stays small and compressed data is passed once.
    private void ReadInPieces<T>(long[] start, long[] count, long[] strides, Span<T> values)
        where T : unmanaged
    {
        for (int axis = 0; axis < count.Length && Shapes.Length(count) > PieceValues; axis++)
        {
            long chunk = StoredChunk?[axis] ?? 1, first = start[axis], size = count[axis];
            long head = ((((first / chunk) + ((first + size - 1) / chunk) + 1) / 2) * chunk) - first;
            if (head > 0)
            {
                count[axis] = head;
                ReadInPieces(start, count, strides, values);
                (start[axis], count[axis]) = (first + head, size - head);
                ReadInPieces(start, count, strides, values[(int)(head * strides[axis])..]);
                (start[axis], count[axis]) = (first, size);
                return;
            }
        }

        int length = (int)Shapes.Length(count);
        byte[] bytes = ArrayPool<byte>.Shared.Rent(length * type.Size());
        ReadStored(start, count, bytes.AsSpan(0, length * type.Size()));
        if (IsDense(count, strides))
        {
            type.Convert(bytes, values[..length]);
        }
        else
        {
            T[] piece = ArrayPool<T>.Shared.Rent(length);
            type.Convert(bytes, piece.AsSpan(0, length));
            Scatter<T>(piece.AsSpan(0, length), count, strides, values);
            ArrayPool<T>.Shared.Return(piece);
        }

        ArrayPool<byte>.Shared.Return(bytes);
    }

    private static bool IsDense(long[] count, long[] strides)
    {
        long expected = 1;
        for (int axis = count.Length - 1; axis >= 0; expected *= count[axis--])
        {
            if (count[axis] > 1 && strides[axis] != expected)
            {
                return false;
            }
        }

        return true;
    }

    private static void Scatter<T>(ReadOnlySpan<T> piece, ReadOnlySpan<long> count, ReadOnlySpan<long> strides, Span<T> values)
    {
        int steps = (int)count[0], stride = (int)strides[0], inner = piece.Length / steps;
        for (int step = 0; step < steps; step++)
        {
            if (inner == 1)
            {
                values[step * stride] = piece[step];
            }
            else
            {
                Scatter(piece.Slice(step * inner, inner), count[1..], strides[1..], values[(step * stride)..]);
            }
        }
    }
}
