using SpadFast.Engine.Operations;
using SpadFast.Interop;
using static System.Runtime.CompilerServices.Unsafe;

namespace SpadFast.Engine.Cuda;

/// <summary>The launches of the operations on photons.</summary>
internal sealed unsafe partial class CudaBackend
{
    public void Run(in BinPhotons operation)
    {
        using Step step = Begin(operation);
        stream.Launch(new ListEventsArguments { Op = BitCast<BinPhotons, Mirror.BinPhotons>(operation) }, operation.Pixels);
    }

    public void Run(in WeighPixels operation)
    {
        using Step step = Begin(operation);
        var arguments = new CompareNeighboursArguments { Op = BitCast<WeighPixels, Mirror.WeighPixels>(operation) };
        stream.Launch(arguments, operation.Columns, operation.Rows);
    }

    /// <summary>Three launches sum pixels into small blocks, those into large ones, and those into one.</summary>
    public void Run(in FindReturns operation)
    {
        const int Side = 4;
        using Step step = Begin(operation);
        long sumFloats = (long)Blocks(operation.Rows, Side) * Blocks(operation.Columns, Side) * operation.BinStride;
        float* sums = Scratch<float>(2 * sumFloats);
        var level = new MarkReturnsArguments
        {
            Counts = operation.Totals,
            Weights = operation.Weights,
            Facts = (Mirror.PixelFacts*)operation.Facts,
            Marks = operation.Marks,
            Rows = operation.Rows,
            Columns = operation.Columns,
            Bins = operation.Bins,
            BinStride = operation.BinStride,
            PixelSigmas = FindReturns.PixelSigmas,
        };
        stream.Clear(operation.Marks, (long)operation.Bins * sizeof(int));
        ReadOnlySpan<float> sigmas = [FindReturns.SmallSigmas, FindReturns.LargeSigmas, FindReturns.ArraySigmas];
        for (int depth = 0; depth < sigmas.Length; depth++)
        {
            int side = depth < sigmas.Length - 1 ? Side : Math.Max(level.Rows, level.Columns);
            (int rows, int columns) = (Blocks(level.Rows, side), Blocks(level.Columns, side));
            level = level with { Sums = sums + (depth % 2 * sumFloats), Side = side, SumSigmas = sigmas[depth] };
            stream.Launch(level, columns, rows);
            level = level with { Counts = level.Sums, Weights = null, Facts = null, Rows = rows, Columns = columns };
        }
    }

    public void Run(in FindHaze operation)
    {
        using Step step = Begin(operation);
        Mirror.FindHaze mirror = BitCast<FindHaze, Mirror.FindHaze>(operation);
        int across = Math.Min(operation.Columns, FindHaze.RegionsAcross), down = Math.Min(operation.Rows, FindHaze.RegionsAcross);
        float* regions = Scratch<float>(across * down * SumRegionsArguments.RegionFloats);
        stream.Launch(new SumRegionsArguments { Op = mirror, Regions = regions }, across, down);
        stream.Launch(new ShapeHazeArguments { Op = mirror, Regions = regions, RegionCount = across * down }, 1);
        stream.Launch(new FitHazeArguments { Op = mirror }, operation.Rows * operation.Columns);
    }

    public void Run(in SelectBins operation)
    {
        using Step step = Begin(operation);
        stream.Launch(new NumberSlotsArguments { Op = BitCast<SelectBins, Mirror.SelectBins>(operation) }, 1);
        timeline?.FetchStride(operation.Slots.Size);
    }

    public void Run(in Warp operation)
    {
        using Step step = Begin(operation);
        var arguments = new GatherHistogramsArguments { Op = BitCast<Warp, Mirror.Warp>(operation) };
        stream.Launch(arguments, operation.Grid.Width, operation.Grid.Height);
    }

    public void Run(in MeasureNoise operation)
    {
        using Step step = Begin(operation);
        stream.Launch(new SumFactsArguments { Op = BitCast<MeasureNoise, Mirror.MeasureNoise>(operation) }, 1);
    }

    public void Run(in WeighEvidence operation)
    {
        using Step step = Begin(operation);
        var arguments = new TestSurfacesArguments { Op = BitCast<WeighEvidence, Mirror.WeighEvidence>(operation) };
        stream.Launch(arguments, operation.Grid.Width, operation.Grid.Height);
    }
}
