using SpadFast.Engine.Operations;
using static SpadFast.Engine.Operations.Convolve;

namespace SpadFast.Tests.Operations;

internal sealed unsafe partial class Cases
{
    /// <summary>A few hundred products of about 0.1 each, which mostly cancel.</summary>
    private static Tolerance LayerRounding => new(5e-5, 2e-5);

    public DescribeReturns DescribeReturns()
    {
        (SlotTable slots, SlotCount size) = Slots();
        float lowestPooled = Pick(-0.02f, 0, -0.3f), emptyPooled = Pick(Engine.Operations.Warp.Tiny, -0.01f);

        // A quantile in a slot of little mass moves with the rounding of the sum before it. Whether a slot is kept can tip.
        var tolerance = new Tolerance(1e-3, Flipped: 0.0005);
        return new()
        {
            Signal = space.Input<float>(Volume(grid.Cells, size, lowest: -0.02f)),
            Pooled = space.Input<float>(Volume(grid.Cells, size, lowestPooled, emptyPooled)),
            Facts = CellFacts(grid.Cells),
            Slots = slots,
            Noise = NoiseLevel(),
            Planes = space.Output("Planes", Described.Planes * grid.Cells, tolerance),
            Grid = grid,
            PulseBins = Pick(2.6f, 1),
        };
    }

    public Convolve Convolve()
    {
        List<float> memory = [];
        (int size, int outputs) = Pick((3, 41), (1, 32), (1, 43), (3, 16), (1, 3), (3, 7), (1, 20));
        Convolve layer = Layer(memory, size, outputs, plain: size == 3 && Chance(0.5));
        layer.Memory = space.Input<float>([.. memory]);
        layer.Addend = Pick(true, false) ? Noise(outputs * grid.Cells, -1, 1) : null;
        layer.Target = space.Output("Target", outputs * grid.Cells, LayerRounding);
        return layer;
    }

    public ChooseDepth ChooseDepth()
    {
        List<float> memory = [];
        LayerInput[] candidates = Fill(Pick(5, 1, 14), _ => new LayerInput
        {
            Value = Planes(memory, 3, () => Uniform(0, bins)),
            Reference = new PlaneRead { Offset = -1 },
            Planes = random.Next(1, 4),
            Scale = 1,
        });
        int count = candidates.Sum(input => input.Channels), hints = Pick(7, 0);
        Convolve layer = Layer(memory, size: 1, count + 1 + hints);
        layer.Memory = space.Input<float>([.. memory]);
        layer.Target = space.Output("Target", hints * grid.Cells, LayerRounding);
        return new()
        {
            Layer = layer,
            Candidates = space.Input<LayerInput>(candidates),
            Depth = space.Output("Depth", grid.Cells, LayerRounding with { Absolute = 5e-5 + (1e-5 * bins) }),
            CandidateCount = candidates.Length,
            CandidateChannels = count,
        };
    }

    /// <summary>Inputs of each shaping, one of them with many planes, or else plain planes as the network's 3 x 3 layers have.</summary>
    private Convolve Layer(List<float> memory, int size, int outputs, bool plain = false)
    {
        LayerInput[] inputs = plain ? [RectifiedPlanes(memory, 19)] : Fill(Pick(7, 1, 4), index =>
        {
            var shaping = (Shaping)((index + seed) % 4);
            int planes = index == 1 ? 17 : random.Next(1, 4), references = shaping == Shaping.Distance ? planes : random.Next(2);
            return new LayerInput
            {
                Value = Planes(memory, planes, () => Uniform(-1, 1)),
                Reference = references == 0 ? new PlaneRead { Offset = -1 } : Planes(memory, references, () => Uniform(-1, 1)),
                Planes = planes,
                Shaping = shaping,
                Scale = shaping >= Shaping.Squash ? Uniform(-15, 15) : Uniform(-2, 2),
            };
        });
        var layer = new Convolve
        {
            Inputs = space.Input<LayerInput>(inputs),
            Width = grid.Width,
            Height = grid.Height,
            InputCount = inputs.Length,
            Channels = inputs.Sum(input => input.Channels),
            Outputs = outputs,
            Size = size,
        };
        layer.Weights = Noise((outputs + Block - 1) / Block * layer.BlockFloats, -0.5f, 0.5f);
        return layer;
    }

    private LayerInput RectifiedPlanes(List<float> memory, int planes)
    {
        var read = new PlaneRead { Offset = memory.Count + 1, Width = grid.Width, Height = grid.Height };
        memory.AddRange([float.NaN, .. Fill(planes * grid.Cells, _ => Uniform(-1, 1)), float.NaN]);
        return new() { Value = read, Reference = new PlaneRead { Offset = -1 }, Planes = planes, Shaping = Shaping.Rectify, Scale = 1 };
    }

    /// <summary>Appends planes, and says how to sample them. They lie between NaN, which a read that is not clamped would meet.</summary>
    private PlaneRead Planes(List<float> memory, int planes, Func<float> value)
    {
        var read = new PlaneRead { Offset = memory.Count + 1, Sampling = Chance(0.3) ? Sampling.Near : (Sampling)random.Next(4) };
        read.Shift = read.Sampling == Sampling.Near && Chance(0.5) ? random.Next(1, 5) : 0;
        (read.Width, read.Height, read.Dx, read.Dy) = (Side(grid.Width), Side(grid.Height), Step(), Step());
        memory.AddRange([float.NaN, .. Fill(planes * read.Width * read.Height, _ => value()), float.NaN]);
        return read;

        int Side(int cells) => read.Sampling switch
        {
            Sampling.Near => ((cells - 1) >> read.Shift) + 1,
            Sampling.Finer => (2 * cells) - random.Next(2),
            _ => (cells + 1) / 2,
        };

        int Step() => read.Sampling switch
        {
            Sampling.Near => Chance(0.3) ? 0 : random.Next(-2, 3),
            Sampling.Facing => random.Next(-1, 2),
            Sampling.Finer => random.Next(2),
            _ => 0,
        };
    }
}
