using System.Runtime.CompilerServices;
using SpadFast.Engine.Operations;
using static SpadFast.Engine.Cpu.LaneMath;

namespace SpadFast.Engine.Cpu.Kernels;

/// <summary>An item is a run of cells. Lanes are slots.</summary>
internal static unsafe class CpuFindPeaks<T>
    where T : unmanaged, ILanes<T>
{
    private const int RunCells = 512;

    public static void Run(in FindPeaks operation, WorkerPool pool) => pool.For(Chunks(operation.Cells, RunCells), operation, &Cells);

    [MethodImpl(Hot)]
    private static void Cells(in FindPeaks a, int item, NativeBuffer scratch)
    {
        int count = a.Slots.Size->Count, stride = a.Slots.Size->Stride;
        float* binOfSlot = a.Slots.BinOfSlot;
        for (nint cell = item * RunCells; cell < Math.Min((item + 1) * RunCells, a.Cells); cell++)
        {
            float* values = a.Volume + (cell * stride);
            int top = Histograms<T>.HighestSlot(values, a.Gains, count);
            float bin = binOfSlot[top], at = float.MaxNative(values[top], 0);
            float before = top > 0 && binOfSlot[top - 1] == bin - 1 ? float.MaxNative(values[top - 1], 0) : -1;
            float after = top < count - 1 && binOfSlot[top + 1] == bin + 1 ? float.MaxNative(values[top + 1], 0) : -1;
            float fraction = before < 0 || after < 0 ? 0
                : a.CentreOfMass != 0 ? (after - before) / (before + at + after + 1e-30f)
                : Parabola(before, at, after);
            a.Depth[cell] = bin + fraction;
        }
    }

    [MethodImpl(Inline)]
    private static float Parabola(float before, float at, float after)
    {
        float floor = (0.02f * at) + 1e-30f, inverse = 1 / (at + floor);
        float fall = -MathF.Log((before + floor) * inverse), drop = -MathF.Log((after + floor) * inverse);
        return float.ClampNative(0.5f * (fall - drop) / float.MaxNative(fall + drop, 1e-6f), -1, 1);
    }
}
