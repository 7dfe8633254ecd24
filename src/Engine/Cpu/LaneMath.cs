using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace SpadFast.Engine.Cpu;

/// <summary>What several kernels build from the operations of <see cref="ILanes{T}"/>.</summary>
internal static unsafe class LaneMath
{
    /// <summary>For a kernel's body: compile it fully at once, since a short run never reaches the JIT's second tier.</summary>
    public const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining;
    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    /// <summary>5/4 of the bits of 1, lowered so that the rough root errs alike both ways.</summary>
    public const int InverseFourthRootBits = 0x4F58CAE5;

    /// <summary>Rounds up to 16 floats, which is a cache line and a whole number of vectors at every width.</summary>
    public static int Padded(int floats) => (floats + 15) & ~15;

    public static int Chunks(int items, int chunk) => (items + chunk - 1) / chunk;

    [MethodImpl(Inline)]
    public static T Clamp<T>(T value, T low, T high)
        where T : unmanaged, ILanes<T> => T.Min(T.Max(value, low), high);

    /// <summary>e^x for x from -80 to 80, within 4e-6 of its value.</summary>
    [MethodImpl(Inline)]
    public static T Exp<T>(T x)
        where T : unmanaged, ILanes<T>
    {
        T power = x * 1.44269504f, whole = T.Floor(power + 0.5f), part = power - whole;
        T series = T.MultiplyAdd(part, 0.00133335581f, 0.00961812911f);
        series = T.MultiplyAdd(series, part, 0.0555041087f);
        series = T.MultiplyAdd(series, part, 0.240226507f);
        series = T.MultiplyAdd(series, part, 0.693147181f);
        return T.MultiplyAdd(series, part, 1f) * T.PowerOfTwo(whole);
    }

    /// <summary>Bilinear samples at coordinates clamped to the image. Pixel centres are whole numbers.</summary>
    [MethodImpl(Inline)]
    public static T Sample<T>(float* image, int width, int height, int stride, T x, T y)
        where T : unmanaged, ILanes<T>
    {
        T lastX = width - 1, lastY = height - 1;
        x = Clamp<T>(x, 0f, lastX);
        y = Clamp<T>(y, 0f, lastY);
        T left = T.Floor(x), top = T.Floor(y), right = T.Min(left + 1f, lastX), bottom = T.Min(top + 1f, lastY);
        T upper = T.Gather(image, top, left, stride), lower = T.Gather(image, bottom, left, stride);
        upper = T.MultiplyAdd(x - left, T.Gather(image, top, right, stride) - upper, upper);
        lower = T.MultiplyAdd(x - left, T.Gather(image, bottom, right, stride) - lower, lower);
        return T.MultiplyAdd(y - top, lower - upper, upper);
    }

    /// <summary>Stores the first <paramref name="count"/> lanes, or all if it is larger.</summary>
    [MethodImpl(Inline)]
    public static void StoreUpTo<T>(float* target, T value, int count)
        where T : unmanaged, ILanes<T>
    {
        if (count >= T.Count)
        {
            T.Store(target, value);
        }
        else
        {
            StorePart(target, value, count);
        }
    }

    public static void Clear(void* target, long floats) => System.Runtime.InteropServices.NativeMemory.Clear(target, (nuint)(floats * 4));

    public static void Copy(float* target, float* source, long floats) => Buffer.MemoryCopy(source, target, floats * 4, floats * 4);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void StorePart<T>(float* target, T value, int count)
        where T : unmanaged => Copy(target, (float*)&value, count);

    /// <summary>Asks for a cache line ahead of its use. Any address is safe.</summary>
    [MethodImpl(Inline)]
    public static void Prefetch(void* address)
    {
        if (Sse.IsSupported)
        {
            Sse.Prefetch0(address);
        }
    }
}
