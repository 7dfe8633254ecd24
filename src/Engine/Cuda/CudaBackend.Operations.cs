using SpadFast.Engine.Operations;
using SpadFast.Engine.Sizes;
using SpadFast.Interop;
using static System.Runtime.CompilerServices.Unsafe;

namespace SpadFast.Engine.Cuda;

/// <summary>The launches of each operation. Its file in native/cuda says how threads divide the work.</summary>
internal sealed unsafe partial class CudaBackend
{
    // Blocks that share a line's slots in Smooth. Volumes are rarely deeper than these 64 slots, and then blocks loop.
    private const int SlotBlocks = 4;

    public void Run(in ReduceGuide operation)
    {
        using Step step = Begin(operation);
        var average = new AverageBoxesArguments { Op = BitCast<ReduceGuide, Mirror.ReduceGuide>(operation) };
        stream.Launch(average, operation.Width, operation.Height);
    }

    public void Run(in Flow operation)
    {
        using Step step = Begin(operation);
        CudaFlow.Queue(stream, operation, Scratch<float>(CudaFlow.ScratchFloats(operation)));
    }

    public void Run(in BetweenMotion operation)
    {
        using Step step = Begin(operation);
        var trace = new TracePathsArguments { Op = BitCast<BetweenMotion, Mirror.BetweenMotion>(operation) };
        stream.Launch(trace, operation.Width, operation.Height);
    }

    public void Run(in BetweenGuide operation)
    {
        using Step step = Begin(operation);
        var blend = new BlendGuidesArguments { Op = BitCast<BetweenGuide, Mirror.BetweenGuide>(operation) };
        stream.Launch(blend, operation.Width, operation.Height);
    }

    public void Run(in Smooth operation)
    {
        using Step step = Begin(operation);
        var rows = new SweepLinesArguments { Op = BitCast<Smooth, Mirror.Smooth>(operation) };
        stream.Launch(rows, operation.Height, SlotBlocks);
        stream.Launch(rows with { Columns = true }, operation.Width, SlotBlocks);
    }

    public void Run(in BlendModel operation)
    {
        using Step step = Begin(operation);

        // Four cells a thread, in no more blocks than a block of the next launch has threads.
        int blocks = Math.Min(Blocks(operation.Grid.Cells, 4 * SumReturnsArguments.Threads), AddModelArguments.Threads);
        var sum = new SumReturnsArguments { Op = BitCast<BlendModel, Mirror.BlendModel>(operation), Sums = Scratch<float>(2 * blocks) };
        stream.Launch(sum, blocks);
        stream.Launch(new AddModelArguments { Op = sum.Op, Sums = sum.Sums, Blocks = blocks }, operation.Grid.Width, operation.Grid.Height);
    }

    public void Run(in Unmix operation)
    {
        using Step step = Begin(operation);
        RequireTileRoom(operation.Grid);
        float* ratio = Scratch<float>((long)operation.Grid.Cells * operation.MostStride);
        var divide = new DivideByModelArguments { Op = BitCast<Unmix, Mirror.Unmix>(operation), Ratio = ratio };
        stream.Launch(divide, operation.Grid.Width, operation.Grid.Height);
        stream.Launch(new ApplyRatiosArguments { Op = divide.Op, Ratio = divide.Ratio }, operation.Grid.Width, operation.Grid.Height);
    }

    public void Run(in Equalise operation)
    {
        using Step step = Begin(operation);
        float* peaks = Scratch<float>(4L * operation.Grid.Pixels);
        var list = new ListPeaksArguments { Op = BitCast<Equalise, Mirror.Equalise>(operation), Peaks = peaks };
        stream.Launch(list, operation.Grid.Pixels);
        stream.Launch(new WeighSlotsArguments { Op = list.Op, Peaks = list.Peaks }, Math.Min(operation.Slots.Bins, 16 * SlotBlocks));
    }

    public void Run(in FindPeaks operation)
    {
        using Step step = Begin(operation);
        stream.Launch(new RefinePeaksArguments { Op = BitCast<FindPeaks, Mirror.FindPeaks>(operation) }, operation.Cells);
    }

    public void Run(in Polish operation)
    {
        using Step step = Begin(operation);
        stream.Launch(new AveragePairsArguments { Op = BitCast<Polish, Mirror.Polish>(operation) }, operation.Width, operation.Height);
    }

    public void Run(in RangeMotion operation)
    {
        using Step step = Begin(operation);
        RequireTileRoom(operation.Grid);
        var medians = new TakeLocalMediansArguments { Op = BitCast<RangeMotion, Mirror.RangeMotion>(operation) };
        if (operation.Grid.Cells > TakeLocalMediansArguments.MostCellsAlone)
        {
            float* changes = Scratch<float>(operation.Grid.Cells + 1);
            stream.Launch(new FindTypicalChangeArguments { Op = medians.Op, Changes = changes }, 1);
            medians.Typical = changes + operation.Grid.Cells;
        }

        stream.Launch(medians, operation.Grid.Width, operation.Grid.Height);
    }

    public void Run(in MeasureChange operation)
    {
        using Step step = Begin(operation);
        stream.Launch(new SumChangesArguments { Op = BitCast<MeasureChange, Mirror.MeasureChange>(operation) }, 1);
    }

    public void Run(in Upsample operation)
    {
        using Step step = Begin(operation);
        float* bend = Scratch<float>(operation.GridWidth * operation.GridHeight);
        var measure = new MeasureBendArguments { Op = BitCast<Upsample, Mirror.Upsample>(operation), Bend = bend };
        stream.Launch(measure, operation.GridWidth, operation.GridHeight);
        stream.Launch(new PickSurfacesArguments { Op = measure.Op, Bend = measure.Bend }, operation.Width, operation.Height);
    }

    private static int Blocks(int items, int itemsPerBlock) => (items + itemsPerBlock - 1) / itemsPerBlock;

    /// <summary>Tiles in shared memory have a fixed margin.</summary>
    private static void RequireTileRoom(CellGrid grid) =>
        ArgumentOutOfRangeException.ThrowIfGreaterThan(grid.CellsPerPixel, Mirror.CellGrid.MostCellsPerPixel);
}
