using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using SpadFast.Engine.Operations;
using static SpadFast.Engine.Cpu.LaneMath;

namespace SpadFast.Engine.Cpu.Kernels;

/// <summary>
/// This part adds pixels' events to a tile. A pixel has a few events in a slice, and no processor can guess how many. So short runs are
/// first listed with no branch, and then added in one long loop, whose reads from memory overlap.
/// </summary>
internal static unsafe partial class CpuWarp<T>
{
    private const int MostRuns = 64, LongestListedRun = 15;

    [MethodImpl(Inline)]
    private static void AddEvents(ref RunList list, PhotonEvent* events, int count, float shift, T weight, T* sums)
    {
        float whole = MathF.Floor(-shift);
        T upper = weight * (-shift - whole), lower = weight - upper;
        sums += Whole(whole);
        if (count > LongestListedRun)
        {
            AddLongRun(events, events + count, lower, upper, sums);
            return;
        }

        Prefetch(events);
        EventRun* run = list.Runs + list.RunCount;
        (run->Lower, run->Upper) = (lower, upper);
        run->Sums = sums;
        run->Events = events - list.EventCount;
        Vector128.Create((byte)list.RunCount).Store(list.RunOfEvent + list.EventCount);
        list.EventCount += count;
        if (++list.RunCount == MostRuns)
        {
            AddListedRuns(ref list);
        }
    }

    [MethodImpl(Hot)]
    private static void AddLongRun(PhotonEvent* next, PhotonEvent* end, T lower, T upper, T* sums)
    {
        // A bright pixel has photons in every bin, and then each sum is written once.
        for (; next + 4 <= end; next += 4)
        {
            nint b0 = (nint)(uint)next[0].Bin, b1 = (nint)(uint)next[1].Bin, b2 = (nint)(uint)next[2].Bin, b3 = (nint)(uint)next[3].Bin;
            T p0 = next[0].Photons, p1 = next[1].Photons, p2 = next[2].Photons, p3 = next[3].Photons;
            if (((b1 - b0 - 1) | (b2 - b0 - 2) | (b3 - b0 - 3)) == 0)
            {
                T* sum = sums + b0;
                sum[0] = T.MultiplyAdd(lower, p0, sum[0]);
                sum[1] = T.MultiplyAdd(lower, p1, T.MultiplyAdd(upper, p0, sum[1]));
                sum[2] = T.MultiplyAdd(lower, p2, T.MultiplyAdd(upper, p1, sum[2]));
                sum[3] = T.MultiplyAdd(lower, p3, T.MultiplyAdd(upper, p2, sum[3]));
                sum[4] = T.MultiplyAdd(upper, p3, sum[4]);
                continue;
            }

            Split(p0, lower, upper, sums + b0);
            Split(p1, lower, upper, sums + b1);
            Split(p2, lower, upper, sums + b2);
            Split(p3, lower, upper, sums + b3);
        }

        for (; next < end; next++)
        {
            Split(next->Photons, lower, upper, sums + (uint)next->Bin);
        }
    }

    [MethodImpl(Hot)]
    private static void AddListedRuns(ref RunList list)
    {
        EventRun* runs = list.Runs;
        byte* runOfEvent = list.RunOfEvent;
        nint index = 0, count = list.EventCount;

        // Many processors hold a read back until the addresses of all earlier writes are known. So four are found before any write.
        for (; index + 4 <= count; index += 4)
        {
            EventRun* r0 = runs + runOfEvent[index], r1 = runs + runOfEvent[index + 1];
            EventRun* r2 = runs + runOfEvent[index + 2], r3 = runs + runOfEvent[index + 3];
            PhotonEvent* e0 = r0->Events + index, e1 = r1->Events + index + 1, e2 = r2->Events + index + 2, e3 = r3->Events + index + 3;
            T* s0 = r0->Sums + (uint)e0->Bin, s1 = r1->Sums + (uint)e1->Bin, s2 = r2->Sums + (uint)e2->Bin, s3 = r3->Sums + (uint)e3->Bin;
            Split(e0->Photons, r0->Lower, r0->Upper, s0);
            Split(e1->Photons, r1->Lower, r1->Upper, s1);
            Split(e2->Photons, r2->Lower, r2->Upper, s2);
            Split(e3->Photons, r3->Lower, r3->Upper, s3);
        }

        for (; index < count; index++)
        {
            EventRun* run = runs + runOfEvent[index];
            Split(run->Events[index].Photons, run->Lower, run->Upper, run->Sums + (uint)run->Events[index].Bin);
        }

        (list.RunCount, list.EventCount) = (0, 0);
    }

    [MethodImpl(Inline)]
    private static void Split(T photons, T lower, T upper, T* sum)
    {
        sum[0] = T.MultiplyAdd(lower, photons, sum[0]);
        sum[1] = T.MultiplyAdd(upper, photons, sum[1]);
    }

    /// <summary>One pixel's events in one slice, and their weights in the two bins that each is split between.</summary>
    private struct EventRun
    {
        public T Lower, Upper;
        public T* Sums;

        /// <summary>Indexed by the event's place in the whole list.</summary>
        public PhotonEvent* Events;
    }

    private struct RunList(T* room)
    {
        public readonly EventRun* Runs = (EventRun*)room;
        public readonly byte* RunOfEvent = (byte*)((EventRun*)room + MostRuns);
        public nint RunCount, EventCount;

        /// <summary>The room that a list takes.</summary>
        public static int Vectors => Chunks(MostRuns * (sizeof(EventRun) + Vector128<byte>.Count), sizeof(T));
    }
}
