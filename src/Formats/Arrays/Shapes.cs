namespace SpadFast.Formats.Arrays;

/// <summary>Arithmetic on the sizes of an array's axes.</summary>
internal static class Shapes
{
    /// <summary>The number of values, for a shape that a file states and that may be absurd.</summary>
    public static long CheckedLength(long[] shape, string file)
    {
        if (shape.Length > Limits.Axes)
        {
            throw Refusal.TooLarge(file, "axes", Limits.Axes);
        }

        double length = 1;
        foreach (long size in shape)
        {
            length *= size >= 0 ? Math.Max(size, 1) : throw Refusal.Damaged(file, "an axis has a negative size");
        }

        return length <= Limits.ArrayValues
            ? Length(shape)
            : throw Refusal.TooLarge(file, $"values in an array of {Format(shape)}", Limits.ArrayValues);
    }

    public static long Length(ReadOnlySpan<long> shape)
    {
        long length = 1;
        foreach (long size in shape)
        {
            length *= size;
        }

        return length;
    }

    public static long[] RowMajorStrides(long[] shape)
    {
        long[] strides = new long[shape.Length];
        long stride = 1;
        for (int axis = shape.Length - 1; axis >= 0; stride *= shape[axis--])
        {
            strides[axis] = stride;
        }

        return strides;
    }

    public static long[] Reversed(long[] shape)
    {
        long[] reversed = new long[shape.Length];
        for (int axis = 0; axis < shape.Length; axis++)
        {
            reversed[axis] = shape[^(axis + 1)];
        }

        return reversed;
    }

    public static string Format(long[] shape) => shape.Length == 0 ? "1" : string.Join(" x ", shape);
}
