using SpadFast.Engine.Sizes;

namespace SpadFast.Engine.Operations;

/// <summary>
/// The published data step, in place on the outputs of <see cref="Warp"/>: V = (Signal x Scale + Mu r model) / (1 + Mu) photons.
/// The model is what Depth and Guide predict, and r = sum(Mass x Scale) / sum(R) scales it to the data over the whole map.
/// </summary>
/// <remarks>
/// A cell's reflectivity is R = max(Guide, <see cref="LeastReflectivity"/>). Its return of R is split linearly between the two
/// bins around Depth, and a part whose bin has no slot is lost. A cell's model is the returns of the cells around it, weighted by
/// the footprint of <see cref="Unmix"/> once, at clamped indices (itself alone at 1 cell a pixel), then filtered by Taps as in Warp.
/// V is normalised as there: Scale = (sum of positive slots) + 1 + sqrt(Background), Signal = V / Scale + Warp.Tiny,
/// and Mass = (sum of positive slots) / Scale. V is 0 from Count on. The other facts stay.
/// </remarks>
internal unsafe struct BlendModel : IOperation
{
    /// <summary>A surface that is black in the guide still returns photons.</summary>
    public const float LeastReflectivity = 1f / 255;

    /// <summary>In and out: [cell, Stride].</summary>
    public float* Signal;

    /// <summary>In and out: [cell].</summary>
    public CellFacts* Facts;

    /// <summary>[cell]. Depth is in working bins.</summary>
    public float* Depth, Guide;

    /// <summary>[2 TapRadius + 1]: a return as the matched filter shows it.</summary>
    public float* Taps;
    public SlotTable Slots;
    public CellGrid Grid;
    public int TapRadius;
    public float Mu;

    public readonly Stage Stage => Stage.DataStep;

    public readonly Cost Estimate(int stride) =>
        new(
            Grid.Cells * ((8.0 * stride) + 48),
            Grid.Cells * ((stride * ((4.0 * TapRadius) + 9)) + (6 * Math.Pow(Grid.CellsPerPixel + 1, 2))));
}
