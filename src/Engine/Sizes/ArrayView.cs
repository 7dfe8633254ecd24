namespace SpadFast.Engine.Sizes;

/// <summary>
/// Where the array looks in the guide, for things far away. The array is a pinhole, so its cells are a projective image of the camera's
/// rays. A lens that distorts is part of the maps between cells and guide, and no photon is resampled for it.
/// </summary>
internal sealed class ArrayView
{
    private readonly Outline inGuide;
    private readonly Outline? inRays;

    /// <summary>Its maps are those of grids that tile the array and these margins.</summary>
    public ArrayView(SensorDescription sensor, Margins margins = default)
    {
        SensorCorners corners = CornersOf(sensor);
        (GuidePoint a, GuidePoint b, GuidePoint c, GuidePoint d) = corners;
        Across = new GuidePoint((b.X - a.X + c.X - d.X) / (2 * sensor.Columns), (b.Y - a.Y + c.Y - d.Y) / (2 * sensor.Columns));
        Down = new GuidePoint((d.X - a.X + c.X - b.X) / (2 * sensor.Rows), (d.Y - a.Y + c.Y - b.Y) / (2 * sensor.Rows));
        inGuide = new Outline(corners).With(margins, sensor.Columns, sensor.Rows);
        if (sensor.Lens is CameraLens camera)
        {
            Lens = Lens.Of(camera, sensor.GuideWidth, sensor.GuideHeight);
            inRays = new Outline(new SensorCorners(RayOf(a), RayOf(b), RayOf(c), RayOf(d))).With(margins, sensor.Columns, sensor.Rows);
            if (!inRays.IsConvex)
            {
                throw new InvalidInputException("The sensor corners do not outline a convex shape once the camera's distortion is undone.");
            }
        }
    }

    /// <summary>The mean step in the guide from one array pixel to the next in its row.</summary>
    public GuidePoint Across { get; }

    /// <summary>The mean step to the next in its column.</summary>
    public GuidePoint Down { get; }

    /// <summary>Guide pixels along the longer side of an array pixel.</summary>
    public double Ratio => Math.Max(double.Hypot(Across.X, Across.Y), double.Hypot(Down.X, Down.Y));

    private Lens Lens { get; }

    private Outline InRays => inRays ?? throw new InvalidOperationException("Rays need the camera's lens.");

    public static SensorCorners CornersOf(SensorDescription sensor) =>
        sensor.Corners ?? new(new(0, 0), new(sensor.GuideWidth, 0), new(sensor.GuideWidth, sensor.GuideHeight), new(0, sensor.GuideHeight));

    public Projection CellsToGuide(CellGrid grid) =>
        Lens.Distorts ? CellsToRays(grid) with { LensPlace = Projection.LensAtTarget, Lens = Lens } : inGuide.From(grid.Width, grid.Height);

    public Projection GuideToCells(CellGrid grid) =>
        Lens.Distorts ? RaysToCells(grid) with { LensPlace = Projection.LensAtSource, Lens = Lens } : inGuide.To(grid.Width, grid.Height);

    /// <summary>To the direction in which a cell looks, as (x / z, y / z) in the camera's frame. The sensor must have a lens.</summary>
    public Projection CellsToRays(CellGrid grid) => InRays.From(grid.Width, grid.Height);

    /// <summary>The inverse of <see cref="CellsToRays"/>.</summary>
    public Projection RaysToCells(CellGrid grid) => InRays.To(grid.Width, grid.Height);

    private GuidePoint RayOf(GuidePoint corner)
    {
        (float x, float y) = Lens.Patient().ToRay((float)corner.X, (float)corner.Y);
        return new GuidePoint(x, y);
    }
}
