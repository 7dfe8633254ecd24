using SpadFast.Engine.Operations;
using SpadFast.Engine.Simulation;
using SpadFast.Trainer.Data;
using static TorchSharp.torch;

namespace SpadFast.Trainer.Learning;

/// <summary>The planes of an <see cref="Example"/> for several crops, each as [crop, plane, y, x].</summary>
internal sealed record Batch(Tensor Returns, Tensor Tones, Tensor Pixels, Tensor[] Truths)
{
    private const int UsualCrops = 6;

    /// <summary>The side of a crop at level 0, for each number of refinements. They make batches of about the same cost.</summary>
    private static readonly int[] UsualSides = [32, 24, 16];

    public int Refinements => Truths.Length - 1;

    /// <summary>Crops, mirrors and turns examples that have as many levels as a first, random one.</summary>
    public static Batch Draw(Example[] examples, Dice dice)
    {
        int refinements = examples[dice.Whole(0, examples.Length - 1)].Refinements;
        Example[] alike = Array.FindAll(examples, example => example.Refinements == refinements);

        // Arrays of a few pixels are all border, so some batches are too.
        bool tiny = dice.Chance(refinements == 0 ? 0.2 : 0.03);
        int side = tiny ? dice.Whole(3, 9) : Math.Min(UsualSides[Math.Min(refinements, 2)], alike.Min(example => example.Side));
        var crops = new Crop[tiny ? 6 * UsualCrops : UsualCrops];
        for (int index = 0; index < crops.Length; index++)
        {
            Example example = alike[dice.Whole(0, alike.Length - 1)];
            int Start() => Math.Clamp(dice.Whole(-side / 4, example.Side - side + (side / 4)), 0, example.Side - side);
            crops[index] = new Crop(example, Start(), Start(), side, dice.Chance(0.5), dice.Chance(0.5), dice.Chance(0.5));
        }

        return Of(crops);
    }

    public static Batch Whole(Example example) => Of([new Crop(example, 0, 0, example.Side, false, false, false)]);

    private static Batch Of(Crop[] crops)
    {
        int finest = crops[0].Example.Refinements, fineSide = crops[0].Side << finest;
        return new Batch(
            Join(Described.Planes, crops[0].Side, crop => crop.Cut(crop.Example.Returns, level: 0)),
            Join(3, fineSide, crop => crop.Cut(crop.Example.Tones, finest)),
            Join(Example.PixelPlanes, fineSide - 1, crop => crop.CutPixels()),
            [.. Enumerable.Range(0, finest + 1).Select(Truth)]);

        Tensor Truth(int level) => Join(1, crops[0].Side << level, crop => crop.Cut(crop.Example.Truths[level], level));

        Tensor Join(int planes, int side, Func<Crop, float[]> cut)
        {
            var values = new float[crops.Length * planes * side * side];
            for (int index = 0; index < crops.Length; index++)
            {
                cut(crops[index]).CopyTo(values, index * planes * side * side);
            }

            return tensor(values, [crops.Length, planes, side, side]).clone();
        }
    }

    /// <summary>A square of cells at level 0. It is first mirrored, and then its axes are swapped.</summary>
    private sealed record Crop(Example Example, int Left, int Top, int Side, bool MirrorX, bool MirrorY, bool Swap)
    {
        public float[] Cut(float[] planes, int level, int shorter = 0)
        {
            (int whole, int side) = ((Example.Side << level) - shorter, (Side << level) - shorter);
            var cut = new float[planes.Length / (whole * whole) * side * side];
            for (int line = 0; line < cut.Length / side; line++)
            {
                (int plane, int y) = Math.DivRem(line, side);
                int row = (Top << level) + (MirrorY ? side - 1 - y : y), start = (((plane * whole) + row) * whole) + (Left << level);
                for (int x = 0; x < side; x++)
                {
                    cut[(plane * side * side) + (Swap ? (x * side) + y : (y * side) + x)] = planes[start + (MirrorX ? side - 1 - x : x)];
                }
            }

            return cut;
        }

        public float[] CutPixels()
        {
            float[] cut = Cut(Example.Pixels, Example.Refinements, shorter: 1);
            int quads = cut.Length / Example.PixelPlanes;
            for (int quad = 0; quad < quads; quad++)
            {
                ref float across = ref cut[(Example.Across * quads) + quad], down = ref cut[(Example.Down * quads) + quad];
                (across, down) = (MirrorX ? 1 - across : across, MirrorY ? 1 - down : down);
                (across, down) = Swap ? (down, across) : (across, down);
            }

            return cut;
        }
    }
}
