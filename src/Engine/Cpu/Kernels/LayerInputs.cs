using System.Runtime.CompilerServices;
using SpadFast.Engine.Operations;
using static SpadFast.Engine.Cpu.LaneMath;

namespace SpadFast.Engine.Cpu.Kernels;

/// <summary>Makes the channels that a table of <see cref="LayerInput"/> describes, a row at a time. Lanes are cells along x.</summary>
internal static unsafe class LayerInputs<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>
    /// Writes row y of each channel, <paramref name="pitch"/> floats apart, in whole vectors whose lanes past the width hold anything.
    /// <paramref name="spare"/> has room for two rows.
    /// </summary>
    [MethodImpl(Hot)]
    public static void Row(float* memory, LayerInput* inputs, int count, int y, int width, float* target, nint pitch, float* spare)
    {
        for (LayerInput* input = inputs; input < inputs + count; target += input++->Channels * pitch)
        {
            if (input->Shaping == Shaping.Distance)
            {
                Distance(memory, input, y, width, target, spare, spare + pitch);
                continue;
            }

            float* reference = input->Reference.Offset < 0 ? null : Fetch(memory, &input->Reference, 0, y, width, spare);
            bool onlyClamps = reference is null && input->Scale == 1 && input->Shaping != Shaping.Squash;
            float lowest = input->Shaping == Shaping.Rectify ? 0 : float.MinValue;
            if (onlyClamps)
            {
                PlaneRows<T>.Sample(memory + input->Value.Offset, &input->Value, input->Planes, y, width, lowest, target, pitch);
                continue;
            }

            for (int plane = 0; plane < input->Planes; plane++)
            {
                float* row = target + (plane * pitch), values = Fetch(memory, &input->Value, plane, y, width, row);
                Shape(values, reference, input->Scale, input->Shaping == Shaping.Squash, lowest, width, row);
            }
        }
    }

    /// <summary>
    /// v / (1 + |v|)^(3/4), to 1e-6 of its value. Two roots and a division would take twice as long as mending a rough root:
    /// the series is (1 + miss)^(-3/4) for misses from -0.12 to 0.15.
    /// </summary>
    [MethodImpl(Inline)]
    private static T Squash(T value)
    {
        T size = T.Abs(value) + 1f, root = T.RoughInverseFourthRoot(size), square = root * root;
        T miss = T.MultiplyAdd(size * square, square, -1f);
        T series = T.MultiplyAdd(T.MultiplyAdd(miss, 0.536109057f, -0.611158946f), miss, 0.656649481f);
        series = T.MultiplyAdd(T.MultiplyAdd(series, miss, -0.749964263f), miss, 0.999999426f);
        return value * root * square * series;
    }

    [MethodImpl(Inline)]
    private static void Shape(float* values, float* reference, T scale, bool squashes, T lowest, int width, float* target)
    {
        for (nint x = 0; x < width; x += T.Count)
        {
            T value = (T.Load(values + x) - (reference is null ? 0f : T.Load(reference + x))) * scale;
            T.Store(target + x, squashes ? Squash(value) : T.Max(value, lowest));
        }
    }

    [MethodImpl(Hot)]
    private static void Distance(float* memory, LayerInput* input, int y, int width, float* target, float* spare, float* otherSpare)
    {
        T scale = MathF.Abs(input->Scale);
        for (int plane = 0, last = input->Planes - 1; plane <= last; plane++)
        {
            float* values = Fetch(memory, &input->Value, plane, y, width, spare);
            float* reference = Fetch(memory, &input->Reference, plane, y, width, otherSpare);
            for (nint x = 0; x < width; x += T.Count)
            {
                T sum = T.Abs(T.Load(values + x) - T.Load(reference + x)) + (plane == 0 ? 0f : T.Load(target + x));
                T.Store(target + x, plane == last ? Squash(sum * scale) : sum);
            }
        }
    }

    /// <summary>The samples for row y: in place if the plane already has them in a row, else in <paramref name="room"/>.</summary>
    [MethodImpl(Inline)]
    private static float* Fetch(float* memory, PlaneRead* read, int plane, int y, int width, float* room)
    {
        float* values = memory + read->Offset + ((nint)plane * read->Width * read->Height);
        if (read->Sampling == Sampling.Near && (read->Shift | read->Dx) == 0)
        {
            return PlaneRows<T>.RowOf(values, read, y + read->Dy);
        }

        PlaneRows<T>.Sample(values, read, planes: 1, y, width, float.MinValue, room, 0);
        return room;
    }
}
