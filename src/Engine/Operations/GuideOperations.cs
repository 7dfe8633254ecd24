using SpadFast.Engine.Sizes;

namespace SpadFast.Engine.Operations;

/// <summary>
/// Averages an image over a box around each cell. The box is centred on the cell's projected centre, moved inside
/// [0.5, size - 0.5]. A pixel counts by its overlap with the box, and the part outside the image is left out.
/// </summary>
internal unsafe struct ReduceGuide : IOperation
{
    /// <summary>[SourceHeight, SourceWidth].</summary>
    public float* Source;

    /// <summary>Out: [Height, Width], the mean times <see cref="Gain"/>.</summary>
    public float* Target;
    public int SourceWidth, SourceHeight, Width, Height;
    public Projection TargetToSource;

    /// <summary>Half the box's size in source pixels, at least 0.5.</summary>
    public float HalfWidth, HalfHeight;
    public float Gain;

    public readonly Stage Stage => Stage.Guide;

    public readonly Cost Estimate(int stride) =>
        new(4.0 * ((SourceWidth * SourceHeight) + (Width * Height)), 2.0 * SourceWidth * SourceHeight);
}

/// <summary>
/// Pyramidal TV-L1 flow, with First(p) = Second(p + flow). A motion field is three planes [3, Height, Width]: dx and dy
/// in cells, and the log of the trust in that path. All sampling is bilinear at coordinates clamped to the image.
/// </summary>
/// <remarks>
/// Levels halve, to (n + 1) / 2, while both sides are at least <see cref="SmallestHalved"/>: taps (1, 3, 3, 1) / 8 from
/// 2x - 1, clamped. Each level starts from zero duals and twice the coarser flow sampled at (x - 0.5) / 2, and repeats:
/// <list type="number">
/// <item>Linearise. W = Second(p + flow). g is the central difference of (First + W) / 2 at clamped indices, and 0 where
/// p + flow is more than half a cell outside. c = W - First - g . flow.</item>
/// <item>Solve, <see cref="Steps"/> times. s = clamp((c + g . flow) / (g . g + 1e-9), +-Attachment Theta), and
/// flow += Theta div p - s g. Then for each component p = (p + t d) / (1 + t |d|), where d is its forward difference
/// (0 at the last row or column) and t = 0.25 / Theta.</item>
/// <item>Median of five along rows, then along columns, at clamped indices.</item>
/// </list>
/// Log trust is -min(m^2 / MissCells^2, <see cref="MostDoubt"/>), with m = |flow(p) + reverse(p + flow)|, and 0 for a
/// path that ends more than half a cell outside.
/// </remarks>
internal unsafe struct Flow : IOperation
{
    public const int SmallestHalved = 14;
    public const float Theta = 0.3f;
    public const float MostDoubt = 3.9f;

    /// <summary>[Height, Width]. Times their gains, they run from 0 to about 1.</summary>
    public float* First, Second;

    /// <summary>Out: the motion field from the first image to the second.</summary>
    public float* Forward;

    /// <summary>Out: the reverse field. With null, the forward field's third plane is not written either.</summary>
    public float* Backward;
    public int Width, Height;
    public float FirstGain, SecondGain;
    public float Attachment;
    public float MissCells;

    /// <summary>Repeats at the full size, and at each coarser level.</summary>
    public int FinestWarps, Warps;
    public int Steps;

    public readonly Stage Stage => Stage.Flow;

    public readonly Cost Estimate(int stride)
    {
        double warpedCells = (Backward is null ? 1.0 : 2.0) * Width * Height * (FinestWarps + (Warps / 3.0));
        return new(warpedCells * 4 * 28, warpedCells * (80 + (48 * Steps)));
    }
}

/// <summary>
/// The motion field at a time between two guides. From each guide, two steps of f = flow(p - share f), at the nearest
/// cell, find the path through p. The two velocities are averaged with the weights exp(log trust).
/// </summary>
internal unsafe struct BetweenMotion : IOperation
{
    /// <summary>Motion fields from the earlier guide and from the later one.</summary>
    public float* Forward, Backward;

    /// <summary>Out: cells moved in the whole period, and the higher of the two log trusts.</summary>
    public float* Motion;

    /// <summary>
    /// Out: [Height, Width], the later guide's part in the blend: Share wB / (Share wB + (1 - Share) wA). A guide's w is
    /// exp(log trust), or 1e-4 where the averaged path leaves the grid before it reaches that guide.
    /// </summary>
    public float* Blend;
    public int Width, Height;

    /// <summary>The time, from 0 at the earlier guide to 1 at the later.</summary>
    public float Share;

    public readonly Stage Stage => Stage.Guide;

    public readonly Cost Estimate(int stride) => new(40.0 * Width * Height, 60.0 * Width * Height);
}

/// <summary>
/// The guide at a time between two. Each pixel samples motion and blend at its place in the cell grid, follows the
/// path both ways, and blends the two guides there. Sampling is bilinear at clamped coordinates.
/// </summary>
internal unsafe struct BetweenGuide : IOperation
{
    /// <summary>[Height, Width].</summary>
    public float* Earlier, Later;

    /// <summary>From <see cref="BetweenMotion"/>.</summary>
    public float* Motion, Blend;

    /// <summary>Out: [Height, Width].</summary>
    public float* Target;
    public int Width, Height, GridWidth, GridHeight;
    public Projection GuideToCells, CellsToGuide;
    public float Share;

    public readonly Stage Stage => Stage.Guide;

    public readonly Cost Estimate(int stride) => new(12.0 * Width * Height, 100.0 * Width * Height);
}
