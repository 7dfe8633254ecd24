using System.Runtime.CompilerServices;
using SpadFast.Engine.Operations;
using SpadFast.Engine.Sizes;
using static SpadFast.Engine.Cpu.LaneMath;

namespace SpadFast.Engine.Cpu.Kernels;

/// <summary>One thread sums the map, so that the order is fixed. Then an item is a row of cells, and lanes are slots.</summary>
internal static unsafe class CpuBlendModel<T>
    where T : unmanaged, ILanes<T>
{
    [MethodImpl(Hot)]
    public static void Run(in BlendModel a, WorkerPool pool)
    {
        var job = new Job { Operation = a, Returns = pool.Shared.Get<SplitReturn>(a.Grid.Cells) };
        double photons = 0, reflectivities = 0;
        for (int cell = 0; cell < a.Grid.Cells; cell++)
        {
            float reflectivity = float.MaxNative(a.Guide[cell], BlendModel.LeastReflectivity), whole = MathF.Floor(a.Depth[cell]);
            float part = a.Depth[cell] - whole;
            int lower = SlotOf(a.Slots, (int)whole), upper = SlotOf(a.Slots, (int)whole + 1);
            float lowerMass = lower < 0 ? 0 : reflectivity * (1 - part), upperMass = upper < 0 ? 0 : reflectivity * part;
            job.Returns[cell] = new(Math.Max(lower, 0), Math.Max(upper, 0), lowerMass, upperMass);
            photons += (double)a.Facts[cell].Mass * a.Facts[cell].Scale;
            reflectivities += reflectivity;
        }

        job.ModelGain = (float)(photons / reflectivities * (a.Mu / (1.0 + a.Mu)));
        pool.For(a.Grid.Height, job, &Row);
    }

    private static int SlotOf(in SlotTable slots, int bin) => (uint)bin < (uint)slots.Bins ? slots.SlotOfBin[bin] : -1;

    [MethodImpl(Hot)]
    private static void Row(in Job job, int y, NativeBuffer scratch)
    {
        CellGrid grid = job.Operation.Grid;
        int stride = job.Operation.Slots.Size->Stride, gap = Padded(job.Operation.TapRadius), half = grid.CellsPerPixel / 2;
        float* model = scratch.Get<float>(stride + (2 * gap)) + gap;
        for (int x = 0; x < grid.Width; x++)
        {
            Clear(model - gap, stride + (2 * gap));
            for (int dy = -half; dy <= half; dy++)
            {
                SplitReturn* row = job.Returns + ((nint)Math.Clamp(y + dy, 0, grid.Height - 1) * grid.Width);
                for (int dx = -half; dx <= half; dx++)
                {
                    SplitReturn near = row[Math.Clamp(x + dx, 0, grid.Width - 1)];
                    float weight = FootprintTap(dy, half) * FootprintTap(dx, half);
                    model[near.LowerSlot] += weight * near.Lower;
                    model[near.UpperSlot] += weight * near.Upper;
                }
            }

            Blend(job.Operation, ((nint)y * grid.Width) + x, model, job.ModelGain / (grid.CellsPerPixel * grid.CellsPerPixel));
        }
    }

    [MethodImpl(Inline)]
    private static float FootprintTap(int offset, int half) => half > 0 && Math.Abs(offset) == half ? 0.5f : 1;

    [MethodImpl(Inline)]
    private static void Blend(in BlendModel a, nint cell, float* model, float modelGain)
    {
        int stride = a.Slots.Size->Stride;
        float* signal = a.Signal + (cell * stride);
        CellFacts* facts = a.Facts + cell;
        T positive = 0f, count = a.Slots.Size->Count, dataGain = facts->Scale / (1 + a.Mu);
        for (int slot = 0; slot < stride; slot += T.Count)
        {
            T filtered = 0f;
            for (int tap = 0; tap <= 2 * a.TapRadius; tap++)
            {
                filtered = T.MultiplyAdd(T.Load(model + slot + tap - a.TapRadius), a.Taps[tap], filtered);
            }

            T blended = T.IfLess(T.Indices + slot, count, T.MultiplyAdd(filtered, modelGain, T.Load(signal + slot) * dataGain), 0f);
            T.Store(signal + slot, blended);
            positive += T.Max(blended, 0f);
        }

        float photons = T.Sum(positive), scale = photons + 1 + MathF.Sqrt(facts->Background), inverse = 1 / scale;
        (facts->Scale, facts->Mass) = (scale, photons * inverse);
        for (int slot = 0; slot < stride; slot += T.Count)
        {
            T.Store(signal + slot, T.MultiplyAdd(T.Load(signal + slot), inverse, Warp.Tiny));
        }
    }

    private readonly record struct SplitReturn(int LowerSlot, int UpperSlot, float Lower, float Upper);

    private struct Job
    {
        public BlendModel Operation;
        public SplitReturn* Returns;
        public float ModelGain;
    }
}
