using System.Numerics;
using SpadFast.Engine.Sizes;

namespace SpadFast.Engine.Registration;

/// <summary>
/// The guide as a camera with no distortion would have taken it, where the array's outline has straight sides. Registration works in the
/// pixels of this picture. With no distortion it is the guide itself.
/// </summary>
internal sealed class PinholeFrame
{
    /// <summary>
    /// A strong lens stretches the guide's corners far out. The picture takes in this much more than the guide, at each side.
    /// </summary>
    private const float MostMargin = 0.2f;

    private readonly Lens lens;

    public PinholeFrame(SensorDescription sensor)
    {
        var guide = new Vector2(sensor.GuideWidth, sensor.GuideHeight);
        lens = sensor.Lens is CameraLens camera ? Lens.Of(camera, sensor.GuideWidth, sensor.GuideHeight) : default;
        (Size, Focal, Axis) = (guide, new Vector2(lens.FocalX, lens.FocalY), new Vector2(lens.CentreX, lens.CentreY));
        if (lens.Distorts)
        {
            Vector2[] points = [.. Enumerable.Range(0, 9).Select(point => FromGuide(guide * new Vector2(point % 3, point / 3) / 2))];
            Vector2 low = Vector2.Max(points.Aggregate(Vector2.Min), -MostMargin * guide);
            Vector2 high = Vector2.Min(points.Aggregate(Vector2.Max), (1 + MostMargin) * guide);
            (Size, Axis) = (Vector2.Max(high - low, Vector2.One), Axis - low);
        }
    }

    /// <summary>(width, height).</summary>
    public Vector2 Size { get; }

    /// <summary>In pixels, or 0 if the lens is not known.</summary>
    public Vector2 Focal { get; }

    /// <summary>The pixel that looks straight ahead, if the lens is known.</summary>
    public Vector2 Axis { get; }

    /// <summary>(x / z, y / z) in the camera's frame.</summary>
    public Vector2 ToRay(Vector2 point) => (point - Axis) / Focal;

    public Vector2 FromRay(Vector2 ray) => (ray * Focal) + Axis;

    public Vector2 ToGuide(Vector2 point) => lens.Distorts ? Pair(lens.ToPixel(ToRay(point).X, ToRay(point).Y)) : point;

    public Vector2 FromGuide(Vector2 pixel) => lens.Distorts ? FromRay(Pair(lens.Patient().ToRay(pixel.X, pixel.Y))) : pixel;

    private static Vector2 Pair((float X, float Y) point) => new(point.X, point.Y);
}
