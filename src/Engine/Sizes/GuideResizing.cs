namespace SpadFast.Engine.Sizes;

internal static class GuideResizing
{
    /// <summary>The same rig with its guide stretched to another size. The corners and the lens go with it.</summary>
    public static SensorDescription WithGuideSize(this SensorDescription sensor, int width, int height)
    {
        double across = (double)width / sensor.GuideWidth, down = (double)height / sensor.GuideHeight;
        GuidePoint Moved(GuidePoint point) => new(point.X * width / sensor.GuideWidth, point.Y * height / sensor.GuideHeight);
        return sensor with
        {
            GuideWidth = width,
            GuideHeight = height,
            Corners = sensor.Corners is var (a, b, c, d) ? new SensorCorners(Moved(a), Moved(b), Moved(c), Moved(d)) : null,
            Lens = sensor.Lens is not CameraLens lens ? null : lens with
            {
                FocalX = lens.FocalX * across,
                FocalY = lens.FocalY * down,
                CentreX = ((lens.CentreX + 0.5) * across) - 0.5,
                CentreY = ((lens.CentreY + 0.5) * down) - 0.5,
            },
        };
    }
}
