using System.Runtime.CompilerServices;
using SpadFast.Engine.Operations;
using static SpadFast.Engine.Cpu.LaneMath;

namespace SpadFast.Engine.Cpu.Kernels;

/// <summary>
/// An item is a band of rows. Both blurs run as one wave down it, so the ratios never leave the cache. Bands work in place,
/// so each first copies the rows that it needs from its neighbours. A cell's result does not depend on the bands. Lanes are slots.
/// </summary>
internal static unsafe class CpuUnmix<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>Cells whose blurred values stay in L1 until they are used.</summary>
    private const int RunCells = 16;

    public static void Run(in Unmix operation, WorkerPool pool)
    {
        // Each band repeats some of its neighbours' work, so there is only one for each thread.
        int bands = Math.Clamp(operation.Grid.Rows / 4, 1, pool.Threads);
        var job = new Job
        {
            Operation = operation,
            Bands = bands,
            Reach = 3 * operation.Grid.CellsPerPixel / 2,
            RowFloats = (nint)operation.Grid.Width * operation.Size->Stride,
        };
        job.Borders = pool.Shared.Get<float>(2L * bands * job.Reach * job.RowFloats);
        pool.For(bands, job, &CopyBorders);
        pool.For(bands, job, &Band);
    }

    private static void CopyBorders(in Job job, int band, NativeBuffer scratch)
    {
        (int top, int end) = (job.Top(band), job.Top(band + 1));
        int first = Math.Max(top - job.Reach, 0), below = Math.Min(job.Reach, job.Operation.Grid.Height - end);
        Copy(job.Row(band, first), job.Operation.Volume + (first * job.RowFloats), (top - first) * job.RowFloats);
        Copy(job.Row(band, end), job.Operation.Volume + (end * job.RowFloats), below * job.RowFloats);
    }

    [MethodImpl(Hot)]
    private static void Band(in Job job, int band, NativeBuffer scratch)
    {
        ref readonly Unmix a = ref job.Operation;
        int stride = a.Size->Stride, last = a.Grid.Height - 1;
        long wideFloats = Footprint<T>.RingFloats(a.Grid, stride, twice: true);
        float* line = scratch.Get<float>(job.RowFloats + wideFloats + Footprint<T>.RingFloats(a.Grid, stride, twice: false));
        var expected = new Footprint<T>(a.Grid, stride, twice: true, line + job.RowFloats);
        var ratios = new Footprint<T>(a.Grid, stride, twice: false, line + job.RowFloats + wideFloats);
        int nextRatio = Math.Max(job.Top(band) - ratios.Radius, 0), nextRow = Math.Max(nextRatio - expected.Radius, 0);
        for (int y = job.Top(band); y < job.Top(band + 1); y++)
        {
            for (; nextRatio <= Math.Min(y + ratios.Radius, last); nextRatio++)
            {
                for (; nextRow <= Math.Min(nextRatio + expected.Radius, last); nextRow++)
                {
                    expected.Add(nextRow, job.Row(band, nextRow));
                }

                Divide(a, ref expected, nextRatio, line);
                ratios.Add(nextRatio, line);
            }

            ratios.Centre(y);
            Multiply(ref ratios, a.Volume + (y * job.RowFloats), job.RowFloats, (nint)RunCells * stride, line);
        }
    }

    [MethodImpl(Hot)]
    private static void Divide(in Unmix a, ref Footprint<T> expected, int y, float* ratio)
    {
        nint stride = a.Size->Stride, width = a.Grid.Width;
        float* signal = a.Signal + (y * width * stride);
        CellFacts* facts = a.Facts + (y * width);
        T floor = a.Floor.At(*a.Noise);
        expected.Centre(y);
        for (nint x = 0; x < width; x++, ratio += stride, signal += stride)
        {
            if (x % RunCells == 0)
            {
                expected.Weigh(x * stride, Math.Min(RunCells, width - x) * stride, ratio);
            }

            T sum = 0f;
            for (nint slot = 0; slot < stride; slot += T.Count)
            {
                sum += T.Load(ratio + slot);
            }

            T scale = facts[x].Mass / T.Sum(sum);
            for (nint slot = 0; slot < stride; slot += T.Count)
            {
                T.Store(ratio + slot, (T.Max(T.Load(signal + slot), 0f) + floor) / T.MultiplyAdd(T.Load(ratio + slot), scale, floor));
            }
        }
    }

    [MethodImpl(Hot)]
    private static void Multiply(ref Footprint<T> ratios, float* row, nint rowFloats, nint runFloats, float* blurred)
    {
        for (nint start = 0; start < rowFloats; start += runFloats, row += runFloats)
        {
            nint count = Math.Min(runFloats, rowFloats - start);
            ratios.Weigh(start, count, blurred);
            for (nint at = 0; at < count; at += T.Count)
            {
                T.Store(row + at, T.Max(T.Load(row + at) * T.Load(blurred + at), Warp.Tiny));
            }
        }
    }

    private struct Job
    {
        public Unmix Operation;

        /// <summary>[band, 2 Reach, x, Stride]: the rows above each band, and those below.</summary>
        public float* Borders;
        public nint RowFloats;
        public int Bands, Reach;

        public readonly int Top(int band) => (int)((long)Operation.Grid.Height * band / Bands);

        /// <summary>Row y as it was before the operation.</summary>
        public readonly float* Row(int band, int y) =>
            y < Top(band) ? Borders + (((((2 * band) + 1) * Reach) + y - Top(band)) * RowFloats)
            : y >= Top(band + 1) ? Borders + (((((2 * band) + 1) * Reach) + y - Top(band + 1)) * RowFloats)
            : Operation.Volume + (y * RowFloats);
    }
}
