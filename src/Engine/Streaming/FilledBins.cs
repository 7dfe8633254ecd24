using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using SpadFast.Engine.Operations;
using static SpadFast.Engine.Cpu.LaneMath;

namespace SpadFast.Engine.Streaming;

/// <summary>Lists the bins of a histogram that are not empty. Counts are bytes, 16-bit words or floats, and are never below 0.</summary>
internal static unsafe class FilledBins
{
    /// <summary>The bins that one word of flags covers.</summary>
    private const int Run = 64;

    /// <summary>Lists the filled bins from first up to end, and returns where the list ends. Memory may be read up to the limit.</summary>
    [MethodImpl(Hot)]
    public static PhotonEvent* List<T>(T* counts, int first, int end, T* limit, PhotonEvent* next)
        where T : unmanaged, INumberBase<T>
    {
        for (int start = first; start < end; start += Run)
        {
            for (ulong filled = Flags(counts + start, end - start, limit); filled != 0; filled &= filled - 1)
            {
                int bin = start + BitOperations.TrailingZeroCount(filled);
                *next++ = new PhotonEvent(bin, float.CreateTruncating(counts[bin]));
            }
        }

        return next;
    }

    /// <summary>The length that <see cref="List"/> would give.</summary>
    [MethodImpl(Hot)]
    public static int Count<T>(T* counts, int first, int end, T* limit)
        where T : unmanaged, INumberBase<T>
    {
        int count = 0;
        for (int start = first; start < end; start += Run)
        {
            count += BitOperations.PopCount(Flags(counts + start, end - start, limit));
        }

        return count;
    }

    /// <summary>A bit for each of the first bins, up to a run of them, that is filled.</summary>
    [MethodImpl(Inline)]
    private static ulong Flags<T>(T* counts, int bins, T* limit)
        where T : unmanaged, INumberBase<T>
    {
        ulong flags = 0;
        bins = Math.Min(bins, Run);
        if (counts + Run > limit)
        {
            for (int bin = 0; bin < bins; bin++)
            {
                flags |= T.IsZero(counts[bin]) ? 0 : 1UL << bin;
            }

            return flags;
        }

        for (int bin = 0; bin < bins; bin += Vector256<T>.Count)
        {
            flags |= (ulong)Vector256.GreaterThan(Vector256.Load(counts + bin), Vector256<T>.Zero).ExtractMostSignificantBits() << bin;
        }

        return flags & (ulong.MaxValue >> (Run - bins));
    }
}
