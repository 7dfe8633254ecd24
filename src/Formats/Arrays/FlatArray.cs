using SpadFast.Formats.Bytes;

namespace SpadFast.Formats.Arrays;

/// <summary>An array whose elements follow one another in a run of bytes.</summary>
internal sealed class FlatArray : NumericArray
{
    private readonly ByteSource source;
    private readonly long offset;
    private readonly bool bigEndian;
    private readonly long[] storedStrides;

    public FlatArray(
        string name, ByteSource source, long offset, long[] shape, ElementType type, bool bigEndian = false, bool columnMajor = false)
        : base(name, shape, type, columnMajor)
    {
        source.Require(offset, Shapes.CheckedLength(shape, name) * type.Size());
        (this.source, this.offset, this.bigEndian) = (source, offset, bigEndian);
        storedStrides = Shapes.RowMajorStrides(StoredShape);
    }

    /// <summary>Reads a box of an array that lies at an offset with the last axis fastest, and whose elements have so many bytes.</summary>
    public static void ReadBox(
        ByteSource source, long offset, long[] shape, long[] strides, int size, long[] start, long[] count, Span<byte> bytes)
    {
        // The box is a grid of runs: each spans the last axis that it cuts, and all faster ones.
        int runAxis = count.Length - 1;
        while (runAxis > 0 && count[runAxis] == shape[runAxis])
        {
            runAxis--;
        }

        int runBytes = runAxis < 0 ? size : (int)(count[runAxis] * strides[runAxis] * size);
        for (int run = 0; run < bytes.Length / runBytes; run++)
        {
            long element = runAxis < 0 ? 0 : start[runAxis] * strides[runAxis], rest = run;
            for (int axis = runAxis - 1; axis >= 0; rest /= count[axis--])
            {
                element += (start[axis] + (rest % count[axis])) * strides[axis];
            }

            source.Read(offset + (element * size), bytes.Slice(run * runBytes, runBytes));
        }
    }

    protected override void ReadStored(long[] start, long[] count, Span<byte> bytes)
    {
        ReadBox(source, offset, StoredShape, storedStrides, Type.Size(), start, count, bytes);
        if (bigEndian)
        {
            ElementTypes.SwapBytes(bytes, Type.Size());
        }
    }
}
