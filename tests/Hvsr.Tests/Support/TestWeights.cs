using System.Globalization;
using SpadFast.Hvsr.Checkpoints;
using SpadFast.Hvsr.Network;

namespace SpadFast.Hvsr.Tests;

/// <summary>Untrained weights of the full size.</summary>
internal static class TestWeights
{
    private static readonly Lazy<Dictionary<string, Weight>> SeededWeights = new(() => NetworkLayout.Tensors().ToDictionary(
        tensor => tensor.Name,
        tensor => Formula(tensor.Name, tensor.Shape, SteadyScale(tensor.Shape), 0)));

    /// <summary>Weights that need no file, scaled so that values neither grow nor vanish through the layers.</summary>
    public static Dictionary<string, Weight> Seeded => new(SeededWeights.Value);

    /// <summary>The weights that the reference values were made with, from their table of name, shape, scale and offset.</summary>
    public static Dictionary<string, Weight> FromTable(string path) =>
        File.ReadLines(path).Skip(1).Select(line => line.Split('\t')).ToDictionary(
        row => row[0][HvsrWeights.Prefix.Length..],
        row => Formula(row[0], [.. row[1].Split(',').Select(size => (long)Number(size))], Number(row[2]), Number(row[3])));

    /// <summary>The same weights, from the scale and offset of each of our own tensors in the order of their names.</summary>
    public static Dictionary<string, Weight> FromScales(ReferenceArray scales) => NetworkLayout.Tensors()
        .OrderBy(tensor => tensor.Name, StringComparer.Ordinal).Index()
        .ToDictionary(
            each => each.Item.Name,
            each => Formula(HvsrWeights.Prefix + each.Item.Name, each.Item.Shape, scales.Row(each.Index)[0], scales.Row(each.Index)[1]));

    private static double SteadyScale(long[] shape) => shape.Length == 4 ? 1 / Math.Sqrt(shape[1] * shape[2] * shape[3]) : 0.05;

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    // SplitMix64, started from the name's FNV-1a hash.
    private static Weight Formula(string name, long[] shape, double scale, double offset)
    {
        if (shape is [1, 3, 1, 1])
        {
            return new Weight(shape, name.EndsWith("mean", StringComparison.Ordinal) ? [0.485f, 0.456f, 0.406f] : [0.229f, 0.224f, 0.225f]);
        }

        ulong hash = name.Aggregate(0xCBF29CE484222325, (state, letter) => (state ^ letter) * 0x100000001B3);
        float[] values = new float[shape.Aggregate((count, size) => count * size)];
        for (int index = 0; index < values.Length; index++)
        {
            ulong state = hash + (ulong)index + 0x9E3779B97F4A7C15;
            state = (state ^ (state >> 30)) * 0xBF58476D1CE4E5B9;
            state = (state ^ (state >> 27)) * 0x94D049BB133111EB;
            state ^= state >> 31;
            values[index] = (float)(offset + (scale * (((state >> 40) / (double)(1 << 23)) - 1)));
        }

        return new Weight(shape, values);
    }
}
