using System.Numerics;

namespace SpadFast.Engine.Simulation;

/// <summary>A furnished room in true perspective, seen by a moving camera, and scaled to lie inside a sensor's range.</summary>
internal sealed class RoomScene : IScene
{
    /// <summary>Half the view's longer side at 1 m, for a sensor that names no lens. It makes a field of view of 53 degrees.</summary>
    private const float UsualSpread = 0.5f;

    /// <summary>The range in the unscaled room that falls on the sensor's last bin. Far corners lie nearer than this.</summary>
    private const float FarthestMetres = 1.5f * Places.BackMetres;

    private readonly World world;
    private readonly Vector2 middlePixels;
    private readonly float focalPixels, offsetMetres, scale;

    /// <summary>The seed chooses the room, and the speed across the guide sets the pace of all that moves.</summary>
    public RoomScene(SimulationOptions options)
    {
        SensorDescription sensor = options.Sensor;
        middlePixels = new Vector2(sensor.GuideWidth, sensor.GuideHeight) / 2;
        (focalPixels, offsetMetres) = (FocalPixels(sensor), (float)options.NearestMetres);
        scale = Math.Min((float)(sensor.Bins * sensor.BinWidthMetres) / FarthestMetres, 1);
        float pace = (float)double.Hypot(options.ResolvedSpeed.XPixels, options.ResolvedSpeed.YPixels) / sensor.GuideWidth;
        float spread = Math.Max(middlePixels.X, middlePixels.Y) / focalPixels;
        world = new Places(new Dice(options.Seed), spread, pace).Make(options.Sky ? PlaceKind.Outdoors : PlaceKind.Room);
    }

    public bool IsInColour => true;

    public static float FocalPixels(SensorDescription sensor) =>
        (float?)sensor.Lens?.FocalX ?? (Math.Max(sensor.GuideWidth, sensor.GuideHeight) / (2 * UsualSpread));

    public SceneView At(double periods) => View(periods, lit: false);

    public SceneView PictureAt(double periods) => View(periods, lit: true);

    private SceneView View(double periods, bool lit)
    {
        var tracer = new RayTracer(world, periods);
        return (x, y) =>
        {
            Sight sight = tracer.Look((x - middlePixels.X) / focalPixels, (y - middlePixels.Y) / focalPixels, lit);

            // A camera's tone curve is near the square root.
            Vector3 shown = Vector3.SquareRoot(Vector3.Min(sight.Colour, Vector3.One));
            float brightness = Vector3.Sum(shown) / 3, returned = sight.Reflectivity * (0.3f + (0.7f * sight.Facing));
            return new Surface(brightness, returned, offsetMetres + (scale * sight.RangeMetres), shown - new Vector3(brightness));
        };
    }
}
