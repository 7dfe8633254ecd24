using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace SpadFast.Engine.Streaming;

/// <summary>Checks and converts the numbers that a host pushes: bytes, 16-bit words or floats.</summary>
internal static class Samples
{
    /// <summary>Far above any real grey or count, and small enough that sums stay finite.</summary>
    public const float Largest = 1e20f;

    /// <summary>The index of the first value outside [lowest, Largest], or -1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int FirstBad(ReadOnlySpan<float> values, float lowest)
    {
        int index = 0;
        foreach (Vector<float> vector in MemoryMarshal.Cast<float, Vector<float>>(values))
        {
            bool highEnough = Vector.GreaterThanOrEqualAll(vector, new Vector<float>(lowest));
            if (!highEnough || !Vector.LessThanOrEqualAll(vector, new Vector<float>(Largest)))
            {
                break;
            }

            index += Vector<float>.Count;
        }

        while (index < values.Length && values[index] >= lowest && values[index] <= Largest)
        {
            index++;
        }

        return index < values.Length ? index : -1;
    }

    /// <summary>Converts to floats, and adds them to the target or replaces it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Convert<T>(ReadOnlySpan<T> source, Span<float> target, bool add)
        where T : unmanaged, INumberBase<T>
    {
        Span<Vector<float>> sums = MemoryMarshal.Cast<float, Vector<float>>(target);
        int done = 0;
        foreach (Vector<T> vector in MemoryMarshal.Cast<T, Vector<T>>(source))
        {
            if (typeof(T) == typeof(float))
            {
                Put(vector.As<T, float>(), ref sums[done++], add);
            }
            else if (typeof(T) == typeof(ushort))
            {
                PutWords(vector.As<T, ushort>(), sums, ref done, add);
            }
            else
            {
                PutWords(Vector.WidenLower(vector.As<T, byte>()), sums, ref done, add);
                PutWords(Vector.WidenUpper(vector.As<T, byte>()), sums, ref done, add);
            }
        }

        for (int index = done * Vector<float>.Count; index < source.Length; index++)
        {
            target[index] = float.CreateTruncating(source[index]) + (add ? target[index] : 0);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void PutWords(Vector<ushort> words, Span<Vector<float>> sums, ref int done, bool add)
    {
        Put(Vector.ConvertToSingle(Vector.AsVectorInt32(Vector.WidenLower(words))), ref sums[done++], add);
        Put(Vector.ConvertToSingle(Vector.AsVectorInt32(Vector.WidenUpper(words))), ref sums[done++], add);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Put(Vector<float> value, ref Vector<float> sum, bool add) => sum = add ? sum + value : value;
}
