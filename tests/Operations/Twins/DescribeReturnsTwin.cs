using SpadFast.Engine.Operations;
using static SpadFast.Engine.Operations.DescribeReturns;

namespace SpadFast.Tests.Operations;

internal static unsafe partial class Twin
{
    public static void Run(in DescribeReturns a)
    {
        (int count, int stride) = (a.Slots.Size->Count, a.Slots.Size->Stride);
        double[] bins = Doubles(a.Slots.BinOfSlot);
        for (int cell = 0; cell < a.Grid.Cells; cell++)
        {
            double[] own = Doubles(a.Signal + (cell * stride)), pooled = Doubles(a.Pooled + (cell * stride));
            double[] planes = Describe(own, pooled, bins, a.Facts[cell], a.PulseBins);
            planes[Described.Pulse] = Math.Log(a.PulseBins) - 1;
            planes[Described.Noise] = (0.5 * Math.Log(*a.Noise + 0.01)) + 1;
            planes[Described.Fineness] = a.Grid.CellsPerPixel - 1.5;
            for (int plane = 0; plane < Described.Planes; plane++)
            {
                a.Planes[(plane * a.Grid.Cells) + cell] = (float)planes[plane];
            }
        }

        double[] Doubles(float* values) => Array.ConvertAll(new Span<float>(values, count).ToArray(), value => (double)value);
    }

    private static double[] Describe(double[] own, double[] pooled, double[] bins, CellFacts facts, double pulseBins)
    {
        double high = pooled.Max(), lead = Math.Max(high, 0), dip = Math.Max(-pooled.Min(), 0), background = Math.Max(facts.Background, 0);
        double vouched = Math.Min(high, (NoiseReach * dip) + (Faintest * high)), lent = PooledPhotons / (facts.Scale + 1.0);
        double alonePhotons = (OwnSigmas * Math.Sqrt(background / pulseBins)) + OwnPhotons;
        double[] full = [.. own.Zip(pooled, (mine, theirs) => Math.Max(mine, 0) + (Math.Max(theirs, 0) * lent) + LeastMass)];
        double[] masses = [.. full.Select((mass, slot) => pooled[slot] >= vouched || own[slot] * facts.Scale > alonePhotons ? mass : 0)];
        double total = masses.Sum(), highest = masses.Max(), photons = (total * facts.Scale) + 0.1;
        int[] modes = [.. Enumerable.Range(0, masses.Length).Where(IsMode)];
        (int near, int far) = (modes[0], modes[^1]);

        var planes = new double[Described.Planes];
        for (int quantile = 0; quantile < Described.Quantiles; quantile++)
        {
            planes[quantile] = Quantile(masses, bins, Fractions[quantile] * total);
        }

        double[] pooledMasses = Array.ConvertAll(pooled, value => Math.Max(value, 0) + LeastMass);
        planes[Described.Peak] = PlacePeak(full, bins, Array.IndexOf(masses, highest));
        planes[Described.PooledPeak] = PlacePeak(pooledMasses, bins, Array.IndexOf(pooled, high));
        planes[Described.NearMode] = PlacePeak(full, bins, near);
        planes[Described.FarMode] = PlacePeak(full, bins, far);
        planes[Described.Brightness] = Math.Log(photons / (facts.Exposure + 0.001));
        planes[Described.Photons] = (0.3 * Math.Log(photons)) - 1;
        planes[Described.Background] = 0.3 * Math.Log(background + 0.01);
        planes[Described.Sharpness] = highest / total * pulseBins;
        planes[Described.NearFraction] = masses.Where((_, slot) => bins[slot] < (bins[near] + bins[far]) / 2).Sum() / total;
        planes[Described.WeakerMode] = Math.Min(masses[near], masses[far]) / highest;
        planes[Described.Clarity] = (0.3 * Math.Log((lead + 1e-6) / (dip + (0.001 * lead) + 1e-6))) - 1;
        return planes;

        bool IsMode(int slot) => masses[slot] > masses.ElementAtOrDefault(slot - 1)
            && masses[slot] >= masses.ElementAtOrDefault(slot + 1)
            && masses[slot] >= WeakestMode * highest;
    }

    private static double Quantile(double[] masses, double[] bins, double massBelow)
    {
        int slot = 0;
        for (; massBelow >= masses[slot]; slot++)
        {
            massBelow -= masses[slot];
        }

        return bins[slot] - 0.5 + (massBelow / masses[slot]);
    }

    /// <summary>A parabola that is nearly flat, or opens upwards, counts as bending by a thousandth.</summary>
    private static double PlacePeak(double[] values, double[] bins, int slot)
    {
        if (slot == 0 || slot == bins.Length - 1 || bins[slot - 1] != bins[slot] - 1 || bins[slot + 1] != bins[slot] + 1)
        {
            return bins[slot];
        }

        double before = Root(slot - 1) / Root(slot), after = Root(slot + 1) / Root(slot);
        return bins[slot] + Math.Clamp(0.5 * (after - before) / Math.Max(2 - before - after, 1e-3), -0.5, 0.5);

        double Root(int at) => Math.Pow(values[at] + (0.02 * values[slot]), 0.25);
    }
}
