namespace SpadFast.Formats.Hdf5;

/// <summary>The coordinates that a selection picks along one axis, in rising order. A pick's rank is how many come before it.</summary>
internal abstract class AxisPicks
{
    public abstract long Count { get; }

    /// <summary>The coordinate of a pick, and how many picks from it on lie side by side.</summary>
    public abstract (long Coordinate, long Run) At(long rank);

    /// <summary>How many picks lie before a coordinate.</summary>
    public long CountBelow(long coordinate)
    {
        long below = 0;
        for (long end = Count; below < end;)
        {
            long middle = (below + end) / 2;
            (below, end) = At(middle).Coordinate < coordinate ? (middle + 1, end) : (below, middle);
        }

        return below;
    }
}

/// <summary>Blocks of one length at a fixed distance. The last may be cut.</summary>
internal sealed class RegularPicks(long start, long stride, long block, long count) : AxisPicks
{
    public override long Count => count;

    public static RegularPicks All(long size) => new(0, Math.Max(1, size), Math.Max(1, size), size);

    public RegularPicks First(long picks) => new(start, stride, block, picks);

    /// <summary>The picks of one block.</summary>
    public RegularPicks Block(long index) => new(start + (index * stride), block, block, block);

    public override (long Coordinate, long Run) At(long rank)
    {
        (long blocks, long inside) = Math.DivRem(rank, block);
        return (start + (blocks * stride) + inside, stride == block ? count - rank : Math.Min(block - inside, count - rank));
    }
}

/// <summary>Any runs that do not overlap.</summary>
internal sealed class ListedPicks : AxisPicks
{
    private readonly long[] starts, ranks;

    /// <param name="runs">In rising order.</param>
    public ListedPicks((long First, long Last)[] runs)
    {
        (starts, ranks) = ([.. runs.Select(run => run.First)], new long[runs.Length + 1]);
        for (int index = 0; index < runs.Length; index++)
        {
            ranks[index + 1] = ranks[index] + runs[index].Last - runs[index].First + 1;
        }
    }

    public override long Count => ranks[^1];

    public override (long Coordinate, long Run) At(long rank)
    {
        int run = Array.BinarySearch(ranks, rank) is int found and >= 0 ? found : ~Array.BinarySearch(ranks, rank) - 1;
        return (starts[run] + rank - ranks[run], ranks[run + 1] - rank);
    }
}
