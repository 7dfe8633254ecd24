using System.Runtime.CompilerServices;
using SpadFast.Engine.Operations;
using static SpadFast.Engine.Cpu.LaneMath;

namespace SpadFast.Engine.Cpu.Kernels;

/// <summary>A 1 x 1 layer. An item is a few rows, each of whose input channels is first made in scratch memory.</summary>
internal static unsafe class CpuConvolve<T>
    where T : unmanaged, ILanes<T>
{
    private const int ItemRows = 2;

    public static void Run(in Convolve operation, WorkerPool pool)
    {
        if (operation.Size == 3)
        {
            CpuWinograd<T>.Run(operation, pool);
        }
        else
        {
            pool.For(Chunks(operation.Height, ItemRows), operation, &Rows);
        }
    }

    /// <summary>Whole pairs of vectors and a margin. An odd number of cache lines keeps the channels in different cache sets.</summary>
    public static int Pitch(int width) => ((width + 31) & ~31) + 16;

    /// <summary>
    /// Makes row y of the layer's channels, and returns the product that takes them to rows of outputs in scratch memory.
    /// </summary>
    [MethodImpl(Hot)]
    public static Product Prepare(in Convolve a, int y, float* inputs, float* outputs, float* spare)
    {
        nint pitch = Pitch(a.Width);
        LayerInputs<T>.Row(a.Memory, a.Inputs, a.InputCount, y, a.Width, inputs, pitch, spare);

        // The second of a pair of vectors may lie past the row, where stale values could be slow subnormal numbers.
        int vectors = Chunks(a.Width, T.Count);
        for (int channel = 0; vectors % 2 == 1 && channel < a.Channels; channel++)
        {
            T.Store(inputs + (channel * pitch) + (vectors * T.Count), 0f);
        }

        return new Product
        {
            Inputs = inputs,
            Weights = a.Weights,
            Target = outputs,
            InputPitch = pitch,
            TargetPitch = pitch,
            Channels = a.Channels,
            Outputs = a.Outputs,
            Width = a.Width,
        };
    }

    /// <summary>Copies rows from scratch memory to row y of the layer's planes, from a column on, and adds the addend's.</summary>
    [MethodImpl(Hot)]
    public static void Write(in Convolve a, float* rows, int planes, int y, int firstColumn)
    {
        int width = a.Width;
        float* target = a.Target, addend = a.Addend;
        for (nint plane = 0, at = (nint)y * width; plane < planes; plane++, at += (nint)width * a.Height, rows += Pitch(width))
        {
            for (int x = firstColumn; x < width; x += T.Count)
            {
                StoreUpTo(target + at + x, addend is null ? T.Load(rows + x) : T.Load(rows + x) + T.Load(addend + at + x), width - x);
            }
        }
    }

    [MethodImpl(Hot)]
    private static void Rows(in Convolve a, int item, NativeBuffer scratch)
    {
        nint pitch = Pitch(a.Width), outputFloats = (a.Outputs + Convolve.Block) * pitch;
        float* outputs = scratch.Get<float>(outputFloats + ((2 + a.Channels) * pitch));
        float* spare = outputs + outputFloats, inputs = spare + (2 * pitch);

        // Whole strips of whole groups of outputs go straight to the target, and the ragged rest through scratch memory.
        int straight = a.Outputs % Products<T>.Together == 0 ? a.Width & -Products<T>.Cells : 0;
        for (int y = item * ItemRows; y < Math.Min((item + 1) * ItemRows, a.Height); y++)
        {
            Product row = Prepare(a, y, inputs, outputs, spare);
            nint at = (nint)y * a.Width;
            Products<T>.Multiply(row with
            {
                Target = a.Target + at,
                Addend = a.Addend is null ? null : a.Addend + at,
                TargetPitch = (nint)a.Width * a.Height,
                Width = straight,
            });
            if (straight < a.Width)
            {
                Products<T>.Multiply(row with { Inputs = inputs + straight, Target = outputs + straight, Width = a.Width - straight });
                Write(a, outputs, a.Outputs, y, straight);
            }
        }
    }
}
