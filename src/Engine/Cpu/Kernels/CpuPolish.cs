using System.Runtime.CompilerServices;
using SpadFast.Engine.Operations;
using static SpadFast.Engine.Cpu.LaneMath;

namespace SpadFast.Engine.Cpu.Kernels;

/// <summary>An item is a row. Lanes are cells along x.</summary>
internal static unsafe class CpuPolish<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>Stands for the cells outside, and is too far from any depth to count.</summary>
    private const float Outside = 1e9f;

    public static void Run(in Polish operation, WorkerPool pool) => pool.For(operation.Height, operation, &Row);

    [MethodImpl(Hot)]
    private static void Row(in Polish a, int y, NativeBuffer scratch)
    {
        int margin = Polish.Reach * a.StepCells, stride = Padded(a.Width) + (2 * margin);
        int rows = Math.Min(Polish.Reach, Math.Min(y, a.Height - 1 - y) / a.StepCells);
        float* centre = scratch.Get<float>(((2L * Polish.Reach) + 1) * stride) + (Polish.Reach * stride) + margin;
        for (int row = -rows; row <= rows; row++)
        {
            float* line = centre + (row * stride);
            new Span<float>(line - margin, margin).Fill(Outside);
            Copy(line, a.Source + ((nint)(y + (row * a.StepCells)) * a.Width), a.Width);
            new Span<float>(line + a.Width, stride - margin - a.Width).Fill(Outside);
        }

        T flat = a.Tolerance.At(*a.Noise);
        for (int x = 0; x < a.Width; x += T.Count)
        {
            T own = T.Load(centre + x), sum = 0f, total = Polish.OwnWeight;
            for (int row = 0; row <= rows; row++)
            {
                for (int column = row == 0 ? 1 : -Polish.Reach; column <= Polish.Reach; column++)
                {
                    int offset = (row * stride) + (column * a.StepCells);
                    T ahead = T.Load(centre + x + offset) - own, behind = own - T.Load(centre + x - offset), miss = (ahead - behind) * 0.5f;
                    T rise = Clamp<T>(T.Max(T.Min(ahead, behind), 0f - T.Max(ahead, behind)), 0f, a.MostRise);
                    T share = miss / (flat + rise), root = T.Max(1f - (share * share), 0f);
                    T weight = root * root * Polish.Nearness(column, row);
                    sum = T.MultiplyAdd(weight, miss, sum);
                    total += weight;
                }
            }

            StoreUpTo(a.Target + ((nint)y * a.Width) + x, own + (sum / total), a.Width - x);
        }
    }
}
