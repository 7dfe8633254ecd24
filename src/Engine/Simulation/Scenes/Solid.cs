using System.Numerics;

namespace SpadFast.Engine.Simulation;

/// <summary>The outlines that objects have.</summary>
internal enum Shape
{
    Ball,
    Gear,
    Star,
    Ring,
    Box,
    Rod,
}

/// <summary>A painted object. Its laser reflectivity has a gain that its brightness does not tell.</summary>
internal sealed record Solid(Shape Shape, float RadiusPixels, float ReliefMetres, float Paint, float LaserGain, float GrainShift)
{
    public static Solid Random(Shape shape, float radiusPixels, float reliefMetres, ref SeededRandom random)
    {
        float paint = random.Between(0.45, 0.9), laserGain = random.Between(0.5, 1), grainShift = random.Between(0, 256);
        return new Solid(shape, radiusPixels, reliefMetres, paint, laserGain, grainShift);
    }

    /// <summary>The surface at a guide point, or null beside the object.</summary>
    public Surface? Hit(in Pose pose, float x, float y)
    {
        Vector2 offset = (new Vector2(x, y) - pose.Centre) / RadiusPixels;
        if (offset.LengthSquared() >= 1)
        {
            return null;
        }

        float u = (offset.X * pose.Cos) + (offset.Y * pose.Sin), v = (offset.Y * pose.Cos) - (offset.X * pose.Sin);
        float height = Height(u, v, offset.Length());
        if (float.IsNaN(height))
        {
            return null;
        }

        float stripe = Shape == Shape.Ball && ((int)MathF.Floor(2.5f * u / (1 + (0.6f * height))) & 1) == 0 ? 0.75f : 1;
        float shade = 0.72f + (0.33f * height) + (0.2f * Grain.At(GrainShift + (28 * u), 28 * v));
        float brightness = Math.Clamp(Paint * stripe * shade, 0.02f, 1);
        return new Surface(brightness, LaserGain * (0.25f + (0.75f * brightness)), pose.DepthMetres - (ReliefMetres * height));
    }

    /// <summary>How far the point (u, v) of the unit disc stands out, 0 to 1, or NaN if it is not part of the shape.</summary>
    private float Height(float u, float v, float radius)
    {
        switch (Shape)
        {
            case Shape.Ball:
                return MathF.Sqrt(1 - (radius * radius));
            case Shape.Gear:
                bool withinTeeth = radius < 0.76f || MathF.Cos(9 * MathF.Atan2(v, u)) > (4 * (radius - 0.86f));
                return radius > 0.24f && withinTeeth ? 0.5f + (0.4f * u) : float.NaN;
            case Shape.Star:
                float fromTip = MathF.Abs(MathF.IEEERemainder(MathF.Atan2(v, u), MathF.Tau / 5));
                float peak = 1 - (radius * (MathF.Cos(fromTip) + (2.1f * MathF.Sin(fromTip))));
                return peak > 0 ? peak : float.NaN;
            case Shape.Ring:
                float across = (radius - 0.76f) / 0.24f;
                return across > -1 ? (0.4f * MathF.Sqrt(Math.Max(0, 1 - (across * across)))) + 0.3f + (0.3f * v) : float.NaN;
            case Shape.Box:
                return MathF.Abs(u) < 0.75f && MathF.Abs(v) < 0.62f ? 1 - MathF.Abs(u - 0.2f) : float.NaN;
            default:
                return MathF.Abs(v) < 0.06f ? 0.5f + (0.5f * u) : float.NaN;
        }
    }
}

/// <summary>Where a solid is, and how it is turned.</summary>
internal readonly record struct Pose(Vector2 Centre, float DepthMetres, float Cos, float Sin)
{
    public Pose(Vector2 centre, float depthMetres, double radians)
        : this(centre, depthMetres, (float)Math.Cos(radians), (float)Math.Sin(radians))
    {
    }
}
