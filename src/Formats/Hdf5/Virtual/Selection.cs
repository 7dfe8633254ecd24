namespace SpadFast.Formats.Hdf5;

/// <summary>A part of a dataset: every combination of the picks along its axes.</summary>
/// <param name="Axes">Slowest first.</param>
/// <param name="EndlessAxis">The axis whose picks go on as far as there is data, or -1.</param>
internal sealed record Selection(AxisPicks[] Axes, int EndlessAxis = -1)
{
    private const int Nothing = 0, Hyperslab = 2, Everything = 3;

    public long[] Shape => [.. Axes.Select(axis => axis.Count)];

    public static Selection All(long[] shape) => new([.. shape.Select(RegularPicks.All)]);

    /// <summary>Null stands for the whole of a dataset, whatever its shape.</summary>
    public static Selection? Read(Fields fields)
    {
        (long kind, long version) = (fields.UInt32(), fields.UInt32());
        if (kind is Nothing or Everything)
        {
            fields.Skip(8);
            return kind == Everything ? null : All([0]);
        }

        if (kind != Hyperslab || version is < 1 or > 3)
        {
            throw UnreadFeatureException.Of($"a virtual dataset with a selection of kind {kind}, version {version}");
        }

        bool regular = version > 1 && (fields.Byte() & 1) != 0;
        int size = version == 3 ? fields.Byte() : version == 2 ? 8 : 4;
        long rank = fields.Skip(version == 3 ? 0 : version == 2 ? 4 : 8).UInt32();
        if (rank is < 1 or > Limits.Axes || size is not (2 or 4 or 8))
        {
            throw fields.Damaged("a selection is not valid");
        }

        return regular ? ReadRegular(fields, (int)rank, size) : ReadBlocks(fields, (int)rank, size);
    }

    /// <summary>With the endless axis replaced.</summary>
    public Selection Ended(Func<RegularPicks, RegularPicks> end) =>
        new([.. Axes.Select((picks, axis) => axis == EndlessAxis ? end((RegularPicks)picks) : picks)]);

    private static Selection ReadRegular(Fields fields, int rank, int size)
    {
        const long Far = Limits.ArrayValues;
        (var axes, int endless) = (new AxisPicks[rank], -1);
        for (int axis = 0; axis < rank; axis++)
        {
            (long start, long stride) = (fields.Number(size), fields.Number(size));
            (long blocks, long block) = (fields.NumberOrUndefined(size), fields.NumberOrUndefined(size));
            bool isEndless = blocks == Fields.Undefined || block == Fields.Undefined;
            block = block == Fields.Undefined ? Far : block;
            stride = blocks == 1 ? block : stride;
            blocks = blocks == Fields.Undefined ? Far / Math.Max(1, stride) : blocks;
            if (block < 1 || stride < block || start > Far || (double)blocks * stride > Far || (isEndless && endless >= 0))
            {
                throw fields.Damaged("a selection is not valid");
            }

            (axes[axis], endless) = (new RegularPicks(start, stride, block, blocks * block), isEndless ? axis : endless);
        }

        return new Selection(axes, endless);
    }

    // Each block is its first corner and its last. Older files list even a regular selection so.
    private static Selection ReadBlocks(Fields fields, int rank, int size)
    {
        long count = fields.Number(size);
        Fields list = fields.Part(Math.Min(count, int.MaxValue) * 2 * rank * size);
        long[][] blocks = [.. Enumerable.Range(0, (int)count).Select(_ => list.Numbers(2 * rank, size))];
        var axes = new AxisPicks[rank];
        double combinations = 1;
        for (int axis = 0; axis < rank; axis++)
        {
            (long First, long Last)[] runs = [.. blocks.Select(corners => (corners[axis], corners[rank + axis])).Distinct().Order()];
            if (Array.Exists(runs, run => run.Last < run.First || run.Last > Limits.ArrayValues))
            {
                throw fields.Damaged("a selection is not valid");
            }

            bool apart = runs.Zip(runs.Skip(1)).All(pair => pair.First.Last < pair.Second.First);
            (axes[axis], combinations) = (new ListedPicks(runs), apart ? combinations * runs.Length : double.NaN);
        }

        return combinations == count ? new Selection(axes) : throw UnreadFeatureException.Of("a virtual dataset of irregular shapes");
    }
}
