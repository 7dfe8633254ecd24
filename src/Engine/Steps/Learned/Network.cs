using SpadFast.Engine.Operations;
using SpadFast.Engine.Sizes;

namespace SpadFast.Engine.Steps;

/// <summary>A <see cref="NetworkDesign"/> at one size, on one back end: its memory, its weights and its operations.</summary>
internal sealed unsafe class Network
{
    private readonly IBackend backend;
    private readonly CellGrid grid;
    private readonly Dictionary<PlaneStack, int> offsets = [];
    private readonly float* memory;

    /// <summary>A layer with no depth is a plain <see cref="Convolve"/>.</summary>
    private readonly ChooseDepth[] operations;
    private readonly int halvings;

    /// <param name="design">The layers.</param>
    /// <param name="grid">The cells at level 0.</param>
    /// <param name="weights">On the same back end.</param>
    /// <param name="backend">Holds the memory.</param>
    public Network(NetworkDesign design, CellGrid grid, DeviceWeights weights, IBackend backend)
    {
        (this.backend, this.grid) = (backend, grid);
        memory = backend.Allocate<float>(PlanMemory(design));
        operations = new ChooseDepth[design.Layers.Count];
        foreach ((int index, NetworkLayer layer) in design.Layers.Index())
        {
            operations[index] = Prepare(layer, weights.Of(layer));
            halvings += layer.Name == NetworkLayer.Halve ? 1 : 0;
        }
    }

    /// <summary>
    /// The design's inputs, coarse tones and last estimate, and its depth at level 0, last through a run. Other planes are reused.
    /// </summary>
    public float* this[PlaneStack stack] => memory + offsets[stack];

    /// <summary>Makes the coarse tones from the fine ones.</summary>
    public void HalveTones() => Run(operations.AsSpan(0, halvings));

    /// <summary>Runs all other layers.</summary>
    public void Infer() => Run(operations.AsSpan(halvings));

    private void Run(ReadOnlySpan<ChooseDepth> layers)
    {
        foreach (ref readonly ChooseDepth layer in layers)
        {
            if (layer.Depth is null)
            {
                backend.Run(layer.Layer);
            }
            else
            {
                backend.Run(layer);
            }
        }
    }

    private long Floats(PlaneStack stack) => (((long)stack.Planes * stack.Side(grid.Width) * stack.Side(grid.Height)) + 15) & ~15L;

    /// <summary>Gives each stack the first gap that no stack in use fills, which keeps the whole small enough for the caches.</summary>
    private long PlanMemory(NetworkDesign design)
    {
        NetworkDesign.Estimate last = design.Estimates[^1];
        PlaneStack[] kept = [design.Returns, design.Tones, design.CoarseTones, design.Estimates[0].Depth, last.Depth, last.Hints];
        List<PlaneStack> inUse = [];
        long total = 0;
        Place(design.Returns);
        Place(design.Tones);
        foreach ((int index, NetworkLayer layer) in design.Layers.Index())
        {
            inUse.RemoveAll(stack => !kept.Contains(stack) && !design.Layers.Skip(index).Any(later => later.Reads(stack)));
            Place(layer.Target);
            if (layer.Depth is not null)
            {
                Place(layer.Depth);
            }
        }

        return total;

        void Place(PlaneStack stack)
        {
            long start = 0;
            int before = 0;
            for (; before < inUse.Count && offsets[inUse[before]] - start < Floats(stack); before++)
            {
                start = offsets[inUse[before]] + Floats(inUse[before]);
            }

            total = Math.Max(total, start + Floats(stack));
            if (total > int.MaxValue)
            {
                throw new InvalidInputException(
                    $"The learned prior cannot hold the {grid.Columns} x {grid.Rows} pixels of this array. "
                        + "Use the guided prior, or a part of the array.");
            }

            offsets[stack] = (int)start;
            inUse.Insert(before, stack);
        }
    }

    private ChooseDepth Prepare(NetworkLayer layer, float* weights) => new()
    {
        Layer = new Convolve
        {
            Memory = memory,
            Inputs = Table(layer.Inputs, layer.Target.Level),
            Weights = weights,
            Addend = layer.Addend is null ? null : this[layer.Addend],
            Target = this[layer.Target],
            Width = layer.Target.Side(grid.Width),
            Height = layer.Target.Side(grid.Height),
            InputCount = layer.Inputs.Length,
            Channels = layer.Channels,
            Outputs = layer.Outputs,
            Size = layer.Size,
        },
        Candidates = layer.Depth is null ? null : Table(layer.Candidates, layer.Target.Level),
        Depth = layer.Depth is null ? null : this[layer.Depth],
        CandidateCount = layer.Candidates.Length,
        CandidateChannels = layer.CandidateChannels,
    };

    private LayerInput* Table(NetworkInput[] inputs, int level) =>
        backend.Constant<LayerInput>(Array.ConvertAll(inputs, input => new LayerInput
        {
            Value = Locate(input.Value, level),
            Reference = input.Reference is null ? new PlaneRead { Offset = -1 } : Locate(input.Reference, level),
            Planes = input.Planes,
            Shaping = input.Shaping,
            Scale = input.Scale,
        }));

    private PlaneRead Locate(StackRead read, int level)
    {
        (int width, int height) = (read.Stack.Side(grid.Width), read.Stack.Side(grid.Height));
        return new PlaneRead
        {
            Offset = offsets[read.Stack] + (read.Plane * width * height),
            Width = width,
            Height = height,
            Sampling = read.Sampling,
            Shift = read.Sampling == Sampling.Near ? level - read.Stack.Level : 0,
            Dx = read.Dx,
            Dy = read.Dy,
        };
    }
}
