using SpadFast.Engine.Operations;
using SpadFast.Engine.Sizes;

namespace SpadFast.Tests.Operations;

/// <summary>Has a public method for each operation, which fills in its arguments. This file has the data that they share.</summary>
internal sealed unsafe partial class Cases(Workspace space, CellGrid grid, int bins, int seed)
{
    private readonly Random random = new(seed);
    private int picks;

    private static int Padded(int count) => (count + 15) / 16 * 16;

    private static T[] Fill<T>(int count, Func<int, T> value) => [.. Enumerable.Range(0, count).Select(value)];

    private static float[] Image(int width, int height, Func<float, float, float> value) =>
        Fill(width * height, at => value(at % width, at / width));

    /// <summary>Seed 0 takes each first option. Consecutive seeds go through all of them, in changing combinations.</summary>
    private T Pick<T>(params T[] options) => options[(seed + (picks++ * (seed / options.Length))) % options.Length];

    private float Uniform(float low, float high) => float.Lerp(low, high, random.NextSingle());

    private bool Chance(double probability) => random.NextDouble() < probability;

    private float* Noise(int count, float low, float high) => space.Input<float>(Fill(count, _ => Uniform(low, high)));

    private float* NoiseLevel() => space.Input(Pick(0.3f, 0.02f, 4f));

    /// <summary>Smooth in places, with steps between: 0 to 1 at any coordinates.</summary>
    private Func<float, float, float> Patches(float size)
    {
        float phase = Uniform(0, 6), other = Uniform(0, 6);
        return (x, y) => 0.25f + (0.12f * MathF.Sin((2.1f * x / size) + phase)) + (0.12f * MathF.Sin(((1.7f * y) + (0.6f * x)) / size))
            + (MathF.Sin((x / size) + other) * MathF.Cos((0.8f * y / size) + phase) > 0.2f ? 0.5f : 0);
    }

    private float* Guide(int width, int height, float size = 3)
    {
        Func<float, float, float> patches = Patches(size);
        return space.Input<float>(Image(width, height, (x, y) => patches(x, y) + Uniform(0, 0.01f)));
    }

    /// <summary>Moves of up to a few cells, which take many paths over the border, or moves far beyond the grid.</summary>
    private float* Motion(int width, int height)
    {
        float reach = Pick(3f, 0.4f, 7f, 3f, 500f);
        float[] Component(Func<float, float, float> patches) =>
            Image(width, height, (x, y) => reach * ((2 * patches(x, y)) - 1 + Uniform(0, 0.1f)));
        return space.Input<float>(
            [.. Component(Patches(6)), .. Component(Patches(6)), .. Fill(width * height, _ => Chance(0.5) ? 0 : Uniform(-3.9f, 0))]);
    }

    /// <summary>Runs of bins with gaps between them, or all bins.</summary>
    private (SlotTable Table, SlotCount Size) Slots()
    {
        int period = Pick(23, int.MaxValue, 7);
        int[] kept = [.. Enumerable.Range(0, bins).Where(bin => bin % period < period * 0.6)];
        var size = new SlotCount { Count = kept.Length, Stride = Padded(kept.Length) };
        return (new SlotTable
        {
            Size = space.Input(size),
            SlotOfBin = space.Input<int>(Fill(bins, bin => Array.IndexOf(kept, bin))),
            BinOfSlot = space.Input<float>(Fill(size.Stride, slot => slot < kept.Length ? kept[slot] : SlotTable.NoBin)),
            Bins = bins,
        }, size);
    }

    /// <summary>Mostly small values with a few high ones, and some empty cells.</summary>
    private float[] Volume(int cells, SlotCount size, float lowest, float empty = Engine.Operations.Warp.Tiny)
    {
        bool[] filled = Fill(cells, _ => Chance(0.9));
        return Fill(
            cells * size.Stride,
            at => filled[at / size.Stride] && at % size.Stride < size.Count ? Uniform(lowest, Chance(0.1) ? 1 : 0.05f) : empty);
    }

    private CellFacts* CellFacts(int cells, float height = 5) =>
        space.Input<CellFacts>(Fill(cells, _ => Chance(0.1) ? new CellFacts { Scale = 1 } : new CellFacts
        {
            Exposure = Uniform(5, 100),
            Background = Uniform(0, 2),
            Height = Uniform(0, height),
            Scale = Uniform(1, 20),
            Mass = Uniform(0, 1),
        }));
}
