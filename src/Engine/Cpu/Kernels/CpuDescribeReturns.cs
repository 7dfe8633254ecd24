using System.Numerics;
using System.Runtime.CompilerServices;
using SpadFast.Engine.Operations;
using static SpadFast.Engine.Cpu.LaneMath;

namespace SpadFast.Engine.Cpu.Kernels;

/// <summary>An item is a run of cells. Lanes are first a cell's slots, then its quantiles, and last the run's cells.</summary>
internal static unsafe class CpuDescribeReturns<T>
    where T : unmanaged, ILanes<T>
{
    private const int RunCells = 128, Peaks = Described.Depths - Described.Peak;

    /// <summary>After a run's planes come the three values around each peak, which the last step turns into its offset.</summary>
    private const int Around = Described.Planes, RunPlanes = Around + (3 * Peaks);

    public static void Run(in DescribeReturns operation, WorkerPool pool) =>
        pool.For(Chunks(operation.Grid.Cells, RunCells), operation, &Cells);

    [MethodImpl(Hot)]
    private static void Cells(in DescribeReturns a, int item, NativeBuffer scratch)
    {
        int room = Padded(a.Slots.Bins) + 16, first = item * RunCells, cells = Math.Min(RunCells, a.Grid.Cells - first);
        float* run = scratch.Get<float>((RunPlanes * RunCells) + 32 + (2L * room)), fractions = run + (RunPlanes * RunCells);
        float* masses = fractions + 32;
        int* kept = (int*)(masses + room);
        Clear(fractions, 32);
        DescribeReturns.Fractions.CopyTo(new Span<float>(fractions, Described.Quantiles));
        for (int cell = 0; cell < cells; cell++)
        {
            Describe(a, first + cell, masses, kept, fractions, run + cell);
        }

        for (int cell = 0; cell < cells; cell += T.Count)
        {
            Finish(a, run + cell);
        }

        for (int plane = 0; plane < Described.Planes; plane++)
        {
            Copy(a.Planes + ((nint)plane * a.Grid.Cells) + first, run + (plane * RunCells), cells);
        }
    }

    /// <summary>
    /// Writes a cell's planes, some still raw. <paramref name="masses"/> has a 0 before it, and gets one after its slots.
    /// </summary>
    [MethodImpl(Hot)]
    private static void Describe(in DescribeReturns a, nint cell, float* masses, int* kept, float* fractions, float* planes)
    {
        int count = a.Slots.Size->Count, stride = a.Slots.Size->Stride;
        float* own = a.Signal + (cell * stride), pooled = a.Pooled + (cell * stride), bins = a.Slots.BinOfSlot;
        CellFacts* facts = a.Facts + cell;
        T highs = float.MinValue, lows = float.MaxValue, highSlots = 0f, slots = T.Indices;
        for (int slot = 0; slot < count; slot += T.Count, slots += T.Count)
        {
            T value = T.Load(pooled + slot), valid = T.IfLess(slots, count, value, float.MinValue);
            highSlots = T.IfLess(highs, valid, slots, highSlots);
            (highs, lows) = (T.Max(highs, valid), T.Min(lows, T.IfLess(slots, count, value, float.MaxValue)));
        }

        float high = T.Highest(highs), dip = float.MaxNative(-T.Lowest(lows), 0), background = float.MaxNative(facts->Background, 0);
        int pooledTop = float.ConvertToIntegerNative<int>(T.Lowest(T.IfLess(highs, high, count - 1, highSlots)));
        float vouched = float.MinNative(high, (DescribeReturns.NoiseReach * dip) + (DescribeReturns.Faintest * high));
        float alone = ((DescribeReturns.OwnSigmas * MathF.Sqrt(background / a.PulseBins)) + DescribeReturns.OwnPhotons) / facts->Scale;
        float lent = DescribeReturns.PooledPhotons / (facts->Scale + 1);

        T sums = 0f, tops = 0f;
        int keptCount = 0;
        slots = T.Indices;
        for (int slot = 0; slot < count; slot += T.Count, slots += T.Count)
        {
            T mine = T.Load(own + slot), theirs = T.Load(pooled + slot);
            T mass = T.MultiplyAdd(T.Max(theirs, 0f), lent, T.Max(mine, 0f)) + DescribeReturns.LeastMass;
            mass = T.IfLess(slots, count, T.IfLess(theirs, vouched, T.IfLess(alone, mine, mass, 0f), mass), 0f);
            T.Store(masses + slot, mass);
            (sums, tops) = (sums + mass, T.Max(tops, mass));
            for (uint bits = T.LessBits(0f, mass); bits != 0; bits &= bits - 1)
            {
                kept[keptCount++] = slot + BitOperations.TrailingZeroCount(bits);
            }
        }

        masses[count] = 0;
        float total = T.Sum(sums), highest = T.Highest(tops), weakest = DescribeReturns.WeakestMode * highest;
        int top = count - 1, near = count - 1, far = 0;
        for (int index = 0; index < keptCount; index++)
        {
            int slot = kept[index];
            float mass = masses[slot];
            bool isMode = (mass > masses[slot - 1]) & (mass >= masses[slot + 1]) & (mass >= weakest);
            top = Math.Min(top, mass == highest ? slot : count);
            near = Math.Min(near, isMode ? slot : count);
            far = isMode ? slot : far;
        }

        float middle = 0.5f * (bins[near] + bins[far]), nearMass = 0;
        for (int quantile = 0; quantile < Described.Quantiles; quantile += T.Count)
        {
            T wanted = T.Load(fractions + quantile) * total, depths = bins[top];
            float below = 0;
            nearMass = 0;
            for (int index = 0; index < keptCount; index++)
            {
                float mass = masses[kept[index]], bin = bins[kept[index]];
                depths = T.IfLess(wanted, below, depths, T.Min((wanted - below) * (1 / mass), 1f) + (bin - 0.5f));
                below += mass;
                nearMass = bin < middle ? below : nearMass;
            }

            T.Store(fractions + 8 + quantile, depths);
        }

        for (int quantile = 0; quantile < Described.Quantiles; quantile++)
        {
            planes[quantile * RunCells] = fractions[8 + quantile];
        }

        NotePeak(Described.Peak, top, own, 1, pooled, lent, bins, count, planes);
        NotePeak(Described.PooledPeak, pooledTop, own, 0, pooled, 1, bins, count, planes);
        NotePeak(Described.NearMode, near, own, 1, pooled, lent, bins, count, planes);
        NotePeak(Described.FarMode, far, own, 1, pooled, lent, bins, count, planes);
        float photons = (total * facts->Scale) + 0.1f, lead = float.MaxNative(high, 0);
        planes[Described.Brightness * RunCells] = photons / (facts->Exposure + 0.001f);
        planes[Described.Photons * RunCells] = photons;
        planes[Described.Background * RunCells] = background + 0.01f;
        planes[Described.Sharpness * RunCells] = highest / total * a.PulseBins;
        planes[Described.NearFraction * RunCells] = nearMass / total;
        planes[Described.WeakerMode * RunCells] = float.MinNative(masses[near], masses[far]) / highest;
        planes[Described.Clarity * RunCells] = (lead + 1e-6f) / (dip + (0.001f * lead) + 1e-6f);
    }

    /// <summary>A peak that must stay on its bin gets its own value three times.</summary>
    [MethodImpl(Inline)]
    private static void NotePeak(
        int plane, int slot, float* own, float mine, float* pooled, float lent, float* bins, int count, float* planes)
    {
        int step = slot > 0 && slot < count - 1 && bins[slot + 1] - bins[slot - 1] == 2 ? 1 : 0;
        float* around = planes + ((Around + (3 * (plane - Described.Peak))) * RunCells);
        planes[plane * RunCells] = bins[slot];
        around[0] = (mine * float.MaxNative(own[slot - step], 0)) + (lent * float.MaxNative(pooled[slot - step], 0));
        around[RunCells] = (mine * float.MaxNative(own[slot], 0)) + (lent * float.MaxNative(pooled[slot], 0));
        around[2 * RunCells] = (mine * float.MaxNative(own[slot + step], 0)) + (lent * float.MaxNative(pooled[slot + step], 0));
    }

    [MethodImpl(Hot)]
    private static void Finish(in DescribeReturns a, float* planes)
    {
        for (int peak = 0; peak < Peaks; peak++)
        {
            float* around = planes + ((Around + (3 * peak)) * RunCells), depth = planes + ((Described.Peak + peak) * RunCells);
            T middle = T.Load(around + RunCells), floor = T.MultiplyAdd(middle, 0.02f, 1.02f * DescribeReturns.LeastMass);
            T inverse = 1f / (middle + floor);
            T fall = 1f - T.Sqrt(T.Sqrt((T.Load(around) + floor) * inverse));
            T drop = 1f - T.Sqrt(T.Sqrt((T.Load(around + (2 * RunCells)) + floor) * inverse));
            T.Store(depth, T.Load(depth) + Clamp<T>(0.5f * (fall - drop) / T.Max(fall + drop, 1e-3f), -0.5f, 0.5f));
        }

        TakeLog(planes + (Described.Brightness * RunCells), 1, 0);
        TakeLog(planes + (Described.Photons * RunCells), 0.3f, -1);
        TakeLog(planes + (Described.Background * RunCells), 0.3f, 0);
        TakeLog(planes + (Described.Clarity * RunCells), 0.3f, -1);
        T.Store(planes + (Described.Pulse * RunCells), MathF.Log(a.PulseBins) - 1);
        T.Store(planes + (Described.Noise * RunCells), (0.5f * MathF.Log(*a.Noise + 0.01f)) + 1);
        T.Store(planes + (Described.Fineness * RunCells), a.Grid.CellsPerPixel - 1.5f);
    }

    [MethodImpl(Hot)]
    private static void TakeLog(float* values, float scale, float offset) =>
        T.Store(values, T.MultiplyAdd(T.Log(T.Load(values)), scale, offset));
}
