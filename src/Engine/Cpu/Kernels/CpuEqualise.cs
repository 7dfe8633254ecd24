using System.Runtime.CompilerServices;
using SpadFast.Engine.Operations;
using static SpadFast.Engine.Cpu.LaneMath;

namespace SpadFast.Engine.Cpu.Kernels;

/// <summary>An item is a row of the array, and lanes are slots. Then one thread sums, so that the order is fixed.</summary>
internal static unsafe class CpuEqualise<T>
    where T : unmanaged, ILanes<T>
{
    [MethodImpl(Hot)]
    public static void Run(in Equalise a, WorkerPool pool)
    {
        int pixels = a.Grid.Pixels, bins = a.Slots.Bins;
        var job = new Job { Operation = a, Peaks = pool.Shared.Get<Peak>(pixels + bins) };
        pool.For(a.Grid.Rows, job, &Row);

        Peak* byBin = job.Peaks + pixels;
        new Span<Peak>(byBin, bins).Clear();
        double height = 0, exposure = 0, background = 0;
        for (Peak* peak = job.Peaks; peak < byBin; peak++)
        {
            byBin[peak->Bin].Height += peak->Height;
            byBin[peak->Bin].Exposure += peak->Exposure;
            (height, exposure, background) = (height + peak->Height, exposure + peak->Exposure, background + peak->Background);
        }

        (height, exposure) = (height / pixels, (exposure / pixels) + 1e-9);
        double floor = (Equalise.FloorFraction * height) + (Equalise.FloorSigmas * Math.Sqrt(((background / pixels) + 1) / a.PulseBins));
        Clear(a.Gains, a.Slots.Size->Stride);
        for (int slot = 0; slot < a.Slots.Size->Count; slot++)
        {
            int bin = (int)a.Slots.BinOfSlot[slot];
            double nearHeight = height, nearExposure = exposure;
            for (int other = Math.Max(bin - Equalise.ReachBins + 1, 0); other < Math.Min(bin + Equalise.ReachBins, bins); other++)
            {
                double root = 1 - ((double)(other - bin) * (other - bin) / (Equalise.ReachBins * Equalise.ReachBins));
                nearHeight += root * root * byBin[other].Height;
                nearExposure += root * root * byBin[other].Exposure;
            }

            double likeNeighbours = exposure * nearHeight / nearExposure;
            a.Gains[slot] = (float)Math.Clamp((height + floor) / (likeNeighbours + floor), 1 / Equalise.MostGain, Equalise.MostGain);
        }
    }

    [MethodImpl(Hot)]
    private static void Row(in Job job, int row, NativeBuffer scratch)
    {
        ref readonly Equalise a = ref job.Operation;
        int step = a.Grid.CellsPerPixel;
        nint cell = ((((nint)row * step) + (step / 2)) * a.Grid.Width) + (step / 2);
        for (int column = 0; column < a.Grid.Columns; column++, cell += step)
        {
            int top = Histograms<T>.HighestSlot(a.Signal + (cell * a.Slots.Size->Stride), null, a.Slots.Size->Count);
            CellFacts facts = a.Facts[cell];
            int topBin = (int)a.Slots.BinOfSlot[top];
            job.Peaks[(row * a.Grid.Columns) + column] = new Peak(topBin, facts.Height, facts.Exposure, facts.Background);
        }
    }

    private record struct Peak(int Bin, float Height, float Exposure, float Background);

    private struct Job
    {
        public Equalise Operation;

        /// <summary>One for each pixel, and then the sums for each bin.</summary>
        public Peak* Peaks;
    }
}
