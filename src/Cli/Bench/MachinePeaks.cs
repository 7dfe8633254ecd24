using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using SpadFast.Engine;

namespace SpadFast.Cli;

/// <summary>The best that some threads reach on this machine, measured now.</summary>
/// <param name="CopyBytesPerSecond">Read plus written, in a copy too large for the caches.</param>
/// <param name="OperationsPerSecond">Two for each float32 multiply-add, at the engine's vector width.</param>
internal sealed record MachinePeaks(double CopyBytesPerSecond, double OperationsPerSecond)
{
    private const int Trials = 5;
    private const int CopyBytes = 128 << 20;
    private const int MultiplyAddRounds = 4_000_000;

    // Enough independent sums to fill two multiply-add units of latency 4 or 5.
    private const int Chains = 12;

    public static unsafe MachinePeaks Measure(int threads)
    {
        nuint threadBytes = (nuint)Math.Max(CopyBytes / threads, 8 << 20);
        var memory = (byte*)NativeMemory.AlignedAlloc(2 * threadBytes * (nuint)threads, 64);
        try
        {
            NativeMemory.Fill(memory, 2 * threadBytes * (nuint)threads, 1);
            double copySeconds = Quickest(threads, thread =>
            {
                byte* from = memory + (2 * threadBytes * (nuint)thread);
                NativeMemory.Copy(from, from + threadBytes, threadBytes);
            });
            Func<float, float> multiplyAdd = DepthEngine.VectorBits switch
            {
                512 => MultiplyAdd<Wide512>,
                256 => MultiplyAdd<Wide256>,
                _ => MultiplyAdd<Wide128>,
            };
            double addSeconds = Quickest(threads, thread => multiplyAdd(thread));
            double movedBytes = 2.0 * threadBytes * threads;
            double operations = 2.0 * Chains * MultiplyAddRounds * (DepthEngine.VectorBits / 32) * threads;
            return new MachinePeaks(movedBytes / copySeconds, operations / addSeconds);
        }
        finally
        {
            NativeMemory.AlignedFree(memory);
        }
    }

    private static double Quickest(int threads, Action<int> work)
    {
        long[] starts = new long[Trials * threads], ends = new long[starts.Length];
        using var together = new Barrier(threads);
        Thread[] workers = [.. Enumerable.Range(0, threads).Select(thread => new Thread(() =>
        {
            for (int slot = thread; slot < starts.Length; slot += threads)
            {
                together.SignalAndWait();
                starts[slot] = Stopwatch.GetTimestamp();
                work(thread);
                ends[slot] = Stopwatch.GetTimestamp();
            }
        }))];
        Array.ForEach(workers, worker => worker.Start());
        Array.ForEach(workers, worker => worker.Join());
        static double Seconds(long[] start, long[] end) => Stopwatch.GetElapsedTime(start.Min(), end.Max()).TotalSeconds;
        return starts.Chunk(threads).Zip(ends.Chunk(threads), Seconds).Min();
    }

    // Each chain starts from its own value, or the compiler could fold them into one.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static float MultiplyAdd<T>(float seed)
        where T : struct, IWide<T>
    {
        T x = T.Of(seed + 0.5f), y = T.Of(1e-3f);
        T a = T.Of(1), b = T.Of(2), c = T.Of(3), d = T.Of(4), e = T.Of(5), f = T.Of(6);
        T g = T.Of(7), h = T.Of(8), i = T.Of(9), j = T.Of(10), k = T.Of(11), l = T.Of(12);
        for (int round = 0; round < MultiplyAddRounds; round++)
        {
            (a, b, c, d, e, f) = (a.Plus(x, y), b.Plus(x, y), c.Plus(x, y), d.Plus(x, y), e.Plus(x, y), f.Plus(x, y));
            (g, h, i, j, k, l) = (g.Plus(x, y), h.Plus(x, y), i.Plus(x, y), j.Plus(x, y), k.Plus(x, y), l.Plus(x, y));
        }

        return a.Plus(b, c).Plus(d, e).Plus(f, g).Plus(h, i).Plus(j, k).Plus(l, l).First;
    }

    private interface IWide<T>
        where T : struct, IWide<T>
    {
        float First { get; }

        static abstract T Of(float value);

        /// <summary>This plus x times y.</summary>
        T Plus(T x, T y);
    }

    private readonly record struct Wide512(Vector512<float> Value) : IWide<Wide512>
    {
        public float First => Value[0];

        public static Wide512 Of(float value) => new(Vector512.Create(value));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Wide512 Plus(Wide512 x, Wide512 y) => new(Vector512.MultiplyAddEstimate(x.Value, y.Value, Value));
    }

    private readonly record struct Wide256(Vector256<float> Value) : IWide<Wide256>
    {
        public float First => Value[0];

        public static Wide256 Of(float value) => new(Vector256.Create(value));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Wide256 Plus(Wide256 x, Wide256 y) => new(Vector256.MultiplyAddEstimate(x.Value, y.Value, Value));
    }

    private readonly record struct Wide128(Vector128<float> Value) : IWide<Wide128>
    {
        public float First => Value[0];

        public static Wide128 Of(float value) => new(Vector128.Create(value));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Wide128 Plus(Wide128 x, Wide128 y) => new(Vector128.MultiplyAddEstimate(x.Value, y.Value, Value));
    }
}
