namespace SpadFast.Engine.Sizes;

/// <summary>
/// A map between two images: (x, y) goes to (Xx x + Xy y + X0, Yx x + Yy y + Y0) / (Wx x + Wy y + 1).
/// In both, (0, 0) is the outer corner of the first pixel. If one of them was taken through a lens that distorts, that formula gives or
/// takes its rays, and the <see cref="Lens"/> lies between those and its pixels.
/// </summary>
internal readonly record struct Projection(float Xx, float Xy, float X0, float Yx, float Yy, float Y0, float Wx, float Wy)
{
    public const int NoLens = 0, LensAtSource = 1, LensAtTarget = 2;

    /// <summary>What is left of a term that should be 0, when corners with fractions are subtracted as doubles.</summary>
    private const float RoundingResidue = 1e-12f;

    /// <summary>Which image has the lens: one of the constants above.</summary>
    public int LensPlace { get; init; }

    public Lens Lens { get; init; }

    /// <summary>Whether (x, y) simply goes to (Xx x + X0, Yy y + Y0). Either scale may be below 0.</summary>
    public bool IsScaleAndShift => LensPlace == NoLens && Math.Abs(Xy) + Math.Abs(Yx) + Math.Abs(Wx) + Math.Abs(Wy) < RoundingResidue;

    public static Projection Scale(float x, float y) => new(x, 0, 0, 0, y, 0, 0, 0);

    public (float X, float Y) Apply(float x, float y)
    {
        (x, y) = LensPlace == LensAtSource ? Lens.ToRay(x, y) : (x, y);
        float w = (Wx * x) + (Wy * y) + 1;
        (x, y) = (((Xx * x) + (Xy * y) + X0) / w, ((Yx * x) + (Yy * y) + Y0) / w);
        return LensPlace == LensAtTarget ? Lens.ToPixel(x, y) : (x, y);
    }
}
