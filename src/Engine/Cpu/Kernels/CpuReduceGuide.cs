using System.Runtime.CompilerServices;
using SpadFast.Engine.Operations;
using static SpadFast.Engine.Cpu.LaneMath;

namespace SpadFast.Engine.Cpu.Kernels;

/// <summary>An item is a row of cells. Lanes are source pixels along x.</summary>
internal static unsafe class CpuReduceGuide<T>
    where T : unmanaged, ILanes<T>
{
    public static void Run(in ReduceGuide operation, WorkerPool pool) => pool.For(operation.Height, operation, &Row);

    [MethodImpl(Hot)]
    private static void Row(in ReduceGuide operation, int y, NativeBuffer scratch)
    {
        ReduceGuide a = operation;
        int padded = Padded(a.Width);
        float* lefts = scratch.Get<float>(5L * padded), rights = lefts + padded;
        float* tops = rights + padded, bottoms = tops + padded, gains = bottoms + padded;
        T width = a.SourceWidth, height = a.SourceHeight;
        for (int x = 0; x < a.Width; x += T.Count)
        {
            Projections.Apply(a.TargetToSource, T.Indices + (x + 0.5f), y + 0.5f, out T centreX, out T centreY);
            centreX = Clamp(centreX, 0.5f, width - 0.5f);
            centreY = Clamp(centreY, 0.5f, height - 0.5f);
            T left = T.Max(centreX - a.HalfWidth, 0f), right = T.Min(centreX + a.HalfWidth, width);
            T top = T.Max(centreY - a.HalfHeight, 0f), bottom = T.Min(centreY + a.HalfHeight, height);
            T.Store(lefts + x, left);
            T.Store(rights + x, right);
            T.Store(tops + x, top);
            T.Store(bottoms + x, bottom);
            T.Store(gains + x, a.Gain / ((right - left) * (bottom - top)));
        }

        for (int x = 0; x < a.Width; x++)
        {
            float left = lefts[x], right = rights[x], top = tops[x], bottom = bottoms[x];
            int firstRow = float.ConvertToIntegerNative<int>(top);
            T sum = 0f;
            for (int column = float.ConvertToIntegerNative<int>(left); column < right; column += T.Count)
            {
                T down = 0f, edges = T.Indices + column;
                float* source = a.Source + ((nint)firstRow * a.SourceWidth) + column;
                for (float row = firstRow; row < bottom; row++, source += a.SourceWidth)
                {
                    down = T.MultiplyAdd(T.Load(source), float.MinNative(row + 1, bottom) - float.MaxNative(row, top), down);
                }

                T overlap = T.Min(edges + 1f, right) - T.Max(edges, left);
                sum += T.IfLess(0f, overlap, down * overlap, 0f);
            }

            a.Target[((nint)y * a.Width) + x] = T.Sum(sum) * gains[x];
        }
    }
}
