using System.Runtime.CompilerServices;
using SpadFast.Engine.Operations;
using static SpadFast.Engine.Cpu.LaneMath;

namespace SpadFast.Engine.Cpu.Kernels;

/// <summary>
/// An item is a block of 16 x 16 pixels. Lanes are bins. It keeps, for each bin, the most by which any of its histograms passed the bar,
/// and sets its marks at the end. Items only ever set marks, so their order does not matter.
/// </summary>
internal static unsafe class CpuFindReturns<T>
    where T : unmanaged, ILanes<T>
{
    private const int Small = 4, Large = 16;

    public static void Run(in FindReturns operation, WorkerPool pool)
    {
        int blocks = Chunks(operation.Rows, Large) * Chunks(operation.Columns, Large), stride = operation.BinStride;
        var job = new Job { Operation = operation, Sums = pool.Shared.Get<float>(((blocks + 2L) * stride) + 16) };
        float* whole = job.Sums + ((nint)blocks * stride), leads = whole + stride;
        Clear(operation.Marks, operation.Bins);
        Clear(whole, (2L * stride) + 16);
        pool.For(blocks, job, &Block);
        for (nint block = 0; block < blocks; block++)
        {
            Add(whole, job.Sums + (block * stride), 1, stride);
        }

        TestSum(operation, whole, FindReturns.ArraySigmas, leads);
        Mark(operation, leads);
    }

    [MethodImpl(Hot)]
    private static void Block(in Job job, int item, NativeBuffer scratch)
    {
        ref readonly FindReturns a = ref job.Operation;
        int across = Chunks(a.Columns, Large), top = item / across * Large, left = item % across * Large, stride = a.BinStride;
        float* small = scratch.Get<float>((3L * stride) + 16), large = small + stride, leads = large + stride;
        Clear(large, (2L * stride) + 16);
        for (int y0 = top; y0 < Math.Min(top + Large, a.Rows); y0 += Small)
        {
            for (int x0 = left; x0 < Math.Min(left + Large, a.Columns); x0 += Small)
            {
                Clear(small, stride);
                for (int y = y0; y < Math.Min(y0 + Small, a.Rows); y++)
                {
                    for (nint pixel = (y * a.Columns) + x0; pixel < (y * a.Columns) + Math.Min(x0 + Small, a.Columns); pixel++)
                    {
                        float* totals = a.Totals + (pixel * stride);
                        float weight = a.Weights[pixel], background = weight * a.Facts[pixel].Background * a.Facts[pixel].Exposure;
                        Test(totals, a.Bins, weight, Bar(background, FindReturns.PixelSigmas), leads);
                        Add(small, totals, weight, stride);
                    }
                }

                TestSum(a, small, FindReturns.SmallSigmas, leads);
                Add(large, small, 1, stride);
            }
        }

        TestSum(a, large, FindReturns.LargeSigmas, leads);
        Copy(job.Sums + ((nint)item * stride), large, stride);
        Mark(a, leads);
    }

    [MethodImpl(Inline)]
    private static void Add(float* sum, float* counts, T weight, int length)
    {
        for (nint bin = 0; bin < length; bin += T.Count)
        {
            T.Store(sum + bin, T.MultiplyAdd(T.Load(counts + bin), weight, T.Load(sum + bin)));
        }
    }

    [MethodImpl(Inline)]
    private static float Bar(float background, float sigmas) =>
        (3 * background) + (sigmas * MathF.Sqrt(3 * background)) + (sigmas * sigmas / 6);

    [MethodImpl(Hot)]
    private static void TestSum(in FindReturns a, float* counts, float sigmas, float* leads) =>
        Test(counts, a.Bins, 1, Bar(Histograms<T>.Background(counts, a.Bins, 1), sigmas), leads);

    /// <summary>Nothing may be read before the counts. So leads[k] is that of bin k + 1, and bin 0's follows the last vector.</summary>
    [MethodImpl(Inline)]
    private static void Test(float* counts, int bins, float weight, float bar, float* leads)
    {
        float* nearest = leads + Padded(bins);
        *nearest = float.MaxNative(*nearest, (weight * (counts[0] + (bins > 1 ? counts[1] : 0))) - bar);
        T after = T.Indices + 2f, end = bins, weights = weight, negativeBar = -bar;
        for (nint bin = 0; bin + 1 < bins; bin += T.Count, after += T.Count)
        {
            T window = T.Load(counts + bin) + T.Load(counts + bin + 1) + T.IfLess(after, end, T.Load(counts + bin + 2), 0f);
            T.Store(leads + bin, T.Max(T.Load(leads + bin), T.MultiplyAdd(window, weights, negativeBar)));
        }
    }

    [MethodImpl(Hot)]
    private static void Mark(in FindReturns a, float* leads)
    {
        for (int bin = 0; bin < a.Bins; bin++)
        {
            if (leads[bin > 0 ? bin - 1 : Padded(a.Bins)] > 0 && a.Marks[bin] == 0)
            {
                a.Marks[bin] = 1;
            }
        }
    }

    private struct Job
    {
        public FindReturns Operation;
        public float* Sums;
    }
}
