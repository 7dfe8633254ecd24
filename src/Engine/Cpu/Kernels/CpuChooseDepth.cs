using System.Runtime.CompilerServices;
using SpadFast.Engine.Operations;
using static SpadFast.Engine.Cpu.LaneMath;

namespace SpadFast.Engine.Cpu.Kernels;

/// <summary>An item is a row. Lanes are cells along x, and the scores never leave scratch memory.</summary>
internal static unsafe class CpuChooseDepth<T>
    where T : unmanaged, ILanes<T>
{
    public static void Run(in ChooseDepth operation, WorkerPool pool) => pool.For(operation.Layer.Height, operation, &Row);

    [MethodImpl(Hot)]
    private static void Row(in ChooseDepth a, int y, NativeBuffer scratch)
    {
        ref readonly Convolve layer = ref a.Layer;
        int count = a.CandidateChannels, width = layer.Width;
        nint pitch = CpuConvolve<T>.Pitch(width), outputFloats = (layer.Outputs + Convolve.Block) * pitch;
        float* scores = scratch.Get<float>(outputFloats + ((2 + Math.Max(layer.Channels, count)) * pitch));
        float* spare = scores + outputFloats, inputs = spare + (2 * pitch);
        Products<T>.Multiply(CpuConvolve<T>.Prepare(layer, y, inputs, scores, spare));
        CpuConvolve<T>.Write(layer, scores + ((count + 1) * pitch), layer.Outputs - count - 1, y, firstColumn: 0);

        float* depths = inputs;
        LayerInputs<T>.Row(layer.Memory, a.Candidates, a.CandidateCount, y, width, depths, pitch, spare);
        for (int x = 0; x < width; x += T.Count)
        {
            T best = T.Load(scores + x);
            for (nint at = x + pitch; at < count * pitch; at += pitch)
            {
                best = T.Max(best, T.Load(scores + at));
            }

            // Differences from the first candidate keep their precision at any range.
            T first = T.Load(depths + x), weights = 0f, sum = 0f;
            for (nint at = x; at < count * pitch; at += pitch)
            {
                T weight = Exp(T.Max(T.Load(scores + at) - best, -40f));
                (weights, sum) = (weights + weight, T.MultiplyAdd(weight, T.Load(depths + at) - first, sum));
            }

            StoreUpTo(a.Depth + ((nint)y * width) + x, first + (sum / weights) + T.Load(scores + (count * pitch) + x), width - x);
        }
    }
}
