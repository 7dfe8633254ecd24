namespace SpadFast.Engine.Simulation;

/// <summary>The room that built-in scenes are set in, fitted to a sensor's view and range.</summary>
/// <remarks>Distances are fractions of that range. Where ranges wrap, it starts at the nearest true range.</remarks>
internal sealed class Room(SimulationOptions options)
{
    private readonly float width = options.Sensor.GuideWidth;
    private readonly float height = options.Sensor.GuideHeight;
    private readonly float grainShift = new SeededRandom(options.Seed, RandomStream.Texture).Between(0, 256);
    private readonly float offsetMetres = (float)options.NearestMetres;
    private readonly bool sky = options.Sky;

    /// <summary>The depth of the room: the sensor's range, or 6 m of a longer one.</summary>
    public float SpanMetres { get; } = (float)Math.Min(6, options.Sensor.Bins * options.Sensor.BinWidthMetres);

    /// <summary>The side of a square with the guide's area, which sets the size of things.</summary>
    public float SizePixels { get; } = MathF.Sqrt((float)options.Sensor.GuideWidth * options.Sensor.GuideHeight);

    /// <summary>Goes back and forth between the limits, so that a scene stays in view for any length of time.</summary>
    public static float Bounce(double position, double low, double high)
    {
        double length = high - low;
        return (float)(length > 0 ? low + Math.Abs(Math.IEEERemainder(position - low, 2 * length)) : low);
    }

    public float Metres(float fraction) => offsetMetres + (fraction * SpanMetres);

    /// <summary>A slanted brick wall and a tiled floor, at fractions 0.62 to 0.8 of the range.</summary>
    public Surface Backdrop(float x, float y)
    {
        const float Horizon = 0.72f;
        float across = Math.Clamp(x / width, -0.5f, 1.5f), down = y / height, u = x / SizePixels, v = y / SizePixels;
        float grain = Grain.At(grainShift + (200 * u), 200 * v), wall = 0.76f + (0.03f * across);
        if (sky && down < 0.25f)
        {
            return new Surface(0.92f + (0.02f * grain), 0, float.NaN);
        }

        float brightness, fraction = wall;
        if (down < Horizon)
        {
            float course = MathF.Floor(14 * v), along = (6 * u) + (0.5f * course), brick = MathF.Floor(along);
            bool mortar = (14 * v) - course < 0.09f || along - brick < 0.04f;
            brightness = (mortar ? 0.42f : 0.27f + (0.09f * Grain.At(grainShift + (37 * brick), 53 * course))) + (0.1f * grain);
        }
        else
        {
            float nearness = Math.Min(down - Horizon, 0.4f) / 0.4f, distance = 1 / (0.5f + ((down - Horizon) / 0.4f));
            bool dark = ((int)(MathF.Floor(7 * (u - (0.5f * width / SizePixels)) * distance) + MathF.Floor(4 * distance)) & 1) == 0;
            (brightness, fraction) = ((dark ? 0.36f : 0.5f) + (0.08f * grain), wall - (0.12f * nearness));
        }

        return new Surface(brightness, 0.2f + (0.6f * brightness), Metres(fraction));
    }
}
