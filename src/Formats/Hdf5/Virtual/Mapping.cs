using System.Buffers;
using System.Runtime.InteropServices;
using SpadFast.Formats.Arrays;

namespace SpadFast.Formats.Hdf5;

/// <summary>One source of a virtual dataset. The nth element that it picks in the source is the nth that it picks in the whole.</summary>
/// <remarks>A "part" here is a box of ranks among the picks in the whole.</remarks>
internal sealed class Mapping(Selection whole, Storage source, Selection picked)
{
    /// <summary>The box of the source around a part may be far larger than the part. Past this many elements, the part is halved.</summary>
    private const int MostBoxElements = 1 << 20;

    private readonly long[] wholeStrides = Shapes.RowMajorStrides(whole.Shape), pickedShape = picked.Shape;
    private readonly bool sameShape = whole.Shape.Where(size => size != 1).SequenceEqual(picked.Shape.Where(size => size != 1));

    public Selection Whole => whole;

    public Storage Source => source;

    /// <summary>Copies what this source has of a box of the whole into that box's elements.</summary>
    public void Read(long[] start, long[] count, ElementType type, Span<byte> bytes)
    {
        foreach ((long[] first, long[] ranks) in Parts(start, count))
        {
            if (SourceBox(first, ranks) is not var (boxStart, boxCount, _))
            {
                continue;
            }

            ElementType stored = source.Dataset.Type.Element!.Value;
            int length = (int)Shapes.Length(boxCount);
            byte[] box = ArrayPool<byte>.Shared.Rent(length * Math.Max(stored.Size(), type.Size()));
            source.Read(boxStart, boxCount, box.AsSpan(0, length * stored.Size()));
            if (stored != type)
            {
                Convert(box, length, stored, type);
            }

            Copy(first, ranks, new Box(boxStart, boxCount), box, new Box(start, count), bytes, type.Size());
            ArrayPool<byte>.Shared.Return(box);
        }
    }

    /// <summary>Whether this source has all of its part of a box of the whole.</summary>
    public bool IsWritten(long[] start, long[] count) => Parts(start, count).All(part =>
        SourceBox(part.First, part.Ranks) is (var boxStart, var boxCount, Clipped: false) && source.IsWritten(boxStart, boxCount));

    // As in HDF5, a value that the new type cannot hold becomes the nearest that it can.
    private static void Convert(byte[] elements, int length, ElementType from, ElementType to)
    {
        double[] values = new double[length];
        from.Convert(elements, values.AsSpan());
        double most = to.IntegerMaximum(), least = to.Name().StartsWith('u') ? 0 : -most - 1;
        for (int index = 0; index < length; index++)
        {
            double value = double.IsNaN(most) ? values[index] : Math.Clamp(values[index], least, most);
            ulong bits = to switch
            {
                ElementType.Float16 => BitConverter.HalfToUInt16Bits((Half)value),
                ElementType.Float32 => BitConverter.SingleToUInt32Bits((float)value),
                ElementType.Float64 => BitConverter.DoubleToUInt64Bits(value),
                ElementType.UInt64 => (ulong)value,
                _ => (ulong)(long)value,
            };
            MemoryMarshal.AsBytes(new ReadOnlySpan<ulong>(in bits))[..to.Size()].CopyTo(elements.AsSpan(index * to.Size()));
        }
    }

    private IEnumerable<(long[] First, long[] Ranks)> Parts(long[] start, long[] count)
    {
        long[] first = new long[start.Length], ranks = new long[start.Length];
        for (int axis = 0; axis < start.Length; axis++)
        {
            first[axis] = whole.Axes[axis].CountBelow(start[axis]);
            ranks[axis] = whole.Axes[axis].CountBelow(start[axis] + count[axis]) - first[axis];
            if (ranks[axis] == 0)
            {
                return [];
            }
        }

        return Halved(first, ranks);
    }

