using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.Unsafe;
using static SpadFast.Engine.Cpu.LaneMath;

namespace SpadFast.Engine.Cpu;

/// <summary>Takes lanes from two vectors in turn, within each group of four. Two rounds of it transpose four vectors' groups.</summary>
internal static unsafe class Interleave
{
    /// <summary>Each group becomes (a0, b0, a1, b1).</summary>
    [MethodImpl(Inline)]
    public static T Lower<T>(T a, T b)
        where T : unmanaged, ILanes<T>
    {
        if (typeof(T) == typeof(Lanes512) && Avx512F.IsSupported)
        {
            return BitCast<Lanes512, T>(new(Avx512F.UnpackLow(BitCast<T, Lanes512>(a).Value, BitCast<T, Lanes512>(b).Value)));
        }

        if (typeof(T) == typeof(Lanes256) && Avx.IsSupported)
        {
            return BitCast<Lanes256, T>(new(Avx.UnpackLow(BitCast<T, Lanes256>(a).Value, BitCast<T, Lanes256>(b).Value)));
        }

        if (typeof(T) == typeof(Lanes128) && (Sse.IsSupported || AdvSimd.Arm64.IsSupported))
        {
            Vector128<float> first = BitCast<T, Lanes128>(a).Value, second = BitCast<T, Lanes128>(b).Value;
            return BitCast<Lanes128, T>(new(Sse.IsSupported ? Sse.UnpackLow(first, second) : AdvSimd.Arm64.ZipLow(first, second)));
        }

        return ByLane(a, b, 0);
    }

    /// <summary>Each group becomes (a2, b2, a3, b3).</summary>
    [MethodImpl(Inline)]
    public static T Upper<T>(T a, T b)
        where T : unmanaged, ILanes<T>
    {
        if (typeof(T) == typeof(Lanes512) && Avx512F.IsSupported)
        {
            return BitCast<Lanes512, T>(new(Avx512F.UnpackHigh(BitCast<T, Lanes512>(a).Value, BitCast<T, Lanes512>(b).Value)));
        }

        if (typeof(T) == typeof(Lanes256) && Avx.IsSupported)
        {
            return BitCast<Lanes256, T>(new(Avx.UnpackHigh(BitCast<T, Lanes256>(a).Value, BitCast<T, Lanes256>(b).Value)));
        }

        if (typeof(T) == typeof(Lanes128) && (Sse.IsSupported || AdvSimd.Arm64.IsSupported))
        {
            Vector128<float> first = BitCast<T, Lanes128>(a).Value, second = BitCast<T, Lanes128>(b).Value;
            return BitCast<Lanes128, T>(new(Sse.IsSupported ? Sse.UnpackHigh(first, second) : AdvSimd.Arm64.ZipHigh(first, second)));
        }

        return ByLane(a, b, 2);
    }

    /// <summary>For a width that the processor only emulates.</summary>
    public static T ByLane<T>(T a, T b, int firstLane)
        where T : unmanaged, ILanes<T>
    {
        T result = default;
        for (int lane = 0; lane < T.Count; lane++)
        {
            ((float*)&result)[lane] = ((float*)(lane % 2 == 0 ? &a : &b))[(lane & ~3) + firstLane + (lane % 4 / 2)];
        }

        return result;
    }
}
