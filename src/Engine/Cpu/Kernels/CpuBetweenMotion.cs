using System.Runtime.CompilerServices;
using SpadFast.Engine.Operations;
using static SpadFast.Engine.Cpu.LaneMath;

namespace SpadFast.Engine.Cpu.Kernels;

/// <summary>An item is a row. Lanes are cells along x.</summary>
internal static unsafe class CpuBetweenMotion<T>
    where T : unmanaged, ILanes<T>
{
    public static void Run(in BetweenMotion operation, WorkerPool pool) => pool.For(operation.Height, operation, &Row);

    [MethodImpl(Hot)]
    private static void Row(in BetweenMotion a, int y, NativeBuffer scratch)
    {
        nint plane = (nint)a.Width * a.Height;
        float rest = 1 - a.Share;
        for (int x = 0; x < a.Width; x += T.Count)
        {
            T columns = T.Indices + x, rows = y;
            Trace(a, a.Forward, a.Share, columns, rows, out T forwardX, out T forwardY, out T earlierLog);
            Trace(a, a.Backward, rest, columns, rows, out T backwardX, out T backwardY, out T laterLog);
            T earlier = Exp(earlierLog), later = Exp(laterLog), inverse = 1f / (earlier + later);
            T dx = ((earlier * forwardX) - (later * backwardX)) * inverse, dy = ((earlier * forwardY) - (later * backwardY)) * inverse;
            T seenEarlier = Projections.Inside(columns - (dx * a.Share), rows - (dy * a.Share), a.Width, a.Height);
            earlier = rest * T.IfLess(0f, seenEarlier, earlier, 1e-4f);
            later = a.Share * T.IfLess(0f, Projections.Inside(columns + (dx * rest), rows + (dy * rest), a.Width, a.Height), later, 1e-4f);
            nint at = ((nint)y * a.Width) + x;
            StoreUpTo(a.Motion + at, dx, a.Width - x);
            StoreUpTo(a.Motion + plane + at, dy, a.Width - x);
            StoreUpTo(a.Motion + (2 * plane) + at, T.Max(earlierLog, laterLog), a.Width - x);
            StoreUpTo(a.Blend + at, later / (earlier + later), a.Width - x);
        }
    }

    /// <summary>Starts from the motion at the cell itself, and refines it twice.</summary>
    [MethodImpl(Hot)]
    private static void Trace(in BetweenMotion a, float* motion, float share, T x, T y, out T dx, out T dy, out T logTrust)
    {
        nint plane = (nint)a.Width * a.Height;
        T row = y, column = x;
        dx = dy = 0f;
        for (int step = 0; step < 3; step++)
        {
            column = Clamp<T>(T.Floor(x - (dx * share) + 0.5f), 0f, a.Width - 1);
            row = Clamp<T>(T.Floor(y - (dy * share) + 0.5f), 0f, a.Height - 1);
            dx = T.Gather(motion, row, column, a.Width);
            dy = T.Gather(motion + plane, row, column, a.Width);
        }

        logTrust = T.Gather(motion + (2 * plane), row, column, a.Width);
    }
}
