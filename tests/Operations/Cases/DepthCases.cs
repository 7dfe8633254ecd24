using SpadFast.Engine.Operations;
using SpadFast.Engine.Sizes;

namespace SpadFast.Tests.Operations;

internal sealed unsafe partial class Cases
{
    public Polish Polish()
    {
        Func<float, float, float> patches = Patches(7);
        return new()
        {
            Source = space.Input<float>(Image(grid.Width, grid.Height, (x, y) => (0.3f * bins * patches(x, y)) + Uniform(0, 0.2f))),
            Target = space.Output("Target", grid.Cells, new(1e-4)),
            Noise = NoiseLevel(),
            Width = grid.Width,
            Height = grid.Height,
            StepCells = Pick(2, 1, 8),
            Tolerance = new(0.2f, 0.5f),
            MostRise = 2,
        };
    }

    public RangeMotion RangeMotion()
    {
        // The engine finds range motion on a coarse grid. A halving that tips moves the median by one last interval.
        CellGrid coarse = grid with { CellsPerPixel = Math.Min(grid.CellsPerPixel, Pick(2, 1, 4)) };
        int step = grid.CellsPerPixel / coarse.CellsPerPixel, fresh = Pick(1, 0);
        float outlier = Pick(4, 0.5f), gain = Pick(1, 1.6f, 40);
        var tolerance = new Tolerance(1e-4 * gain, Flipped: 0.002);
        Func<float, float, float> patches = Patches(5);
        float[] Depth(float shift) =>
            Image(coarse.Width, coarse.Height, (x, y) => (0.8f * bins * patches(x, y)) + (shift * Uniform(0.5f, 1)));
        return new()
        {
            Depth = space.Input<float>(Depth(0.02f * bins)),
            Other = space.Input<float>(Depth(Pick(0.1f, -0.07f) * bins)),
            Motion = Motion(grid.Width, grid.Height),
            Moved = fresh == 1
                ? space.Output("Moved", coarse.Cells, tolerance)
                : space.InAndOut("Moved", Fill(coarse.Cells, _ => Uniform(-2, 2)), tolerance),
            Grid = coarse,
            MotionStep = step,
            Bins = bins,
            Fresh = fresh,
            Gain = gain,
            Outlier = outlier,
        };
    }

    public MeasureChange MeasureChange() => new()
    {
        Depth = Noise(grid.Cells, 0, bins),
        Previous = Noise(grid.Cells, 0, bins),
        Change = space.Output("Change", 1, Tolerance.Rounding),
        Cells = grid.Cells,
        Cap = Pick(0.3f * bins, bins),
    };

    public Upsample Upsample()
    {
        (int width, int height) = GuideSize();
        Projection view = View(width, height, grid.Width, grid.Height);
        Func<float, float, float> patches = Patches(Math.Max(3, grid.Width / 12f));
        float gain = Pick(1, 1 / 255f);
        float Grey(float x, float y)
        {
            (x, y) = view.Apply(x + 0.5f, y + 0.5f);
            return patches(x - 0.5f, y - 0.5f) + Uniform(0, Chance(0.02) ? 2 : 0.02f);
        }

        // The weighted median, the test for an edge and the choice of the nearest cell can tip.
        var tolerance = new Tolerance(2e-4, Flipped: 0.001);
        float Depth(float x, float y) => (patches(x, y) > 0.5f ? 0.6f * bins : 0) + (4 * patches(x, y)) + Uniform(-1, -0.8f);
        return new()
        {
            CellDepth = space.Input<float>(Image(grid.Width, grid.Height, Depth)),
            CellEvidence = Noise(grid.Cells, 0, 1),
            CellGuide = space.Input<float>(Image(grid.Width, grid.Height, patches)),
            Guide = space.Input<float>(Image(width, height, (x, y) => Grey(x, y) / gain)),
            DepthMetres = space.Output("DepthMetres", width * height, tolerance),
            Confidence = space.Output("Confidence", width * height, tolerance),
            Width = width,
            Height = height,
            GridWidth = grid.Width,
            GridHeight = grid.Height,
            GuideToCells = view,
            Nearest = Pick(0, 0, 0, 0, 1),
            GuideGain = gain,
            OffsetMetres = Pick(0, 323),
            BinMetres = 0.0552f,
            EdgeBins = 2,
            RadiusCells = Pick(3, 1.2f, 5.5f),
            Contrast = 0.05f,
            Doubt = 0.2f,
        };
    }
}
