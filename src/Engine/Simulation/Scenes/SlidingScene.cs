namespace SpadFast.Engine.Simulation;

/// <summary>A still picture with depth that moves as a whole. Past its edges it is mirrored.</summary>
internal sealed class SlidingScene : IScene
{
    private readonly Surface[] picture;
    private readonly int width;
    private readonly int height;
    private readonly SceneSpeed speed;
    private readonly (double X, double Y) start;
    private readonly float picturePerGuidePixel;
    private readonly double periodsToTurn;

    /// <summary>The picture is [y, x], and <paramref name="start"/> is its point under the guide's first corner at time 0.</summary>
    public SlidingScene(Surface[] picture, int width, SimulationOptions options, (double X, double Y) start, float picturePerGuidePixel)
    {
        (this.picture, this.width, height, speed) = (picture, width, picture.Length / width, options.ResolvedSpeed);
        (this.start, this.picturePerGuidePixel) = (start, picturePerGuidePixel);

        // Range motion turns round at a guide before any surface would leave the sensor's range.
        SensorDescription sensor = options.Sensor;
        IEnumerable<float> depths = picture.Select(surface => surface.DepthMetres).Where(float.IsFinite).DefaultIfEmpty();
        double roomMetres = speed.ZMetres > 0
            ? options.NearestMetres + ((sensor.Bins - 1) * sensor.BinWidthMetres) - depths.Max()
            : depths.Min() - options.NearestMetres;
        double travelMetres = roomMetres - (2 * sensor.PulseSigmaMetres);
        periodsToTurn = speed.ZMetres == 0 ? 1 : Math.Max(1, Math.Floor(travelMetres / Math.Abs(speed.ZMetres)));
    }

    public SceneView At(double periods)
    {
        float left = (float)Math.IEEERemainder(start.X - (speed.XPixels * periods * picturePerGuidePixel), 2 * width);
        float top = (float)Math.IEEERemainder(start.Y - (speed.YPixels * periods * picturePerGuidePixel), 2 * height);
        float awayMetres = (float)speed.ZMetres * Room.Bounce(periods, 0, periodsToTurn);
        return (x, y) =>
        {
            (int x0, int x1, float right) = Neighbours(left + (x * picturePerGuidePixel), width);
            (int y0, int y1, float down) = Neighbours(top + (y * picturePerGuidePixel), height);
            float brightness = float.Lerp(
                float.Lerp(picture[(y0 * width) + x0].Brightness, picture[(y0 * width) + x1].Brightness, right),
                float.Lerp(picture[(y1 * width) + x0].Brightness, picture[(y1 * width) + x1].Brightness, right),
                down);

            // Depth is never interpolated: that would put points between two surfaces.
            Surface nearest = picture[((down < 0.5f ? y0 : y1) * width) + (right < 0.5f ? x0 : x1)];
            return new Surface(brightness, nearest.Reflectivity, nearest.DepthMetres + awayMetres);
        };
    }

    private static (int Before, int After, float Fraction) Neighbours(float position, int length)
    {
        float mirrored = MathF.Abs(position - (2 * length * MathF.Round(position / (2 * length))));
        float centre = Math.Clamp(mirrored - 0.5f, 0, length - 1);
        return ((int)centre, Math.Min((int)centre + 1, length - 1), centre - (int)centre);
    }
}
