using System.Numerics;

namespace SpadFast.Engine.Sizes;

/// <summary>
/// The geometry of an array that does not stand where the camera does. Places are in array pixels from the array's outer corner, and a
/// direction from the camera is named by the place at which the array would see it if it were far away.
/// </summary>
internal sealed class Baseline
{
    /// <summary>The cells reach as far as the array's view does at this many baselines. Nearer things lose a strip at one side.</summary>
    private const float CoveredBaselines = 6;

    /// <summary>And no margin is wider than this fraction of the array.</summary>
    private const float WidestMarginFraction = 0.5f;

    private readonly SensorDescription sensor;
    private readonly Projection toRays, fromRays, fromGuide;
    private readonly Vector3 offset;

    private Baseline(SensorDescription sensor)
    {
        var view = new ArrayView(sensor);
        var pixels = new CellGrid(sensor.Rows, sensor.Columns, 1);
        this.sensor = sensor;
        (toRays, fromRays, fromGuide) = (view.CellsToRays(pixels), view.RaysToCells(pixels), view.GuideToCells(pixels));
        offset = new((float)sensor.ArrayOffsetMetres.X, (float)sensor.ArrayOffsetMetres.Y, (float)sensor.ArrayOffsetMetres.Z);
    }

    public float LengthMetres => offset.Length();

    public Vector2 Middle => new(sensor.Columns / 2f, sensor.Rows / 2f);

    public Vector2[] Corners => [new(0, 0), new(sensor.Columns, 0), new(sensor.Columns, sensor.Rows), new(0, sensor.Rows)];

    /// <summary>Null if the two sensors stand at one point.</summary>
    public static Baseline? Of(SensorDescription sensor) => sensor.ArrayOffsetMetres == default ? null : new Baseline(sensor);

    /// <summary>How far the cells must reach beyond the array's outline, to hold the near things that it sees there.</summary>
    public static Margins MarginsOf(SensorDescription sensor, RangeBins bins) => Of(sensor)?.Beyond(bins) ?? default;

    /// <summary>How far the array stands ahead of the camera, along the ray of that place.</summary>
    public float AheadMetres(float column, float row) => Vector3.Dot(Ray(new(column, row)), offset);

    /// <summary>Where the array sees a point in that direction and at that range from the camera, less the direction's own place.</summary>
    public Vector2 Displacement(Vector2 direction, float rangeMetres) => Place((rangeMetres * Ray(direction)) - offset) - direction;

    private Margins Beyond(RangeBins bins)
    {
        float nearestMetres = Math.Max((float)bins.OffsetMetres, CoveredBaselines * LengthMetres);
        (Vector2 least, Vector2 most) = Bounds(Corners.Select(corner => Place(offset + (nearestMetres * Ray(corner)))));

        // Nothing outside the guide is shown. A lens may bend its sides outwards, so their middles count too.
        (Vector2 guideLeast, Vector2 guideMost) = Bounds(
            from across in Enumerable.Range(0, 3)
            from down in Enumerable.Range(0, 3)
            let place = fromGuide.Apply(across * sensor.GuideWidth / 2f, down * sensor.GuideHeight / 2f)
            select new Vector2(place.X, place.Y));
        (least, most) = (Vector2.Max(least, guideLeast), Vector2.Min(most, guideMost));
        return new(
            Whole(-least.X, sensor.Columns),
            Whole(-least.Y, sensor.Rows),
            Whole(most.X - sensor.Columns, sensor.Columns),
            Whole(most.Y - sensor.Rows, sensor.Rows));

        // A sliver of a tenth of a pixel is not worth a row of cells.
        static int Whole(float pixels, int side) => (int)Math.Ceiling(Math.Clamp(pixels - 0.1f, 0, WidestMarginFraction * side));

        static (Vector2, Vector2) Bounds(IEnumerable<Vector2> places) => (places.Aggregate(Vector2.Min), places.Aggregate(Vector2.Max));
    }

    private Vector3 Ray(Vector2 place)
    {
        (float x, float y) = toRays.Apply(place.X, place.Y);
        return Vector3.Normalize(new(x, y, 1));
    }

    private Vector2 Place(Vector3 point)
    {
        (float x, float y) = fromRays.Apply(point.X / point.Z, point.Y / point.Z);
        return new(x, y);
    }
}