    private IEnumerable<(long[] First, long[] Ranks)> Halved(long[] first, long[] ranks)
    {
        long boxElements = SourceBox(first, ranks) is var (_, boxCount, _) ? Shapes.Length(boxCount) : 0;
        if (boxElements <= Math.Max(MostBoxElements, Shapes.Length(ranks)))
        {
            return [(first, ranks)];
        }

        int axis = Array.FindIndex(ranks, size => size > 1);
        long[] head = [.. ranks], tail = [.. ranks], middle = [.. first];
        head[axis] /= 2;
        (tail[axis], middle[axis]) = (ranks[axis] - head[axis], first[axis] + head[axis]);
        return Halved(first, head).Concat(Halved(middle, tail));
    }

    /// <summary>The box of the source that holds a part, cut to the source's own shape. Null if nothing is left.</summary>
    private (long[] Start, long[] Count, bool Clipped)? SourceBox(long[] first, long[] ranks)
    {
        long[] low = new long[pickedShape.Length], high = new long[pickedShape.Length];
        SourceRanks(Enumerable.Range(0, first.Length).Sum(axis => first[axis] * wholeStrides[axis]), low);
        SourceRanks(Enumerable.Range(0, first.Length).Sum(axis => (first[axis] + ranks[axis] - 1) * wholeStrides[axis]), high);
        (bool wraps, bool clipped) = (false, false);
        for (int axis = 0; axis < low.Length; axis++)
        {
            // Between two shapes, a part that spans two steps of one axis may touch anything on the faster ones.
            (long lowRank, long highRank) = wraps ? (0, pickedShape[axis] - 1) : (low[axis], high[axis]);
            wraps |= !sameShape && lowRank != highRank;
            long end = picked.Axes[axis].At(highRank).Coordinate + 1;
            clipped |= end > source.Shape[axis];
            low[axis] = picked.Axes[axis].At(lowRank).Coordinate;
            high[axis] = Math.Min(end, source.Shape[axis]) - low[axis];
        }

        return Array.TrueForAll(high, size => size > 0) ? (low, high, clipped) : null;
    }

    private void SourceRanks(long number, long[] ranks)
    {
        for (int axis = ranks.Length - 1; axis >= 0; axis--)
        {
            (number, ranks[axis]) = Math.DivRem(number, pickedShape[axis]);
        }
    }

    // Goes through the part in runs of elements that lie side by side in both boxes.
    private void Copy(long[] first, long[] ranks, Box from, ReadOnlySpan<byte> source, Box to, Span<byte> target, int size)
    {
        long[] here = [.. first], there = new long[pickedShape.Length];
        for (long left = Shapes.Length(ranks); left > 0;)
        {
            long number = 0;
            for (int axis = 0; axis < here.Length; axis++)
            {
                number += here[axis] * wholeStrides[axis];
            }

            SourceRanks(number, there);
            (long sourceAt, long sourceRun) = from.Locate(picked, there);
            (long targetAt, long targetRun) = to.Locate(whole, here);
            long run = Math.Min(Math.Min(sourceRun, targetRun), here.Length == 0 ? 1 : first[^1] + ranks[^1] - here[^1]);
            if (sourceAt >= 0)
            {
                source.Slice((int)sourceAt * size, (int)run * size).CopyTo(target[((int)targetAt * size)..]);
            }

            left -= run;
            for (int axis = here.Length - 1; axis >= 0 && (here[axis] += run) == first[axis] + ranks[axis]; axis--)
            {
                (here[axis], run) = (first[axis], 1);
            }
        }
    }

    private readonly record struct Box(long[] Start, long[] Count)
    {
        /// <summary>Which element of the box a pick is, or -1 if it is past its end; and for how many picks that goes on.</summary>
        public (long Element, long Run) Locate(Selection selection, long[] ranks)
        {
            (long element, long run) = (0, 1);
            for (int axis = 0; axis < ranks.Length; axis++)
            {
                (long coordinate, run) = selection.Axes[axis].At(ranks[axis]);
                long room = Start[axis] + Count[axis] - coordinate;
                element = element < 0 || room <= 0 ? -1 : (element * Count[axis]) + coordinate - Start[axis];
                run = room > 0 ? Math.Min(run, room) : run;
            }

            return (element, run);
        }
    }
}
