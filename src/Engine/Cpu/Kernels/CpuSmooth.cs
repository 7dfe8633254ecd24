using System.Runtime.CompilerServices;
using SpadFast.Engine.Operations;
using static SpadFast.Engine.Cpu.LaneMath;

namespace SpadFast.Engine.Cpu.Kernels;

/// <summary>
/// An item is a row, and then a strip of columns in the upper or the lower half, so that two cores each keep their half
/// of the volume. Lanes are slots.
/// </summary>
internal static unsafe class CpuSmooth<T>
    where T : unmanaged, ILanes<T>
{
    private const int StripCells = 32;

    public static void Run(in Smooth operation, WorkerPool pool)
    {
        pool.For(operation.Height, operation, &Row);
        if (operation.Height > 1)
        {
            int strips = Chunks(operation.Width, StripCells);
            var job = new Job { Operation = operation, Middle = pool.Shared.Get<float>(2L * operation.Width * operation.Size->Stride) };
            pool.For(2 * strips, job, &Inwards);
            pool.For(2 * strips, job, &Outwards);
        }
    }

    /// <summary>The two halves run side by side, which hides the latency of the recursion.</summary>
    [MethodImpl(Hot)]
    private static void Row(in Smooth a, int y, NativeBuffer scratch)
    {
        nint width = a.Width, last = width - 1, half = width / 2, stride = a.Size->Stride;
        float* carries = scratch.Get<float>(Padded(a.Width)), source = a.Source + (y * width * stride);
        float* row = a.Target + (y * width * stride);
        Carries(a, a.Guide + (y * width), 1, 1, a.Width - 1, carries);
        Copy(row, source, stride);
        Copy(row + (last * stride), source + (last * stride), stride);
        for (nint x = 1; x < width - half; x++)
        {
            nint left = x * stride, right = (last - x) * stride;
            Pull(row + right, source + right, row + right + stride, carries[last - x], stride);
            if (x < half)
            {
                Pull(row + left, source + left, row + left - stride, carries[x - 1], stride);
            }
        }

        if (half > 0)
        {
            Join(row + ((half - 1) * stride), carries[half - 1], stride);
        }

        for (nint x = width - half - 2; x >= 0; x--)
        {
            float* left = row + (x * stride), right = row + ((last - x) * stride);
            Pull(right, right, right - stride, carries[last - x - 1], stride);
            if (x < half - 1)
            {
                Pull(left, left, left + stride, carries[x], stride);
            }
        }

        Raise(row, a.Height == 1 && a.Positive != 0 ? width * stride : 0);
    }

    [MethodImpl(Hot)]
    private static void Inwards(in Job job, int item, NativeBuffer scratch)
    {
        ref readonly Smooth a = ref job.Operation;
        var strip = new Strip(a, item);
        float* carries = scratch.Get<float>((long)StripCells * strip.Rows), row = a.Target + (strip.Outermost * strip.Stride);
        Carries(a, a.Guide + strip.Outermost, strip.Step, strip.Rows - 1, strip.Cells, carries);
        for (int y = 0; y < strip.Rows - 1; y++, row += strip.RowFloats)
        {
            PullRow(row + strip.RowFloats, row, carries + (StripCells * y), strip);
        }

        Copy(job.Middle + ((((nint)strip.Half * a.Width) + strip.Left) * strip.Stride), row, strip.Cells * strip.Stride);
    }

    [MethodImpl(Hot)]
    private static void Outwards(in Job job, int item, NativeBuffer scratch)
    {
        ref readonly Smooth a = ref job.Operation;
        var strip = new Strip(a, item);
        float* carries = scratch.Get<float>((long)StripCells * strip.Rows), across = carries + (StripCells * (strip.Rows - 1));
        float* row = a.Target + (strip.Outermost * strip.Stride) + ((strip.Rows - 1) * strip.RowFloats);
        nint raised = a.Positive != 0 ? strip.Cells * strip.Stride : 0;
        Carries(a, a.Guide + strip.Outermost, strip.Step, strip.Rows, strip.Cells, carries);
        for (int cell = 0; cell < strip.Cells; cell += T.Count)
        {
            T.Store(across + cell, T.Load(across + cell) / (T.Load(across + cell) + 1f));
        }

        PullRow(row, job.Middle + ((((nint)(1 - strip.Half) * a.Width) + strip.Left) * strip.Stride), across, strip);
        for (int y = strip.Rows - 2; y >= 0; y--, row -= strip.RowFloats)
        {
            PullRow(row - strip.RowFloats, row, carries + (StripCells * y), strip);
            Raise(row, raised);
        }

        Raise(row, raised);
    }

    [MethodImpl(Inline)]
    private static void PullRow(float* row, float* previous, float* carries, in Strip strip)
    {
        for (nint cell = 0, stride = strip.Stride; cell < strip.Cells; cell++, row += stride, previous += stride)
        {
            Pull(row, row, previous, carries[cell], stride);
        }
    }

    /// <summary>Written so that only one multiply-add waits for the previous cell.</summary>
    [MethodImpl(Inline)]
    private static void Pull(float* target, float* own, float* previous, T carry, nint stride)
    {
        T keep = 1f - carry;
        for (nint slot = 0; slot < stride; slot += T.Count)
        {
            T.Store(target + slot, T.MultiplyAdd(T.Load(previous + slot), carry, T.Load(own + slot) * keep));
        }
    }

    /// <summary>Pulls a cell and the next towards each other.</summary>
    [MethodImpl(Inline)]
    private static void Join(float* cell, float carry, nint stride)
    {
        T share = carry / (1 + carry);
        for (float* end = cell + stride; cell < end; cell += T.Count)
        {
            T left = T.Load(cell), right = T.Load(cell + stride), moved = (right - left) * share;
            T.Store(cell, left + moved);
            T.Store(cell + stride, right - moved);
        }
    }

    [MethodImpl(Inline)]
    private static void Raise(float* values, nint count)
    {
        for (nint at = 0; at < count; at += T.Count)
        {
            T.Store(values + at, T.Max(T.Load(values + at), Warp.Tiny));
        }
    }

    /// <summary>The carry from each cell to the one <paramref name="next"/> further on, as [rows, StripCells].</summary>
    [MethodImpl(Hot)]
    private static void Carries(in Smooth a, float* guide, int next, int rows, int count, float* carries)
    {
        float sigma = a.SigmaCells.At(*a.Noise), flat = -MathF.Sqrt(2) / sigma, perGrey = flat * sigma / a.Contrast.At(*a.Noise);
        for (int row = 0; row < rows; row++, guide += next, carries += StripCells)
        {
            for (int x = 0; x < count; x += T.Count)
            {
                T.Store(carries + x, Exp(T.Max(T.MultiplyAdd(T.Abs(T.Load(guide + x + next) - T.Load(guide + x)), perGrey, flat), -18f)));
            }
        }
    }

    private readonly struct Strip
    {
        /// <summary>Half is 0 for the upper one. A step leads from a cell to the one nearer the middle.</summary>
        public readonly int Half, Left, Cells, Rows, Step;
        public readonly nint Outermost, Stride, RowFloats;

        [MethodImpl(Inline)]
        public Strip(in Smooth a, int item)
        {
            int strips = Chunks(a.Width, StripCells);
            (Half, Left, Stride) = (item / strips, item % strips * StripCells, a.Size->Stride);
            (Cells, Rows, Step) = (Math.Min(StripCells, a.Width - Left), (a.Height + Half) / 2, Half == 0 ? a.Width : -a.Width);
            (Outermost, RowFloats) = (((nint)Half * (a.Height - 1) * a.Width) + Left, Step * Stride);
        }
    }

    private struct Job
    {
        public Smooth Operation;

        /// <summary>[half, x, Stride]: the two middle rows after the inward sweeps.</summary>
        public float* Middle;
    }
}
