using SpadFast.Engine.Sizes;

namespace SpadFast.Engine.Operations;

/// <summary>
/// Boils each cell's histogram down to a few depths and facts, which is all that the learned prior sees of the photons.
/// So the network's cost does not depend on the number of bins.
/// </summary>
/// <remarks>
/// <para>First the noise is dropped. A slot is kept if the neighbours vouch for it, with Pooled at least
/// min(high, max(-NoiseReach low, 0) + Faintest high) for the cell's highest and lowest Pooled, or if it stands out alone, with
/// Signal x Scale above OwnSigmas sqrt(Background / PulseBins) + OwnPhotons. A kept slot's mass is
/// max(Signal, 0) + max(Pooled, 0) PooledPhotons / (Scale + 1) + <see cref="LeastMass"/>. The others have none.</para>
/// <para>A quantile spreads each slot's mass evenly over its bin. A *mode* is a slot with more mass than the one before, no less than
/// the one after, and at least <see cref="WeakestMode"/> of the highest. A peak or mode is placed by the parabola through the
/// fourth roots of its own value and its two neighbours', each raised by 0.02 of its own, within half a bin. The values are the
/// masses before any slot is dropped, or max(Pooled, 0) + LeastMass. It stays on its bin unless both neighbours are the next bins.</para>
/// </remarks>
internal unsafe struct DescribeReturns : IOperation
{
    public const float NoiseReach = 1.3f, Faintest = 0.015f, OwnSigmas = 4, OwnPhotons = 1.2f, PooledPhotons = 6;
    public const float LeastMass = 1e-12f, WeakestMode = 0.06f;

    /// <summary>[cell, Stride]: the aligned volume, and the same after <see cref="Smooth"/>.</summary>
    public float* Signal, Pooled;
    public CellFacts* Facts;
    public SlotTable Slots;
    public float* Noise;

    /// <summary>Out: [<see cref="Described.Planes"/>, cell].</summary>
    public float* Planes;
    public CellGrid Grid;
    public float PulseBins;

    /// <summary>The fractions of the mass that lie nearer than each quantile.</summary>
    public static ReadOnlySpan<float> Fractions => [0.04f, 0.15f, 0.33f, 0.5f, 0.67f, 0.85f, 0.96f];

    public readonly Stage Stage => Stage.DataStep;

    public readonly Cost Estimate(int stride) =>
        new(4.0 * Grid.Cells * ((2 * stride) + Described.Planes), Grid.Cells * ((10.0 * stride) + 300));
}

/// <summary>The planes of <see cref="DescribeReturns"/>. Depths are in working bins, and "total" is the sum of the masses.</summary>
internal static class Described
{
    /// <summary>The seven quantiles come first.</summary>
    public const int Quantiles = 7, Low = 1, Median = 3, High = 5;

    /// <summary>The first slot with the most mass, the first with the highest Pooled, the first mode and the last mode.</summary>
    public const int Peak = 7, PooledPeak = 8, NearMode = 9, FarMode = 10, Depths = 11;

    /// <summary>log((total x Scale + 0.1) / (Exposure + 0.001)). Only its differences mean anything.</summary>
    public const int Brightness = 11;

    /// <summary>0.3 log(total x Scale + 0.1) - 1, and 0.3 log(max(Background, 0) + 0.01).</summary>
    public const int Photons = 12, Background = 13;

    /// <summary>The highest mass over the total, times PulseBins. It is near 1 for one flat surface.</summary>
    public const int Sharpness = 14;

    /// <summary>
    /// The fraction of the total in the bins below the middle between the two modes' bins, and the weaker mode over the highest mass.
    /// </summary>
    public const int NearFraction = 15, WeakerMode = 16;

    /// <summary>
    /// 0.3 log((max(high, 0) + 1e-6) / (max(-low, 0) + 0.001 max(high, 0) + 1e-6)) - 1: how far the pooled peak stands out.
    /// </summary>
    public const int Clarity = 17;

    /// <summary>The same for every cell: log(PulseBins) - 1, 0.5 log(Noise + 0.01) + 1, and CellsPerPixel - 1.5.</summary>
    public const int Pulse = 18, Noise = 19, Fineness = 20, Planes = 21;
}

internal partial interface IBackend
{
    void Run(in DescribeReturns operation);
}
