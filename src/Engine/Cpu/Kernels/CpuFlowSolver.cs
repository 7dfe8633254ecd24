using System.Runtime.CompilerServices;
using SpadFast.Engine.Operations;
using static SpadFast.Engine.Cpu.LaneMath;

namespace SpadFast.Engine.Cpu.Kernels;

/// <summary>
/// The primal-dual steps of <see cref="Flow"/>, in place. A step reaches one row up and down. So a band on its own can take one
/// row fewer at each inner edge with every step, and a seam then takes the wedge that two bands left between them.
/// </summary>
internal static unsafe class CpuFlowSolver<T>
    where T : unmanaged, ILanes<T>
{
    public static void SolveBand(in FlowLevel level, int top, int bottom, in Flow flow) =>
        Solve(level, new Wedge(top, bottom, TopSlope: top > 0 ? 1 : 0, BottomSlope: bottom < level.Height ? -1 : 0), flow);

    /// <summary>Call it once the bands that end and start at this row are done.</summary>
    public static void SolveSeam(in FlowLevel level, int row, in Flow flow) =>
        Solve(level, new Wedge(row, row, TopSlope: -1, BottomSlope: 1), flow);

    /// <summary>All steps run as one wave down the image, each a row behind the last, so that its rows stay in the cache.</summary>
    [MethodImpl(Hot)]
    private static void Solve(in FlowLevel level, Wedge wedge, in Flow flow)
    {
        float limit = flow.Attachment * Flow.Theta;
        int steps = flow.Steps;
        for (int front = wedge.Top; front <= wedge.Bottom + (2 * steps); front++)
        {
            for (int step = 0, y = front; step < steps; step++, y--)
            {
                // A row's duals need the flow of the row below, so they run one row behind.
                int top = wedge.Top + (wedge.TopSlope * step), bottom = wedge.Bottom + (wedge.BottomSlope * step);
                bool primal = y >= top && y < bottom;
                bool dual = y > top + Math.Min(wedge.TopSlope, 0) && y <= bottom + Math.Min(wedge.BottomSlope, 0);
                if (primal && dual)
                {
                    PrimalAndDual(level, y, limit);
                }
                else if (primal)
                {
                    Primal(level, y, limit);
                }
                else if (dual)
                {
                    Dual(level, y - 1);
                }
            }
        }
    }

    /// <summary>In one loop, the loads of the one hide behind the roots and the division of the other.</summary>
    [MethodImpl(Hot)]
    private static void PrimalAndDual(in FlowLevel level, int y, float limit)
    {
        nint stride = level.Stride, size = level.PlaneFloats;
        float* u = level.U + (y * stride), ux = level.Ux + (y * stride), gx = level.GradientX + (y * stride);
        T high = limit, low = -limit, columnsLeft = (level.Width - 1) - T.Indices;
        for (float* end = u + level.Width; u < end; u += T.Count, ux += T.Count, gx += T.Count, columnsLeft -= T.Count)
        {
            MoveFlow(u, ux, gx, stride, size, low, high, out T flowX, out T flowY);
            MoveDuals(u - stride, ux - stride, size, flowX, flowY, columnsLeft);
        }
    }

    [MethodImpl(Hot)]
    private static void Primal(in FlowLevel level, int y, float limit)
    {
        nint stride = level.Stride, size = level.PlaneFloats;
        float* u = level.U + (y * stride), ux = level.Ux + (y * stride), gx = level.GradientX + (y * stride);
        for (float* end = u + level.Width; u < end; u += T.Count, ux += T.Count, gx += T.Count)
        {
            MoveFlow(u, ux, gx, stride, size, -limit, limit, out _, out _);
        }
    }

    [MethodImpl(Hot)]
    private static void Dual(in FlowLevel level, int y)
    {
        nint stride = level.Stride, size = level.PlaneFloats, down = y < level.Height - 1 ? stride : 0;
        float* u = level.U + (y * stride), ux = level.Ux + (y * stride);
        T columnsLeft = (level.Width - 1) - T.Indices;
        for (float* end = u + level.Width; u < end; u += T.Count, ux += T.Count, columnsLeft -= T.Count)
        {
            MoveDuals(u, ux, size, T.Load(u + down), T.Load(u + size + down), columnsLeft);
        }
    }

    /// <summary>The planes after each of the three pointers follow <paramref name="size"/> floats apart, as the level lists them.</summary>
    [MethodImpl(Inline)]
    private static void MoveFlow(float* u, float* ux, float* gx, nint stride, nint size, T low, T high, out T flowX, out T flowY)
    {
        float* uy = ux + size, vx = uy + size, vy = vx + size;
        T oldX = T.Load(u), oldY = T.Load(u + size), slopeX = T.Load(gx), slopeY = T.Load(gx + size);
        T residual = T.MultiplyAdd(slopeX, oldX, T.MultiplyAdd(slopeY, oldY, T.Load(gx + (2 * size))));
        T step = Clamp(residual * T.Load(gx + (3 * size)), low, high);
        T divergenceX = T.Load(ux) - T.Load(ux - 1) + (T.Load(uy) - T.Load(uy - stride));
        T divergenceY = T.Load(vx) - T.Load(vx - 1) + (T.Load(vy) - T.Load(vy - stride));
        flowX = T.MultiplyAdd(divergenceX, Flow.Theta, oldX) - (step * slopeX);
        flowY = T.MultiplyAdd(divergenceY, Flow.Theta, oldY) - (step * slopeY);
        T.Store(u, flowX);
        T.Store(u + size, flowY);
    }

    [MethodImpl(Inline)]
    private static void MoveDuals(float* u, float* ux, nint size, T belowX, T belowY, T columnsLeft)
    {
        float* v = u + size, uy = ux + size, vx = uy + size, vy = vx + size;
        T flowX = T.Load(u), flowY = T.Load(v), rate = 0.25f / Flow.Theta;
        T uAcross = T.IfLess(0f, columnsLeft, T.Load(u + 1) - flowX, 0f), uDown = belowX - flowX;
        T vAcross = T.IfLess(0f, columnsLeft, T.Load(v + 1) - flowY, 0f), vDown = belowY - flowY;
        T uShrink = T.MultiplyAdd(T.Sqrt(T.MultiplyAdd(uAcross, uAcross, uDown * uDown)), rate, 1f);
        T vShrink = T.MultiplyAdd(T.Sqrt(T.MultiplyAdd(vAcross, vAcross, vDown * vDown)), rate, 1f);

        // One division serves both components.
        T both = 1f / (uShrink * vShrink), uKeep = both * vShrink, vKeep = both * uShrink;
        T.Store(ux, T.MultiplyAdd(uAcross, rate, T.Load(ux)) * uKeep);
        T.Store(uy, T.MultiplyAdd(uDown, rate, T.Load(uy)) * uKeep);
        T.Store(vx, T.MultiplyAdd(vAcross, rate, T.Load(vx)) * vKeep);
        T.Store(vy, T.MultiplyAdd(vDown, rate, T.Load(vy)) * vKeep);
    }

    /// <summary>The rows [Top, Bottom) whose flow the first step moves, and how far each end goes down with every step.</summary>
    private readonly record struct Wedge(int Top, int Bottom, int TopSlope, int BottomSlope);
}
