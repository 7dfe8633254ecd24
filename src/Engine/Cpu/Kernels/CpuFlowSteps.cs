using System.Runtime.CompilerServices;
using SpadFast.Engine.Operations;
using static SpadFast.Engine.Cpu.LaneMath;

namespace SpadFast.Engine.Cpu.Kernels;

/// <summary>The steps around each solve of <see cref="Flow"/>, on rows [top, bottom). Lanes past the width touch no cell.</summary>
internal static unsafe class CpuFlowSteps<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>Clamps the indices -2 to width + 1 of a row.</summary>
    [MethodImpl(Inline)]
    public static void RepeatEnds(float* row, int width)
    {
        row[-2] = row[-1] = row[0];
        row[width] = row[width + 1] = row[width - 1];
    }

    /// <summary>
    /// Bilinear samples of a plane with repeated ends, where the level's flow takes the cells from (x, y) on. Neighbours mostly
    /// move alike, to within a cell. Then nine plain loads hold all their corners, at a fraction of the cost of four gathers.
    /// </summary>
    [MethodImpl(Inline)]
    public static T SampleAlong(in FlowLevel level, float* plane, int x, int y)
    {
        int lastRow = level.Height - 1;
        nint stride = level.Stride, at = (y * stride) + x;
        T endX = Clamp<T>(T.Indices + x + T.Load(level.U + at), 0f, level.Width - 1);
        T endY = Clamp<T>(T.Load(level.V + at) + y, 0f, lastRow);
        T left = T.Floor(endX), top = T.Floor(endY);
        float firstColumn = x + MathF.Floor(level.U[at + (T.Count / 2)] - 0.5f);
        float firstRow = Math.Clamp(y + MathF.Floor(level.V[at + (T.Count / 2)] - 0.5f), 0, lastRow);
        T across = left - (T.Indices + firstColumn), down = top - firstRow;
        if (T.LessBits(T.Max(T.Abs(across - 0.5f), T.Abs(down - 0.5f)), 1f) != (1u << T.Count) - 1 || float.IsNaN(firstColumn + firstRow))
        {
            return Sample(plane, level.Width, level.Height, level.Stride, endX, endY);
        }

        int row = (int)firstRow;
        float* start = plane + (int)firstColumn;
        T part = endX - left;
        T first = Between(start + (row * stride), across, part);
        T second = Between(start + (Math.Min(row + 1, lastRow) * stride), across, part);
        T third = Between(start + (Math.Min(row + 2, lastRow) * stride), across, part);
        T upper = T.IfLess(down, 0.5f, first, second), lower = T.IfLess(down, 0.5f, second, third);
        return T.MultiplyAdd(endY - top, lower - upper, upper);
    }

    /// <summary>Moves the second image along the flow, and keeps its mean with the first and its difference from it.</summary>
    [MethodImpl(Hot)]
    public static void Warp(in FlowLevel shared, int top, int bottom)
    {
        FlowLevel level = shared;
        for (int y = top; y < bottom; y++)
        {
            nint at = (nint)y * level.Stride;
            for (int x = 0; x < level.Width; x += T.Count, at += T.Count)
            {
                T warped = SampleAlong(level, level.Second, x, y), first = T.Load(level.First + at);
                T.Store(level.HalfMean + at, (warped + first) * 0.25f);
                T.Store(level.Constant + at, warped - first);
            }

            RepeatEnds(level.HalfMean + ((nint)y * level.Stride), level.Width);
        }
    }

    /// <summary>It needs <see cref="Warp"/> of one more row at each side.</summary>
    [MethodImpl(Hot)]
    public static void Linearise(in FlowLevel shared, int top, int bottom)
    {
        FlowLevel level = shared;
        int width = level.Width, height = level.Height, stride = level.Stride;
        for (int y = top; y < bottom; y++)
        {
            nint at = (nint)y * stride, up = y > 0 ? -stride : 0, down = y < height - 1 ? stride : 0;
            for (int x = 0; x < width; x += T.Count, at += T.Count)
            {
                float* mean = level.HalfMean + at;
                T u = T.Load(level.U + at), v = T.Load(level.V + at), columns = T.Indices + x;
                T inside = T.Min(Projections.Inside(columns + u, v + y, width, height), width - columns);
                T gx = T.IfLess(0f, inside, T.Load(mean + 1) - T.Load(mean - 1), 0f);
                T gy = T.IfLess(0f, inside, T.Load(mean + down) - T.Load(mean + up), 0f);
                T.Store(level.GradientX + at, gx);
                T.Store(level.GradientY + at, gy);
                T.Store(level.InverseNorm + at, 1f / T.MultiplyAdd(gx, gx, T.MultiplyAdd(gy, gy, 1e-9f)));
                T.Store(level.Constant + at, T.IfLess(0f, inside, T.Load(level.Constant + at) - T.MultiplyAdd(gx, u, gy * v), 0f));
            }
        }
    }

    [MethodImpl(Hot)]
    public static void MedianAcross(in FlowLevel level, float* source, float* target, int top, int bottom)
    {
        int width = level.Width;
        nint stride = level.Stride;

        // In a loop of its own, because a vector load just behind these small stores would have to wait for them.
        for (int y = top; y < bottom; y++)
        {
            RepeatEnds(source + (y * stride), width);
        }

        for (int y = top; y < bottom; y++)
        {
            float* row = source + (y * stride);
            for (int x = 0; x < width; x += T.Count)
            {
                T.Store(target + (y * stride) + x, MedianOfFive(row + x - 2, row + x - 1, row + x, row + x + 1, row + x + 2));
            }
        }
    }

    [MethodImpl(Hot)]
    public static void MedianDown(in FlowLevel level, float* source, float* target, int top, int bottom)
    {
        int width = level.Width, last = level.Height - 1;
        nint stride = level.Stride;
        for (int y = top; y < bottom; y++)
        {
            float* a = source + (Math.Max(y - 2, 0) * stride), b = source + (Math.Max(y - 1, 0) * stride), c = source + (y * stride);
            float* d = source + (Math.Min(y + 1, last) * stride), e = source + (Math.Min(y + 2, last) * stride);
            for (int x = 0; x < width; x += T.Count)
            {
                T.Store(target + (y * stride) + x, MedianOfFive(a + x, b + x, c + x, d + x, e + x));
            }
        }
    }

    /// <summary>Each lane's value that part of the way from its column, or with <paramref name="across"/> 1 from the next one.</summary>
    [MethodImpl(Inline)]
    private static T Between(float* row, T across, T part)
    {
        T middle = T.Load(row + 1);
        T left = T.IfLess(across, 0.5f, T.Load(row), middle), right = T.IfLess(across, 0.5f, middle, T.Load(row + 2));
        return T.MultiplyAdd(part, right - left, left);
    }

    [MethodImpl(Inline)]
    private static T MedianOfFive(float* first, float* second, float* third, float* fourth, float* fifth)
    {
        T a = T.Load(first), b = T.Load(second), c = T.Load(third), d = T.Load(fourth);
        T low = T.Max(T.Min(a, b), T.Min(c, d)), high = T.Min(T.Max(a, b), T.Max(c, d));
        return T.Max(T.Min(low, high), T.Min(T.Max(low, high), T.Load(fifth)));
    }
}
