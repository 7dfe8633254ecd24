using System.Runtime.CompilerServices;
using SpadFast.Engine.Operations;
using static SpadFast.Engine.Cpu.LaneMath;

namespace SpadFast.Engine.Cpu.Kernels;

/// <summary>An item is a row. Lanes are pixels along x.</summary>
internal static unsafe class CpuBetweenGuide<T>
    where T : unmanaged, ILanes<T>
{
    public static void Run(in BetweenGuide operation, WorkerPool pool) => pool.For(operation.Height, operation, &Row);

    [MethodImpl(Hot)]
    private static void Row(in BetweenGuide a, int y, NativeBuffer scratch)
    {
        for (int x = 0; x < a.Width; x += T.Count)
        {
            Projections.Apply(a.GuideToCells, T.Indices + (x + 0.5f), y + 0.5f, out T cellX, out T cellY);
            T dx = OnGrid(a, a.Motion, cellX, cellY), dy = OnGrid(a, a.Motion + ((nint)a.GridWidth * a.GridHeight), cellX, cellY);
            T earlier = InGuide(a, a.Earlier, cellX - (dx * a.Share), cellY - (dy * a.Share));
            T later = InGuide(a, a.Later, cellX + (dx * (1 - a.Share)), cellY + (dy * (1 - a.Share)));
            T blended = T.MultiplyAdd(OnGrid(a, a.Blend, cellX, cellY), later - earlier, earlier);
            StoreUpTo(a.Target + ((nint)y * a.Width) + x, blended, a.Width - x);
        }
    }

    [MethodImpl(Hot)]
    private static T OnGrid(in BetweenGuide a, float* plane, T cellX, T cellY) =>
        Sample(plane, a.GridWidth, a.GridHeight, a.GridWidth, cellX - 0.5f, cellY - 0.5f);

    [MethodImpl(Hot)]
    private static T InGuide(in BetweenGuide a, float* guide, T cellX, T cellY)
    {
        Projections.Apply(a.CellsToGuide, cellX, cellY, out T x, out T y);
        return Sample(guide, a.Width, a.Height, a.Width, x - 0.5f, y - 0.5f);
    }
}
