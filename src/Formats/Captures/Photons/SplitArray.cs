using System.Runtime.InteropServices;
using SpadFast.Formats.Arrays;

namespace SpadFast.Formats.Captures;

/// <summary>Another array with each axis split into parts. Its axes are in stored order, so those of MATLAB come out reversed.</summary>
internal sealed class SplitArray : NumericArray
{
    private const double MostChunkValues = 1 << 26;

    private readonly NumericArray whole;

    // [axis of the whole array in stored order][part, slowest first].
    private readonly long[][] parts;

    private SplitArray(NumericArray whole, long[][] parts)
        : base(whole.Name, [.. parts.SelectMany(sizes => sizes)], ReadAs(whole.Type), columnMajor: false)
    {
        (this.whole, this.parts) = (whole, parts);
        StoredChunk = FindChunk();
    }

    public override double? FillValue => whole.FillValue;

    protected override long[]? StoredChunk { get; }

    /// <param name="whole">The array.</param>
    /// <param name="sizes">For each of its axes, the sizes of the parts, slowest first.</param>
    public static SplitArray Of(NumericArray whole, long[][] sizes) =>
        new(whole, whole.ColumnMajor ? [.. Enumerable.Reverse(sizes)] : sizes);

    protected override void ReadStored(long[] start, long[] count, Span<byte> bytes)
    {
        long[] strides = AsAuthorSees(DenseStrides(count));
        foreach ((long[] first, long[] size, int offset) in Boxes(start, count))
        {
            switch (Type)
            {
                case ElementType.UInt16: whole.Read(first, size, strides, MemoryMarshal.Cast<byte, ushort>(bytes)[offset..]); break;
                case ElementType.Float32: whole.Read(first, size, strides, MemoryMarshal.Cast<byte, float>(bytes)[offset..]); break;
                default: whole.Read(first, size, strides, MemoryMarshal.Cast<byte, double>(bytes)[offset..]); break;
            }
        }
    }

    protected override bool IsStoredWritten(long[] start, long[] count) =>
        whole is FlatArray or SparseArray || Boxes(start, count).All(box => whole.IsWritten(box.Start, box.Count));

    /// <summary>The narrowest type that an array can be read as without loss.</summary>
    private static ElementType ReadAs(ElementType type) => type switch
    {
        ElementType.Bool or ElementType.UInt8 or ElementType.UInt16 => ElementType.UInt16,
        ElementType.Int8 or ElementType.Int16 or ElementType.Float16 or ElementType.Float32 => ElementType.Float32,
        _ => ElementType.Float64,
    };

    /// <summary>The stretches of one whole axis that a box of its parts covers: where each starts, and their one length.</summary>
    private static (long[] Starts, long Length) Runs(long[] sizes, ReadOnlySpan<long> start, ReadOnlySpan<long> count)
    {
        int cut = sizes.Length - 1;
        while (cut > 0 && count[cut] == sizes[cut])
        {
            cut--;
        }

        long[] strides = Shapes.RowMajorStrides(sizes), starts = new long[Shapes.Length(count[..cut])];
        for (int run = 0; run < starts.Length; run++)
        {
            (starts[run], long rest) = (start[cut] * strides[cut], run);
            for (int part = cut - 1; part >= 0; rest /= count[part--])
            {
                starts[run] += (start[part] + (rest % count[part])) * strides[part];
            }
        }

        return (starts, count[cut] * strides[cut]);
    }

    private long[] AsAuthorSees(long[] stored) => whole.ColumnMajor ? Shapes.Reversed(stored) : stored;

    private Range PartsOf(int axis) => FirstPartOf(axis)..FirstPartOf(axis + 1);

    private int FirstPartOf(int axis) => parts.Take(axis).Sum(sizes => sizes.Length);

    private long[] DenseStrides(long[] count) =>
        Shapes.RowMajorStrides([.. Enumerable.Range(0, parts.Length).Select(axis => Shapes.Length(count.AsSpan(PartsOf(axis))))]);

    /// <summary>The boxes of the whole array that make up a box of this one, and where each one's first value goes.</summary>
    private IEnumerable<(long[] Start, long[] Count, int Offset)> Boxes(long[] start, long[] count)
    {
        (long[] Starts, long Length)[] runs =
            [.. parts.Select((sizes, axis) => Runs(sizes, start.AsSpan(PartsOf(axis)), count.AsSpan(PartsOf(axis))))];
        long[] strides = DenseStrides(count), lengths = AsAuthorSees([.. runs.Select(run => run.Length)]);
        long boxes = runs.Aggregate(1L, (product, run) => product * run.Starts.Length);
        for (long box = 0; box < boxes; box++)
        {
            (long[] first, long rest, long offset) = (new long[runs.Length], box, 0);
            for (int axis = runs.Length - 1; axis >= 0; axis--)
            {
                (rest, long run) = Math.DivRem(rest, runs[axis].Starts.Length);
                first[axis] = runs[axis].Starts[run];
                offset += run * runs[axis].Length * strides[axis];
            }

            yield return (AsAuthorSees(first), lengths, (int)offset);
        }
    }

    /// <summary>The least box of parts that spans a chunk of the whole array. Null if that reads as well as a flat array does.</summary>
    private long[]? FindChunk()
    {
        long[] shape = AsAuthorSees(whole.Shape), grains = AsAuthorSees([.. Enumerable.Range(0, shape.Length).Select(whole.Grain)]);
        bool flat = grains.Index().All(grain => grain.Item == (Shapes.Length(shape.AsSpan(0, grain.Index)) == 1 ? 1 : shape[grain.Index]));
        long[] chunk = [.. parts.SelectMany((sizes, axis) =>
            sizes.Zip(Shapes.RowMajorStrides(sizes), (size, stride) => Math.Clamp((grains[axis] + stride - 1) / stride, 1, size)))];
        return flat || Shapes.Length(chunk) > MostChunkValues ? null : chunk;
    }
}
