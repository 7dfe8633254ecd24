using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace SpadFast.Engine.Cpu;

/// <summary>One thread's unclaimed items, which any thread may take from either end. Padded to a cache line of its own.</summary>
[StructLayout(LayoutKind.Explicit, Size = 192)]
internal struct WorkRange
{
    /// <summary>The first item in the low half, and one past the last in the high half.</summary>
    [FieldOffset(128)]
    private long range;

    public bool HasItems => Volatile.Read(ref range) is var now && (int)now < (int)(now >> 32);

    public void Set(int first, int end) => Volatile.Write(ref range, ((long)end << 32) | (uint)first);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryTake(bool last, out int item)
    {
        while (true)
        {
            long now = Volatile.Read(ref range);
            int first = (int)now, end = (int)(now >> 32);
            item = last ? end - 1 : first;
            if (first >= end)
            {
                return false;
            }

            if (Interlocked.CompareExchange(ref range, last ? now - (1L << 32) : now + 1, now) == now)
            {
                return true;
            }
        }
    }
}
