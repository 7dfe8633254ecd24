using System.Numerics;
using SpadFast.Formats.Arrays;

namespace SpadFast.Formats.Runs;

/// <summary>Tells one recording in memory from another, so that parts of two are never merged.</summary>
internal static class ArrayFingerprint
{
    private const int Samples = 32, SampleValues = 1024;

    /// <summary>The same for any type or layout of the same numbers, and quick for any size: it sums boxes along the diagonal.</summary>
    public static string Of(IReadOnlyDictionary<string, NumericArray> arraysByKey)
    {
        uint sum = uint.MaxValue;
        foreach ((_, NumericArray array) in arraysByKey.OrderBy(pair => pair.Key, StringComparer.Ordinal))
        {
            long[] shape = array.Shape, box = Box(shape);
            var values = new double[Shapes.Length(box)];
            for (int step = 0; step < Samples; step++)
            {
                long[] start = [.. shape.Select((size, axis) => (size - box[axis]) * step / (Samples - 1))];
                array.Read<double>(start, box, Shapes.RowMajorStrides(box), values);
                foreach (double value in values)
                {
                    sum = BitOperations.Crc32C(sum, BitConverter.DoubleToUInt64Bits(value));
                }
            }
        }

        return $"{~sum:x8}";
    }

    private static long[] Box(long[] shape)
    {
        var box = new long[shape.Length];
        long room = SampleValues;
        for (int axis = shape.Length - 1; axis >= 0; axis--)
        {
            box[axis] = Math.Min(shape[axis], room);
            room /= Math.Max(box[axis], 1);
        }

        return box;
    }
}
