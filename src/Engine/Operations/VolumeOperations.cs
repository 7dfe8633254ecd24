using SpadFast.Engine.Sizes;

namespace SpadFast.Engine.Operations;

/// <summary>
/// A domain-transform recursive filter of every slot: it spreads along the guide and stops at its edges. Each row, and then
/// each column, is swept inwards from both ends and outwards again, with v += carry (previous - v). Between two cells whose
/// greys differ by d, carry = exp(-sqrt(2) (1 / sigma + d / contrast)), with the exponent no lower than -18.
/// In a line of n, the sweeps meet between cells n / 2 - 1 and n / 2, which pull each other with carry / (1 + carry).
/// </summary>
internal unsafe struct Smooth : IOperation
{
    /// <summary>Volumes, [Height, Width, Stride]. They may be the same.</summary>
    public float* Source, Target;

    /// <summary>[Height, Width].</summary>
    public float* Guide;
    public SlotCount* Size;
    public float* Noise;
    public int Width, Height;
    public NoiseScaled SigmaCells, Contrast;

    /// <summary>1 to raise the result to at least <see cref="Warp.Tiny"/>, else 0.</summary>
    public int Positive;

    public readonly Stage Stage => Stage.Prior;

    public readonly Cost Estimate(int stride) => new(16.0 * Width * Height * stride, 12.0 * Width * Height * stride);
}

/// <summary>
/// A Richardson-Lucy step: Volume = max(Volume x (ratio blurred by the footprint once), Warp.Tiny), where
/// ratio = (max(Signal, 0) + floor) / (expected + floor). The expected signal
/// is the volume blurred by a pixel's footprint twice, once by the sensor and once by the warp, and scaled so that each
/// cell's slots sum to its Mass. The footprint is (0.5, 1, ..., 1, 0.5) / CellsPerPixel along both axes; the blur is one
/// pass with that kernel convolved with itself, at clamped indices. CellsPerPixel is at least 2.
/// </summary>
internal unsafe struct Unmix : IOperation
{
    public float* Volume, Signal;
    public CellFacts* Facts;
    public SlotCount* Size;
    public float* Noise;
    public CellGrid Grid;
    public NoiseScaled Floor;

    /// <summary>The largest that Stride can be, for a back end that keeps the ratios as a volume.</summary>
    public int MostStride;

    public readonly Stage Stage => Stage.DataStep;

    public readonly Cost Estimate(int stride) =>
        new(12.0 * Grid.Cells * stride, (double)Grid.Cells * stride * ((12 * Grid.CellsPerPixel) + 16));
}

/// <summary>
/// A gain for each slot that evens out the surfaces' brightness. Without it, a near or white surface wins every pixel that
/// it touches, and so grows. The middle cell of each pixel, (CellsPerPixel / 2) in, votes at the bin of its highest slot.
/// </summary>
/// <remarks>
/// Let h, e and b be the voters' mean Height, Exposure (plus 1e-9) and Background. A vote d bins away weighs
/// w = max(1 - d^2 / ReachBins^2, 0)^2, and a slot's brightness is e (h + sum(w Height)) / (e + sum(w Exposure)).
/// The gain is (h + f) / (brightness + f), within a factor of MostGain. f = FloorFraction h + FloorSigmas sqrt((b + 1) / PulseBins)
/// keeps stray light and noise from being raised.
/// </remarks>
internal unsafe struct Equalise : IOperation
{
    public const int ReachBins = 5;
    public const float FloorFraction = 0.25f, FloorSigmas = 8, MostGain = 3;

    public float* Signal;
    public CellFacts* Facts;
    public SlotTable Slots;

    /// <summary>Out: [Stride], and 0 from Count on.</summary>
    public float* Gains;
    public CellGrid Grid;
    public float PulseBins;

    public readonly Stage Stage => Stage.Prior;

    public readonly Cost Estimate(int stride) => new(Grid.Pixels * ((4.0 * stride) + 20), Grid.Pixels * ((2.0 * stride) + 5));
}

/// <summary>
/// The depth of each cell's highest slot after the gains (the first of equals), refined without them from that slot and its
/// two neighbours, with negative values taken as 0. The offset is the top of the parabola through
/// log(value + 0.02 highest + 1e-30), within a bin, or the three's centre of mass. It is 0 unless both neighbours are the next bins.
/// </summary>
internal unsafe struct FindPeaks : IOperation
{
    public float* Volume;

    /// <summary>From <see cref="Equalise"/>. Null means 1.</summary>
    public float* Gains;
    public SlotTable Slots;

    /// <summary>Out: [cell], in working bins.</summary>
    public float* Depth;
    public int Cells;

    /// <summary>1 or 0.</summary>
    public int CentreOfMass;

    public readonly Stage Stage => Stage.Prior;

    public readonly Cost Estimate(int stride) => new(4.0 * Cells * (stride + 1), (double)Cells * ((2 * stride) + 50));
}
