using System.Runtime.CompilerServices;
using SpadFast.Engine.Operations;
using static SpadFast.Engine.Cpu.LaneMath;

namespace SpadFast.Engine.Cpu.Kernels;

/// <summary>The grid is coarse, so one thread finds the changes. An item of the local median is a row, with a lane a cell.</summary>
internal static unsafe class CpuRangeMotion<T>
    where T : unmanaged, ILanes<T>
{
    private const float Outside = 1e30f;

    public static void Run(in RangeMotion operation, WorkerPool pool)
    {
        int radius = 2 * operation.Grid.CellsPerPixel, stride = Padded(operation.Grid.Width + (2 * radius)) + 16;
        float* changes = pool.Shared.Get<float>((long)stride * operation.Grid.Height);
        var job = new Job { Operation = operation, Radius = radius, Stride = stride, Changes = changes };
        new Span<float>(job.Changes, stride * operation.Grid.Height).Fill(Outside);
        FindChanges(job);
        job.Typical = Typical(job);
        ReplaceOutliers(job);
        pool.For(operation.Grid.Height, job, &MedianRow);
    }

    [MethodImpl(Hot)]
    private static void FindChanges(in Job job)
    {
        RangeMotion a = job.Operation;
        int width = a.Grid.Width, height = a.Grid.Height, step = a.MotionStep;
        float* motionDown = a.Motion + ((nint)a.Grid.Cells * step * step);
        for (int y = 0; y < height; y++)
        {
            for (int x = 0; x < width; x += T.Count)
            {
                T columns = T.Min(T.Indices + x, width - 1);
                T motionX = T.MultiplyAdd(columns, step, step / 2), motionY = (y * step) + (step / 2);
                T endX = T.MultiplyAdd(T.Gather(a.Motion, motionY, motionX, width * step), 1f / step, columns);
                T endY = T.MultiplyAdd(T.Gather(motionDown, motionY, motionX, width * step), 1f / step, y);
                T endRow = Clamp<T>(T.Floor(endY + 0.5f), 0f, height - 1), endColumn = Clamp<T>(T.Floor(endX + 0.5f), 0f, width - 1);
                T change = T.Gather(a.Other, endRow, endColumn, width) - T.Load(a.Depth + ((nint)y * width) + x);
                T inside = T.Min(Projections.Inside(endX, endY, width, height), width - (T.Indices + x));
                T.Store(job.Changes + ((nint)y * job.Stride) + job.Radius + x, T.IfLess(0f, inside, change, Outside));
            }
        }
    }

    private static float Typical(in Job job)
    {
        float half = 0.5f * CountBelow(job, Outside), middle = 0, reach = job.Operation.Bins;
        for (int halving = 0; halving < RangeMotion.TypicalHalvings && half > 0; halving++)
        {
            reach /= 2;
            middle += CountBelow(job, middle) >= half ? -reach : reach;
        }

        return middle;
    }

    [MethodImpl(Hot)]
    private static float CountBelow(in Job job, float bound)
    {
        T count = 0f;
        float* end = job.Changes + ((nint)job.Stride * job.Operation.Grid.Height);
        for (float* change = job.Changes; change < end; change += T.Count)
        {
            count += Below(change, bound);
        }

        return T.Sum(count);
    }

    [MethodImpl(Hot)]
    private static void ReplaceOutliers(in Job job)
    {
        int width = job.Operation.Grid.Width;
        for (nint y = 0; y < job.Operation.Grid.Height; y++)
        {
            float* row = job.Changes + (y * job.Stride) + job.Radius;
            for (int x = 0; x < width; x += T.Count)
            {
                T change = T.Load(row + x);
                T.Store(row + x, T.IfLess(T.Abs(change - job.Typical), job.Operation.Outlier, change, job.Typical));
            }

            for (int offset = 1; offset <= job.Radius; offset++)
            {
                (row[-offset], row[width - 1 + offset]) = (row[0], row[width - 1]);
            }
        }
    }

    [MethodImpl(Hot)]
    private static void MedianRow(in Job job, int y, NativeBuffer scratch)
    {
        RangeMotion a = job.Operation;
        int width = a.Grid.Width, side = (2 * job.Radius) + 1, windowFloats = side * side * T.Count;
        float* window = scratch.Get<float>(windowFloats);
        for (int x = 0; x < width; x += T.Count)
        {
            // Every halving reads the whole window, so it is gathered once into aligned vectors.
            float* next = window;
            for (int row = y - job.Radius; row <= y + job.Radius; row++)
            {
                float* changes = job.Changes + ((nint)Math.Clamp(row, 0, a.Grid.Height - 1) * job.Stride) + x;
                for (int column = 0; column < side; column++, next += T.Count)
                {
                    T.Store(next, T.Load(changes + column));
                }
            }

            T middle = job.Typical;
            float reach = a.Outlier;
            for (int halving = 0; halving < RangeMotion.LocalHalvings; halving++)
            {
                // The side is odd, so its square is one more than a multiple of four.
                T below = Below(window, middle);
                for (float* four = window + T.Count; four < next; four += 4 * T.Count)
                {
                    T pair = Below(four, middle) + Below(four + T.Count, middle);
                    below += pair + (Below(four + (2 * T.Count), middle) + Below(four + (3 * T.Count), middle));
                }

                reach /= 2;
                middle += T.IfLess(below, 0.5f * side * side, reach, -reach);
            }

            float* moved = a.Moved + ((nint)y * width) + x;
            T old = a.Fresh != 0 ? 0f : T.Load(moved);
            StoreUpTo(moved, Clamp<T>(T.MultiplyAdd(middle - old, a.Gain, old), -a.Bins, a.Bins), width - x);
        }
    }

    [MethodImpl(Inline)]
    private static T Below(float* values, T bound) => T.IfLess(T.Load(values), bound, 1f, 0f);

    private struct Job
    {
        public RangeMotion Operation;

        /// <summary>[Height, Stride], with the cells from column Radius on.</summary>
        public float* Changes;
        public int Radius, Stride;
        public float Typical;
    }
}
