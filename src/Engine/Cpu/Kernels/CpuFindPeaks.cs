using System.Runtime.CompilerServices;
using SpadFast.Engine.Operations;
using static SpadFast.Engine.Cpu.LaneMath;

namespace SpadFast.Engine.Cpu.Kernels;

/// <summary>An item is a run of cells. Lanes are first a cell's slots, and then the run's cells.</summary>
internal static unsafe class CpuFindPeaks<T>
    where T : unmanaged, ILanes<T>
{
    private const int RunCells = 512;

    public static void Run(in FindPeaks operation, WorkerPool pool) => pool.For(Chunks(operation.Cells, RunCells), operation, &Cells);

    [MethodImpl(Hot)]
    private static void Cells(in FindPeaks a, int item, NativeBuffer scratch)
    {
        int count = a.Slots.Size->Count, stride = a.Slots.Size->Stride;
        int first = item * RunCells, cells = Math.Min(RunCells, a.Cells - first);
        float* binOfSlot = a.Slots.BinOfSlot, values = a.Volume + ((nint)first * stride);
        int* tops = scratch.Get<int>(5 * RunCells);
        float* bins = (float*)tops + RunCells, befores = bins + RunCells, heights = befores + RunCells, afters = heights + RunCells;
        for (nint cell = 0; cell < cells; cell++)
        {
            tops[cell] = Histograms<T>.HighestSlot(values + (cell * stride), a.Gains, count);
        }

        for (nint cell = 0; cell < cells; cell++, values += stride)
        {
            // A peak that lacks a neighbour gets its own value three times, and so stays on its bin.
            int top = tops[cell], step = top > 0 && top < count - 1 && binOfSlot[top + 1] - binOfSlot[top - 1] == 2 ? 1 : 0;
            (befores[cell], heights[cell], afters[cell]) = (values[top - step], values[top], values[top + step]);
            bins[cell] = binOfSlot[top];
        }

        for (int cell = 0; cell < cells; cell += T.Count)
        {
            T before = T.Max(T.Load(befores + cell), 0f), at = T.Max(T.Load(heights + cell), 0f), after = T.Max(T.Load(afters + cell), 0f);
            T fraction = a.CentreOfMass != 0 ? (after - before) / (before + at + after + 1e-30f) : Parabola(before, at, after);
            StoreUpTo(a.Depth + first + cell, T.Load(bins + cell) + fraction, cells - cell);
        }
    }

    [MethodImpl(Inline)]
    private static T Parabola(T before, T at, T after)
    {
        T floor = (0.02f * at) + 1e-30f, inverse = 1f / (at + floor);
        T fall = 0f - T.Log((before + floor) * inverse), drop = 0f - T.Log((after + floor) * inverse);
        return Clamp<T>(0.5f * (fall - drop) / T.Max(fall + drop, 1e-6f), -1f, 1f);
    }
}
