using SpadFast.Engine.Sizes;

namespace SpadFast.Engine.Operations;

/// <summary>
/// The learned prior's depth and confidence at the guide's size. Each pixel lies among four cells, at clamped indices, with
/// bilinear weights b. Where their depths span less than <see cref="FlatBins"/>, it takes their bilinear depth and chance.
/// Elsewhere it joins the surface of the one cell that its colour and place suit best, so that no point floats between two surfaces.
/// A pixel whose centre falls outside the grid gets NaN and 0.
/// </summary>
/// <remarks>
/// <para>A cell's chance of being right is min(sigmoid(Trust), Odds e / (1 - e + Odds e)), for the evidence e of the cell that holds it.
/// Its colour is its tones + ColourStep x Colour. A pixel's distance from it is the sum of the three tones' absolute differences.</para>
/// <para>Cell k gets the vote (b + Reach) exp(Bias - Keenness x distance), with Keenness = UsualKeenness exp(clamp(its plane, +-LogLimit)),
/// and the first with the highest vote wins. A cell belongs to the winner's surface by g = 1 / (1 + (depth difference / t)^4), with
/// t = UsualTolerance exp(clamp(the winner's Tolerance, +-LogLimit)). Depth is the mean weighted by g (b + LeastWeight). The pixel's
/// chance p is the mean of g x chance weighted by the votes.</para>
/// <para>Confidence is p / (p + Odds (1 - p)): 0.5 where being right is Odds times as likely as being wrong.</para>
/// </remarks>
internal unsafe struct PlacePixels : IOperation
{
    public const float FlatBins = 1, Reach = 0.02f, LeastWeight = 1e-3f;
    public const float ColourStep = 0.1f, UsualKeenness = 10, UsualTolerance = 2, LogLimit = 4;

    /// <summary>The planes of <see cref="Hints"/>. Colour has three.</summary>
    public const int Trust = 0, Bias = 1, Keenness = 2, Tolerance = 3, Colour = 4, HintPlanes = 7;

    public GuideImage Guide;

    /// <summary>[GridHeight, GridWidth], in working bins.</summary>
    public float* CellDepth;

    /// <summary>
    /// [3, GridHeight, GridWidth] from <see cref="ReduceColour"/>, and [HintPlanes, GridHeight, GridWidth] from the network.
    /// </summary>
    public float* Tones, Hints;

    /// <summary>[GridHeight >> EvidenceShift, GridWidth >> EvidenceShift], from <see cref="WeighEvidence"/>.</summary>
    public float* Evidence;

    /// <summary>Out: at the guide's size. Depth is OffsetMetres + bins x BinMetres.</summary>
    public float* DepthMetres, Confidence;
    public int GridWidth, GridHeight, EvidenceShift;
    public float OffsetMetres, BinMetres, Odds;
    public ToneCurve Curve;
    public Projection GuideToCells;

    public readonly Stage Stage => Stage.Upsample;

    public readonly Cost Estimate(int stride) =>
        new((8.0 * Guide.Width * Guide.Height) + (48.0 * GridWidth * GridHeight), 40.0 * Guide.Width * Guide.Height);
}

internal partial interface IBackend
{
    void Run(in PlacePixels operation);
}
