using System.Numerics;
using SpadFast.Engine.Sizes;

namespace SpadFast.Engine.Simulation;

/// <summary>
/// Where the camera's pixels and the array's look in a scene. A scene is drawn for an ideal camera: one at the same place and with the
/// same focal length, but with no distortion. The lens is worked out here on its own, so that it checks the engine's.
/// </summary>
internal sealed class RigOptics
{
    private const int LensSteps = 20, ParallaxTrials = 8;

    private readonly SensorDescription sensor;
    private readonly CameraLens lens;
    private readonly Vector2 focal, centre;
    private readonly Vector3 arrayPlace;
    private readonly bool distorts;

    // The array's view of things far away, in the scene. With a lens it is projective, as a pinhole's is.
    private readonly ArrayFootprint footprint;
    private readonly Projection? arrayToScene;

    public RigOptics(SensorDescription sensor)
    {
        (this.sensor, lens, footprint) = (sensor, sensor.Lens ?? default, ArrayFootprint.Of(sensor));
        if (sensor.Lens is null)
        {
            return;
        }

        (focal, centre) = (new((float)lens.FocalX, (float)lens.FocalY), new((float)lens.CentreX + 0.5f, (float)lens.CentreY + 0.5f));
        arrayPlace = new((float)sensor.ArrayOffsetMetres.X, (float)sensor.ArrayOffsetMetres.Y, (float)sensor.ArrayOffsetMetres.Z);
        distorts = (lens.K1, lens.K2, lens.P1, lens.P2, lens.K3) != (0, 0, 0, 0, 0);
        footprint = new(ToScene(footprint.Origin), ToScene(footprint.RowEnd), ToScene(footprint.Opposite), ToScene(footprint.ColumnEnd));
        arrayToScene = new Outline(footprint.ToCorners()).From(1, 1);
    }

    /// <summary>Whether each corner of the guide and the array shows some direction. Strong distortion folds them over.</summary>
    public bool IsUsable => footprint.IsConvex && Array.TrueForAll(
        [Vector2.Zero, new(sensor.GuideWidth, 0), new(0, sensor.GuideHeight), new(sensor.GuideWidth, sensor.GuideHeight)],
        (Vector2 corner) => !distorts || Vector2.Distance(ToGuide(ToScene(corner)), corner) < 0.05f);

    /// <summary>The angle across the array's columns, or null if the camera's focal length is not known.</summary>
    public double? ArrayDegrees => sensor.Lens is null
        ? null
        : double.RadiansToDegrees(2 * Math.Atan(Vector2.Distance(footprint.Origin / focal, footprint.RowEnd / focal) / 2));

    /// <summary>What the camera sees at each point of its guide.</summary>
    public SceneView ThroughLens(SceneView view) => !distorts ? view : (x, y) =>
    {
        Vector2 point = ToScene(new Vector2(x, y));
        return view(point.X, point.Y);
    };

    /// <summary>What the array sees at fractions of the way along a row and down a column. The depth is range from the array.</summary>
    public Surface FromArray(SceneView view, float across, float down)
    {
        Vector2 point = arrayToScene?.Apply(across, down) is var (x, y) ? new Vector2(x, y) : footprint.ToGuide(across, down);
        return arrayPlace == Vector3.Zero ? view(point.X, point.Y) : WithParallax(view, Ray(point));
    }

    /// <summary>Whether a surface at that point of the guide and that range from the camera is within the array's view.</summary>
    public bool ArraySees(Vector2 guidePoint, float metres)
    {
        Vector2 point = ToScene(guidePoint);
        return (sensor.Corners is null && sensor.Lens is null)
            || footprint.Contains(arrayPlace == Vector3.Zero ? point : Project((metres * Ray(point)) - arrayPlace));
    }

    private Vector2 ToGuide(Vector2 scenePoint) => centre + (focal * Distorted((scenePoint - centre) / focal));

    private Vector2 ToScene(Vector2 guidePoint)
    {
        if (!distorts)
        {
            return guidePoint;
        }

        Vector2 seen = (guidePoint - centre) / focal, ideal = seen;
        for (int step = 0; step < LensSteps; step++)
        {
            ideal += seen - Distorted(ideal);
        }

        return centre + (focal * ideal);
    }

    /// <summary>OpenCV's model, for a direction given as (x / z, y / z).</summary>
    private Vector2 Distorted(Vector2 ideal)
    {
        double x = ideal.X, y = ideal.Y, square = ideal.LengthSquared();
        double radial = 1 + (square * (lens.K1 + (square * (lens.K2 + (square * lens.K3)))));
        return new Vector2(
            (float)((x * radial) + (2 * lens.P1 * x * y) + (lens.P2 * (square + (2 * x * x)))),
            (float)((y * radial) + (2 * lens.P2 * x * y) + (lens.P1 * (square + (2 * y * y)))));
    }

    private Vector3 Ray(Vector2 scenePoint) => Vector3.Normalize(new Vector3((scenePoint - centre) / focal, 1));

    private Vector2 Project(Vector3 point) => centre + (focal * new Vector2(point.X, point.Y) / point.Z);

    /// <summary>
    /// A scene knows only what the camera sees. So points along the array's ray are looked up in the camera's view, and the nearest surface
    /// that really lies on the ray wins. Where the array sees behind an object, it gets the farthest surface that was met.
    /// </summary>
    private Surface WithParallax(SceneView view, Vector3 ray)
    {
        float span = (float)(sensor.Bins * sensor.BinWidthMetres), nearest = (float)Math.Max(sensor.RangeOffsetMetres, 0) + (span / 10);
        float along = Vector3.Dot(arrayPlace, ray);
        Surface At(float metres)
        {
            Vector2 point = Project(arrayPlace + (metres * ray));
            Surface seen = view(point.X, point.Y);
            float square = (seen.DepthMetres * seen.DepthMetres) - arrayPlace.LengthSquared() + (along * along);
            return seen with { DepthMetres = MathF.Sqrt(square) - along };
        }

        Surface? hit = null, farthest = null;
        for (int trial = 0; trial < ParallaxTrials; trial++)
        {
            // Even steps in the inverse of range are even steps across the picture.
            Surface guess = At(1 / float.Lerp(1 / nearest, 1 / (nearest + span), trial / (ParallaxTrials - 1f)));
            Surface there = float.IsNaN(guess.DepthMetres) ? guess : At(guess.DepthMetres);
            bool onRay = Math.Abs(there.DepthMetres - guess.DepthMetres) < 0.02f * span;
            hit = onRay && !(there.DepthMetres >= hit?.DepthMetres) ? there : hit;
            farthest = farthest is { } far && (float.IsNaN(far.DepthMetres) || guess.DepthMetres <= far.DepthMetres) ? far : guess;
        }

        return hit ?? farthest!.Value;
    }
}
