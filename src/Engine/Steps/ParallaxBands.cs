using System.Numerics;
using SpadFast.Engine.Operations;
using SpadFast.Engine.Sizes;

namespace SpadFast.Engine.Steps;

/// <summary>Cuts the working bins into bands of like parallax. The warp runs once for each band that holds a return.</summary>
internal sealed unsafe class ParallaxBands
{
    /// <summary>
    /// The displacement across one band, as a fraction of the array's longer side and within limits. Half of it is the worst error, and
    /// adds little to the blur of a whole pixel. A grid of one cell a pixel has bands twice as wide.
    /// </summary>
    private const float StepFraction = 1 / 160f, LeastStepPixels = 0.125f, MostStepPixels = 0.5f;

    /// <summary>Past this many steps, the bands widen in proportion: a return that near is smeared by its pulse's own length.</summary>
    private const float EvenSteps = 32;

    /// <summary>The two sensors see nothing alike that is nearer than the first. Returns are rarely nearer than the second.</summary>
    private const float NearestBaselines = 2, UsualNearestBaselines = 4;

    private readonly Layout layout;
    private readonly Baseline? baseline;
    private readonly Parallax fine, coarse;

    public ParallaxBands(Layout layout, IBackend backend)
    {
        (this.layout, baseline) = (layout, Baseline.Of(layout.Sensor));
        if (baseline is not null)
        {
            int side = Math.Max(layout.Sensor.Rows, layout.Sensor.Columns);
            float stepPixels = Math.Clamp(StepFraction * side, LeastStepPixels, MostStepPixels);
            (fine, coarse) = (Upload(Cut(baseline, stepPixels), backend), Upload(Cut(baseline, 2 * stepPixels), backend));
            float nearestMetres = Math.Max(UsualNearestBaselines * baseline.LengthMetres, (float)layout.Bins.OffsetMetres);
            MarginBins = (int)Math.Round(-LateBins(baseline, nearestMetres));
        }
    }

    /// <summary>How far a band's lateness can move a return from the bin in which it was marked.</summary>
    public int MarginBins { get; }

    public Parallax For(CellGrid grid) => baseline is null ? default : (grid.CellsPerPixel > 1 ? fine : coarse) with
    {
        CellsToRays = layout.View.CellsToRays(grid),
        RaysToCells = layout.View.RaysToCells(grid),
    };

    private Parallax Upload(ParallaxBand[] bands, IBackend backend)
    {
        // An empty table must still have an address, since null means no parallax.
        ParallaxBand* table = backend.Constant<ParallaxBand>([.. bands, default]);
        (double x, double y, double z) = layout.Sensor.ArrayOffsetMetres;
        return new() { Bands = table, BandCount = bands.Length, X = (float)x, Y = (float)y, Z = (float)z };
    }

    /// <summary>Displacement grows as 1 / range, so the bands are cut from the far end, where they are widest.</summary>
    private ParallaxBand[] Cut(Baseline baseline, float stepPixels)
    {
        float farMetres = 100 * baseline.LengthMetres, nearestMetres = NearestBaselines * baseline.LengthMetres;
        float pixelMetres = farMetres * baseline.Corners.Max(corner => baseline.Displacement(corner, farMetres).Length());
        List<ParallaxBand> bands = [];
        for (int end = layout.Bins.Count, first; end > 0 && Metres(end - 1) > nearestMetres; end = first)
        {
            float leastPixels = pixelMetres / Metres(end - 1), mostPixels = leastPixels + Math.Max(stepPixels, leastPixels / EvenSteps);
            first = end - 1;
            while (first > 0 && Metres(first - 1) > Math.Max(nearestMetres, pixelMetres / mostPixels))
            {
                first--;
            }

            float inverseRange = ((1 / Metres(first)) + (1 / Metres(end - 1))) / 2;
            Vector2 middle = baseline.Displacement(baseline.Middle, 1 / inverseRange);
            bands.Add(new()
            {
                FirstBin = first,
                EndBin = end,
                InverseRange = inverseRange,
                LateBins = LateBins(baseline, 1 / inverseRange),
                AcrossPixels = middle.X,
                DownPixels = middle.Y,
            });
        }

        bands.Reverse();
        return [.. bands];
    }

    private float Metres(int bin) => (float)(layout.Bins.OffsetMetres + (bin * layout.Bins.WidthMetres));

    /// <summary>
    /// Each pixel's lateness holds the offset's part along its ray. The part across it is a right triangle's short side, whose long side is
    /// what the array then measures, and whose hypotenuse is the camera's range.
    /// </summary>
    private float LateBins(Baseline baseline, double rangeMetres)
    {
        double along = baseline.AheadMetres(baseline.Middle.X, baseline.Middle.Y), length = baseline.LengthMetres;
        double measuredMetres = Math.Sqrt((rangeMetres * rangeMetres) - (length * length) + (along * along));
        return (float)((measuredMetres - rangeMetres) / layout.Bins.WidthMetres);
    }
}
