using System.Runtime.CompilerServices;
using SpadFast.Engine.Operations;
using static SpadFast.Engine.Cpu.LaneMath;

namespace SpadFast.Engine.Cpu.Kernels;

/// <summary>Rows of outputs, each a weighted sum of rows of channels. Pitches are the floats from one row to the next.</summary>
internal unsafe struct Product
{
    public float* Inputs, Weights, Target;

    /// <summary>Rows that lie as the target's do, or null.</summary>
    public float* Addend;
    public nint InputPitch, TargetPitch;
    public int Channels, Outputs, Width;
}

/// <summary>
/// The network's multiply-adds. Lanes are cells along x. The width is rounded up to <see cref="Cells"/> and the outputs to
/// <see cref="Together"/>. Every sum runs over the channels in order, so no result depends on how the rows are cut.
/// </summary>
internal static unsafe class Products<T>
    where T : unmanaged, ILanes<T>
{
    public static int Cells => 2 * T.Count;

    /// <summary>Outputs that are summed at once. Sixteen sums and their operands need the 32 registers of AVX-512.</summary>
    /// <remarks>Compiled ahead of time it would stay a call, and a call makes the sums spill from their registers.</remarks>
    public static int Together { [MethodImpl(Inline)] get => T.Count == 16 ? 8 : 4; }

    /// <summary>With the weights of a 1 x 1 <see cref="Convolve"/>.</summary>
    public static void Multiply(in Product product) => Sum<Shared>(product);

    /// <summary>With no bias or addend, and one weight for even cells and one for odd: [block, channel, output in the block, 2].</summary>
    public static void MultiplyPairs(in Product product) => Sum<Paired>(product);

    /// <summary>A strip of cells is taken through all outputs, so that its inputs stay in the nearest cache.</summary>
    [MethodImpl(Hot)]
    private static void Sum<TKind>(in Product a)
        where TKind : struct
    {
        bool paired = typeof(TKind) == typeof(Paired);
        nint pitch = a.InputPitch, channelFloats = paired ? 2 * Convolve.Block : Convolve.Block;
        nint blockFloats = (a.Channels + (paired ? 0 : 1)) * channelFloats;
        for (nint x = 0; x < a.Width; x += Cells)
        {
            for (nuint output = 0; output < (nuint)a.Outputs; output += (nuint)Together)
            {
                float* block = a.Weights + ((nint)(output / Convolve.Block) * blockFloats);
                float* weights = block + (output % Convolve.Block * (paired ? 2u : 1u));
                T l0 = 0f, l1 = 0f, l2 = 0f, l3 = 0f, l4 = 0f, l5 = 0f, l6 = 0f, l7 = 0f;
                if (!paired)
                {
                    (l0, l1, l2, l3) = (weights[0], weights[1], weights[2], weights[3]);
                    if (Together == 8)
                    {
                        (l4, l5, l6, l7) = (weights[4], weights[5], weights[6], weights[7]);
                    }

                    weights += Convolve.Block;
                }

                T r0 = l0, r1 = l1, r2 = l2, r3 = l3, r4 = l4, r5 = l5, r6 = l6, r7 = l7;
                float* line = a.Inputs + x, end = weights + (a.Channels * channelFloats);

                // After a loop that must run once, the compiler keeps a second copy of every sum, and runs out of registers.
                while (weights < end)
                {
                    T left = T.Load(line), right = T.Load(line + T.Count);
                    Add(left, right, Weight<TKind>(weights, 0), ref l0, ref r0);
                    Add(left, right, Weight<TKind>(weights, 1), ref l1, ref r1);
                    Add(left, right, Weight<TKind>(weights, 2), ref l2, ref r2);
                    Add(left, right, Weight<TKind>(weights, 3), ref l3, ref r3);
                    if (T.Count == 16)
                    {
                        Add(left, right, Weight<TKind>(weights, 4), ref l4, ref r4);
                        Add(left, right, Weight<TKind>(weights, 5), ref l5, ref r5);
                        Add(left, right, Weight<TKind>(weights, 6), ref l6, ref r6);
                        Add(left, right, Weight<TKind>(weights, 7), ref l7, ref r7);
                    }

                    line += pitch;
                    weights += channelFloats;
                }

                nint step = a.TargetPitch, at = ((nint)output * step) + x;
                float* target = a.Target, addend = paired ? null : a.Addend;
                Put(target, addend, at, l0, r0);
                Put(target, addend, at += step, l1, r1);
                Put(target, addend, at += step, l2, r2);
                Put(target, addend, at += step, l3, r3);
                if (T.Count == 16)
                {
                    Put(target, addend, at += step, l4, r4);
                    Put(target, addend, at += step, l5, r5);
                    Put(target, addend, at += step, l6, r6);
                    Put(target, addend, at + step, l7, r7);
                }
            }
        }
    }

    [MethodImpl(Inline)]
    private static T Weight<TKind>(float* weights, int output) =>
        typeof(TKind) == typeof(Paired) ? T.LoadPair(weights + (2 * output)) : weights[output];

    [MethodImpl(Inline)]
    private static void Add(T left, T right, T weight, ref T leftSum, ref T rightSum)
    {
        leftSum = T.MultiplyAdd(left, weight, leftSum);
        rightSum = T.MultiplyAdd(right, weight, rightSum);
    }

    [MethodImpl(Inline)]
    private static void Put(float* target, float* addend, nint at, T left, T right)
    {
        if (addend is not null)
        {
            left += T.Load(addend + at);
            right += T.Load(addend + at + T.Count);
        }

        T.Store(target + at, left);
        T.Store(target + at + T.Count, right);
    }

    /// <summary>The kinds of weights, as types, so that each gets a loop of its own.</summary>
    private struct Shared;

    private struct Paired;
}
