using SpadFast.Engine.Operations;
using SpadFast.Interop;
using static System.Runtime.CompilerServices.Unsafe;

namespace SpadFast.Engine.Cuda;

/// <summary>The launches of the operations on stored guides, and of the learned prior's.</summary>
internal sealed partial class CudaBackend
{
    /// <summary>A layer is cut into smaller pieces until it has this many threads, a few warps for each multiprocessor.</summary>
    private const int LeastLayerThreads = 12_000;

    public void Run(in ExtractGuide operation)
    {
        using Step step = Begin(operation);
        var extract = new ExtractPixelsArguments { Op = BitCast<ExtractGuide, Mirror.ExtractGuide>(operation) };
        stream.Launch(extract, operation.Guide.Width * operation.Guide.Height);
    }

    public void Run(in ReduceColour operation)
    {
        using Step step = Begin(operation);
        var average = new AverageColoursArguments { Op = BitCast<ReduceColour, Mirror.ReduceColour>(operation) };
        stream.Launch(average, operation.Width, operation.Height);
    }

    public void Run(in DescribeReturns operation)
    {
        using Step step = Begin(operation);
        var describe = new DescribeCellsArguments { Op = BitCast<DescribeReturns, Mirror.DescribeReturns>(operation) };
        stream.Launch(describe, operation.Grid.Cells);
    }

    public void Run(in Convolve operation)
    {
        using Step step = Begin(operation);
        Mirror.Convolve layer = BitCast<Convolve, Mirror.Convolve>(operation);
        int cells = layer.Width * layer.Height, blocks = Blocks(layer.Outputs, Convolve.Block);
        if (layer.Size == 1)
        {
            // Each part makes the inputs again, so there are as few as will do.
            int leastParts = Math.Max(Blocks(blocks, MixChannelsArguments.MostBlocks), Blocks(LeastLayerThreads, cells));
            var mix = new MixChannelsArguments { Op = layer, Blocks = Blocks(blocks, leastParts) };
            stream.Launch(mix, cells, 1, Blocks(blocks, mix.Blocks));
            return;
        }

        int parts = Blocks(layer.Outputs, SpreadTallArguments.Outputs);
        int tiles = Blocks(layer.Width, SpreadTallArguments.TileX) * Blocks(layer.Height, SpreadTallArguments.TileY);
        if ((long)tiles * parts * SpreadTallArguments.Threads >= LeastLayerThreads)
        {
            stream.Launch(new SpreadTallArguments { Op = layer }, layer.Width, layer.Height, parts);
        }
        else
        {
            stream.Launch(new SpreadFlatArguments { Op = layer }, layer.Width, layer.Height, parts);
        }
    }

    public void Run(in ChooseDepth operation)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(operation.CandidateChannels, BlendCandidatesArguments.MostCandidates);
        using Step step = Begin(operation);
        var blend = new BlendCandidatesArguments { Op = BitCast<ChooseDepth, Mirror.ChooseDepth>(operation) };
        stream.Launch(blend, operation.Layer.Width * operation.Layer.Height);
    }

    public void Run(in PlacePixels operation)
    {
        using Step step = Begin(operation);
        var join = new JoinSurfacesArguments { Op = BitCast<PlacePixels, Mirror.PlacePixels>(operation) };
        stream.Launch(join, operation.Guide.Width, operation.Guide.Height);
    }
}
