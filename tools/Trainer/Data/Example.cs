using System.Runtime.InteropServices;
using SpadFast.Engine.Operations;

namespace SpadFast.Trainer.Data;

/// <summary>
/// One map's inputs to the network, and its truth. All planes are square. Depths are in working bins, and NaN where unseen.
/// </summary>
/// <param name="Side">Cells along a side at level 0.</param>
/// <param name="Returns">[<see cref="Described.Planes"/>] at level 0.</param>
/// <param name="Tones">[3] at the finest level.</param>
/// <param name="Pixels">[<see cref="PixelPlanes"/>]: one guide pixel among each four of the finest cells, so a side is one shorter.</param>
/// <param name="Truths">One plane for each level.</param>
internal sealed record Example(int Side, float[] Returns, float[] Tones, float[] Pixels, float[][] Truths)
{
    /// <summary>A pixel's place among its four cells, from 0 to 1, its three tones, and its depth.</summary>
    public const int Across = 0, Down = 1, PixelTones = 2, PixelTruth = 5, PixelPlanes = 6;

    public int Refinements => Truths.Length - 1;

    public static Example Read(BinaryReader reader)
    {
        (int side, int levels) = (reader.ReadInt32(), reader.ReadInt32());
        return new(side, Floats(reader), Floats(reader), Floats(reader), [.. Enumerable.Range(0, levels).Select(_ => Floats(reader))]);
    }

    public void Write(BinaryWriter writer)
    {
        writer.Write(Side);
        writer.Write(Truths.Length);
        foreach (float[] values in (float[][])[Returns, Tones, Pixels, .. Truths])
        {
            writer.Write(values.Length);
            writer.Write(MemoryMarshal.AsBytes(values.AsSpan()));
        }
    }

    private static float[] Floats(BinaryReader reader)
    {
        var values = new float[reader.ReadInt32()];
        reader.ReadExactly(MemoryMarshal.AsBytes(values.AsSpan()));
        return values;
    }
}
