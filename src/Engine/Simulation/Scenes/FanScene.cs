namespace SpadFast.Engine.Simulation;

/// <summary>Four pitched blades on a hub and a stand. The speed across the image is that of the blades' tips.</summary>
internal sealed class FanScene(SimulationOptions options) : IScene
{
    private const int Blades = 4;

    private readonly Room room = new(options);
    private readonly SceneSpeed speed = options.ResolvedSpeed;
    private readonly float radiusPixels = 0.44f * Math.Min(options.Sensor.GuideWidth, options.Sensor.GuideHeight);
    private readonly float centreX = 0.46f * options.Sensor.GuideWidth;
    private readonly float centreY = 0.48f * options.Sensor.GuideHeight;
    private readonly float startRadians = new SeededRandom(options.Seed, RandomStream.Layout).Between(0, Math.Tau);

    public SceneView At(double periods)
    {
        double radians = startRadians + (periods * double.Hypot(speed.XPixels, speed.YPixels) / radiusPixels);
        float cos = (float)Math.Cos(radians), sin = (float)Math.Sin(radians);
        float hubMetres = Room.Bounce(room.Metres(0.4f) + (speed.ZMetres * periods), room.Metres(0.2f), room.Metres(0.52f));
        return (x, y) =>
        {
            float right = (x - centreX) / radiusPixels, down = (y - centreY) / radiusPixels;
            float radius = MathF.Sqrt((right * right) + (down * down));
            if (radius < 1)
            {
                float u = (right * cos) + (down * sin), v = (down * cos) - (right * sin), grain = 0.12f * Grain.At(50 * u, 50 * v);
                if (radius < 0.2f)
                {
                    return Painted(0.6f + grain, hubMetres - (0.06f * room.SpanMetres * (1 - (8 * radius * radius))));
                }

                float across = MathF.IEEERemainder(MathF.Atan2(v, u) - (0.5f * radius), MathF.Tau / Blades);
                if (MathF.Abs(across) < 0.5f * MathF.Sqrt(1 - MathF.Pow(radius, 8)))
                {
                    return Painted(0.78f + (0.15f * across) + grain, hubMetres + (0.06f * room.SpanMetres * across));
                }
            }

            return down > 0 && MathF.Abs(right) < 0.08f ? Painted(0.12f, hubMetres + (0.1f * room.SpanMetres)) : room.Backdrop(x, y);
        };
    }

    private static Surface Painted(float brightness, float depthMetres) =>
        new(Math.Min(1, brightness), Math.Min(1, 0.2f + (0.7f * brightness)), depthMetres);
}
