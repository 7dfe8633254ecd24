using System.Runtime.CompilerServices;
using SpadFast.Engine.Operations;
using static SpadFast.Engine.Cpu.LaneMath;

namespace SpadFast.Engine.Cpu.Kernels;

internal static unsafe class CpuSelectBins
{
    [MethodImpl(Hot)]
    public static void Run(in SelectBins a, WorkerPool pool)
    {
        SlotTable slots = a.Slots;
        int count = 0, keepUntil = -1;
        bool any = false;
        for (int bin = 0; bin < slots.Bins; bin++)
        {
            any |= Marked(a, bin);
        }

        for (int bin = -a.Margin; bin < slots.Bins; bin++)
        {
            if (bin + a.Margin < slots.Bins && Marked(a, bin + a.Margin))
            {
                keepUntil = bin + (2 * a.Margin);
            }

            if (bin >= 0 && (bin <= keepUntil || !any))
            {
                slots.BinOfSlot[count] = bin;
                slots.SlotOfBin[bin] = count++;
            }
            else if (bin >= 0)
            {
                slots.SlotOfBin[bin] = -1;
            }
        }

        *slots.Size = new SlotCount { Count = count, Stride = Padded(count) };
        new Span<float>(slots.BinOfSlot + count, Padded(count) - count).Fill(SlotTable.NoBin);
        float hazyPeriods = a.EarlierHaze is null ? 0 : a.EarlierHaze[slots.Bins] + a.LaterHaze[slots.Bins];
        for (int bin = 0; bin < slots.Bins; bin++)
        {
            a.HazeShape[bin] = hazyPeriods > 0 ? (a.EarlierHaze[bin] + a.LaterHaze[bin]) / hazyPeriods : 0;
        }
    }

    private static bool Marked(in SelectBins a, int bin) =>
        (a.EarlierMarks is not null && a.EarlierMarks[bin] != 0) || (a.LaterMarks is not null && a.LaterMarks[bin] != 0);
}
