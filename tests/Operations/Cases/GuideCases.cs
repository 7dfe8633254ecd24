using SpadFast.Engine.Operations;

namespace SpadFast.Tests.Operations;

internal sealed unsafe partial class Cases
{
    public ReduceGuide ReduceGuide()
    {
        (int width, int height) = GuideSize();
        return new()
        {
            Source = Guide(width, height),
            Target = space.Output("Target", grid.Cells, Resampled),
            SourceWidth = width,
            SourceHeight = height,
            Width = grid.Width,
            Height = grid.Height,
            TargetToSource = View(grid.Width, grid.Height, width, height),
            HalfWidth = Pick(2, 0.5f, 9.3f),
            HalfHeight = Pick(2, 0.5f, 1.7f),
            Gain = Pick(1, 0.37f),
        };
    }

    public Flow Flow()
    {
        // The solver's clamp and medians pass rounding on from step to step, and the border test can tip.
        var tolerance = new Tolerance(2e-3, Flipped: 0.002);
        float dx = Uniform(-2, 2), dy = Uniform(-2, 2), phase = Uniform(0, 6), gain = Pick(1, 255f);
        float Texture(float x, float y) =>
            0.5f + (0.2f * MathF.Sin((0.5f * x) + phase) * MathF.Cos(0.37f * y)) + (0.2f * MathF.Sin((0.13f * x) + (0.21f * y)));
        return new()
        {
            First = space.Input<float>(Image(grid.Width, grid.Height, (x, y) => gain * Texture(x, y))),
            Second = space.Input<float>(Image(grid.Width, grid.Height, (x, y) => Texture(x - dx, y - (2 * x > grid.Width ? dy : 0)) / 2)),
            Forward = space.Output("Forward", 3 * grid.Cells, tolerance),
            Backward = Pick(true, true, false) ? space.Output("Backward", 3 * grid.Cells, tolerance) : null,
            Width = grid.Width,
            Height = grid.Height,
            FirstGain = 1 / gain,
            SecondGain = 2,
            Attachment = Pick(15, 40),
            MissCells = 1.5f,
            FinestWarps = Pick(2, 1, 0),
            Warps = Pick(3, 1),
            Steps = Pick(10, 1, 7),
        };
    }

    public BetweenMotion BetweenMotion() => new()
    {
        Forward = Motion(grid.Width, grid.Height),
        Backward = Motion(grid.Width, grid.Height),
        Motion = space.Output("Motion", 3 * grid.Cells, new(2e-3, 2e-5, Flipped: 0.001)),
        Blend = space.Output("Blend", grid.Cells, Tolerance.Rounding with { Flipped = 0.001 }),
        Width = grid.Width,
        Height = grid.Height,
        Share = Pick(0.5f, 1 / 3f, 0.9f),
    };

    public BetweenGuide BetweenGuide()
    {
        (int width, int height) = GuideSize();
        return new()
        {
            Earlier = Guide(width, height),
            Later = Guide(width, height),
            Motion = Motion(grid.Width, grid.Height),
            Blend = Noise(grid.Cells, 0, 1),
            Target = space.Output("Target", width * height, Resampled with { Flipped = 0.002 }),
            Width = width,
            Height = height,
            GridWidth = grid.Width,
            GridHeight = grid.Height,
            GuideToCells = View(width, height, grid.Width, grid.Height),
            CellsToGuide = View(grid.Width, grid.Height, width, height) with { Wx = 0, Wy = 0 },
            Share = Pick(0.5f, 1 / 3f, 0.9f),
        };
    }

    /// <summary>A float places a sample within 1e-4 pixels or so, and the image may step by 0.5 there.</summary>
    private static Tolerance Resampled => new(2e-4);

    private (int Width, int Height) GuideSize()
    {
        float pixelsPerCell = Pick(4, 1, 2.7f, 0.6f);
        return ((int)MathF.Ceiling(pixelsPerCell * grid.Width), (int)MathF.Ceiling(pixelsPerCell * grid.Height));
    }
}
