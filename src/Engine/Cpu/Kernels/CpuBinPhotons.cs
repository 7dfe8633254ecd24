using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using SpadFast.Engine.Operations;
using static SpadFast.Engine.Cpu.LaneMath;

namespace SpadFast.Engine.Cpu.Kernels;

/// <summary>
/// An item is 32 pixels, which is one cache line of a binary frame. This part lists their events, in work that follows the photons and not
/// the bins.
/// </summary>
internal static unsafe partial class CpuBinPhotons<T>
    where T : unmanaged, ILanes<T>
{
    private const int Block = 32;

    public static void Run(in BinPhotons operation, WorkerPool pool) => pool.For(Chunks(operation.Pixels, Block), operation, &Pixels);

    [MethodImpl(Hot)]
    private static void Pixels(in BinPhotons a, int item, NativeBuffer scratch)
    {
        int first = item * Block, count = Math.Min(Block, a.Pixels - first);
        bool binary = a.Slices > 0 && a.Sources->Binary is not null;
        float* gains = scratch.Get<float>((1L + (binary ? Block : 0)) * a.BinStride);
        int* eventOfBin = (int*)gains + a.BinStride;
        PixelList* lists = stackalloc PixelList[Block];
        for (int index = 0; index < count; index++)
        {
            int start = Room(a, first + index);
            lists[index] = new() { End = start, StartBin = TimingOf(a, first + index)->StartBin };
        }

        new Span<int>(eventOfBin, binary ? count * a.BinStride : 0).Fill(-1);
        for (int slice = 0; slice < a.Slices; slice++)
        {
            SliceSource* source = a.Sources + slice;
            for (int index = 0; index < count; index++)
            {
                nint pixel = first + index;
                a.Starts[(pixel * (a.Slices + 1)) + slice] = lists[index].SliceStart = lists[index].End;
                a.Exposures[(pixel * a.Slices) + slice] = source->Reads is null ? source->Frames : source->Reads[pixel];
            }

            if (binary)
            {
                AddBinary(a, source, first, count, lists, eventOfBin);
            }
            else
            {
                AddEntries(a, source, first, count, lists);
            }
        }

        for (int index = 0; index < count; index++)
        {
            a.Starts[((first + index) * (nint)(a.Slices + 1)) + a.Slices] = lists[index].End;
        }

        Finish(a, first, count, lists, gains);
    }

    /// <summary>The room for the events of all pixels before this one.</summary>
    [MethodImpl(Inline)]
    private static int Room(in BinPhotons a, int pixel)
    {
        int room = 0;
        for (SliceSource* source = a.Sources; source < a.Sources + a.Slices; source++)
        {
            room += source->Binary is null ? source->Starts[pixel] : pixel * Math.Min(source->Frames, a.Bins);
        }

        return room;
    }

    [MethodImpl(Inline)]
    private static PixelTiming* TimingOf(in BinPhotons a, nint pixel) =>
        a.Timings is null ? (PixelTiming*)Unsafe.AsPointer(in a.UsualTiming) : a.Timings + pixel;

    /// <summary>Takes the block's pixels in turn for each frame, so that one photon's stores never hold up the next.</summary>
    [MethodImpl(Hot)]
    private static void AddBinary(in BinPhotons a, SliceSource* source, int first, int count, PixelList* lists, int* eventOfBin)
    {
        var order = new BinOrder(a);
        PhotonEvent* events = a.Events;
        nint binStride = a.BinStride, pixels = a.Pixels;
        uint present = uint.MaxValue >> (Block - count);
        var none = Vector128.Create((ushort)a.RawBins);
        for (ushort* frame = source->Binary + first, end = frame + (source->Frames * pixels); frame < end; frame += pixels)
        {
            for (uint fired = (Fired(frame, none) | (Fired(frame + 16, none) << 16)) & present; fired != 0; fired &= fired - 1)
            {
                nint index = BitOperations.TrailingZeroCount(fired);
                PixelList* list = lists + index;
                int bin = order.WorkingBin(frame[index], 1, list);
                if (bin < 0)
                {
                    continue;
                }

                // With masks, since no branch could predict whether the slice has met this bin before.
                int* known = eventOfBin + (index * binStride) + bin;
                int isNew = (*known - list->SliceStart) >> 31, at = (*known & ~isNew) | (list->End & isNew);
                float photons = BitConverter.Int32BitsToSingle(((int*)(events + at))[1] & ~isNew);
                (events[at].Bin, events[at].Photons) = (bin, photons + 1);
                *known = at;
                list->End -= isNew;
            }
        }
    }

    [MethodImpl(Inline)]
    private static uint Fired(ushort* bins, Vector128<ushort> none)
    {
        Vector128<ushort> lower = Vector128.LessThan(Vector128.Load(bins), none);
        Vector128<ushort> upper = Vector128.LessThan(Vector128.Load(bins + 8), none);
        return Vector128.Narrow(lower, upper).ExtractMostSignificantBits();
    }

    [MethodImpl(Hot)]
    private static void AddEntries(in BinPhotons a, SliceSource* source, int first, int count, PixelList* lists)
    {
        var order = new BinOrder(a);
        float photonsPerCount = a.PhotonsPerCount;
        PhotonEvent* entry = source->Entries + source->Starts[first];
        for (int index = 0; index < count; index++)
        {
            PhotonEvent* next = a.Events + lists[index].End, end = source->Entries + source->Starts[first + index + 1];
            for (int previous = -1; entry < end; entry++)
            {
                float photons = entry->Photons * photonsPerCount;
                int bin = order.WorkingBin(entry->Bin, photons, lists + index);
                if (bin >= 0 && bin == previous)
                {
                    next[-1].Photons += photons;
                }
                else if (bin >= 0)
                {
                    (next->Bin, next->Photons) = (bin, photons);
                    next++;
                }

                previous = bin;
            }

            lists[index].End = (int)(next - a.Events);
        }
    }

    /// <summary>A pixel's events so far.</summary>
    private struct PixelList
    {
        public int SliceStart, End, StartBin;

        /// <summary>Those that came before working bin 0, and so spent their pulses.</summary>
        public float EarlyPhotons;
    }

    /// <summary>From sensor bins to working bins.</summary>
    [method: MethodImpl(Inline)]
    private readonly struct BinOrder(in BinPhotons a)
    {
        /// <summary>For reversed bins, (bin ^ -1) + RawBins counts from the other end.</summary>
        private readonly int flip = -a.Reversed, flipped = a.Reversed * a.RawBins, period = a.Wraps * a.RawBins, gatedBins = a.GatedBins;
        private readonly ulong inverseMerged = ((1UL << 32) + (uint)a.Merged - 1) / (uint)a.Merged;

        /// <summary>-1 outside the gate.</summary>
        [MethodImpl(Inline)]
        public int WorkingBin(int sensorBin, float photons, PixelList* list)
        {
            int gated = (sensorBin ^ flip) + flipped - list->StartBin;
            if (gated < 0)
            {
                list->EarlyPhotons += photons;
                gated += period;
            }

            return (uint)gated < (uint)gatedBins ? (int)(((uint)gated * inverseMerged) >> 32) : -1;
        }
    }
}
