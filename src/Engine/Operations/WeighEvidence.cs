using SpadFast.Engine.Sizes;

namespace SpadFast.Engine.Operations;

/// <summary>When each working bin lies in the laser's period, for a sensor that records only the first photon of a pulse.</summary>
internal struct PileUp
{
    /// <summary>0 means no pile-up.</summary>
    public float PulsesPerFrame;

    /// <summary>
    /// Working bin k starts k + BinsBefore working bins after the nearest sensor bin, less PeriodBins if it reaches that.
    /// </summary>
    public float BinsBefore, PeriodBins;
}

/// <summary>
/// How sure it is that each cell's depth is a surface. It asks how unlikely the photons at that depth would be if they were only
/// background. A cell with too few photons to tell may borrow those of nearby cells that look alike in the guide.
/// </summary>
/// <remarks>
/// <para>
/// At the bin nearest its depth, a cell holds s = Signal x Scale photons over a background b: that of its facts at that bin, and the fixed
/// returns of the pixel nearest to it. Errors in the background do not average out, so s is lowered by <see cref="HazeDoubt"/> of the haze
/// and by BackgroundDoubt of Background. Both are multiplied by PulseBins. The measure of surprise is Poisson's deviance,
/// n ln(n / b') - s with b' = b + 0.05 and n = b' + s, or 0 for s &lt;= 0.
/// </para>
/// <para>
/// If that is under 3 Threshold, the larger of it and a pooled deviance counts. The pool is the cells a whole number of pixels away, out to
/// clamp(ceil(Reach), 1, 4) pixels and inside the grid. They count w = 1 / (1 + (grey difference / Contrast)^2) times, and their deviance
/// is multiplied by sum(w) / sum(w^2).
/// </para>
/// <para>
/// Correcting pile-up adds noise, so each deviance is divided by exp(min(p, 6)), where p is the background photons that one pulse meets
/// before the bin. The result is D^2 / (D^2 + Threshold^2) / 0.9, for a deviance D of at most 3 Threshold.
/// </para>
/// </remarks>
internal unsafe struct WeighEvidence : IOperation
{
    public const float HazeDoubt = 0.05f;

    public float* Signal;
    public CellFacts* Facts;
    public float* Depth, Guide;
    public SlotTable Slots;
    public float* Noise;

    /// <summary>[Bins], from <see cref="SelectBins"/>.</summary>
    public float* HazeShape;
    public FixedReturns Fixed;

    /// <summary>Out: [cell], 0 to 1. It is 0 where the depth's bin has no slot.</summary>
    public float* Evidence;
    public CellGrid Grid;
    public ArrayPlace Array;
    public NoiseScaled ReachPixels, Contrast;
    public PileUp PileUp;

    /// <summary>The bins that the matched filter sums in effect: 1 / sum(tap^2).</summary>
    public float PulseBins;
    public float Threshold, BackgroundDoubt;

    public readonly Stage Stage => Stage.Upsample;

    public readonly Cost Estimate(int stride) => new(100.0 * Grid.Cells, 40.0 * Grid.Cells);
}
