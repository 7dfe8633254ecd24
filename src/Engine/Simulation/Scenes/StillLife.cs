using System.Numerics;

namespace SpadFast.Engine.Simulation;

/// <summary>Paints the picture of the shift scene: objects of many sizes, thin rods among them, at about 2 m of depths.</summary>
internal static class StillLife
{
    private const int Grid = 5;

    public static SlidingScene Create(SimulationOptions options)
    {
        // A margin of a quarter on each side holds the paper's six periods of motion.
        int marginX = options.Sensor.GuideWidth / 4, marginY = options.Sensor.GuideHeight / 4;
        int width = options.Sensor.GuideWidth + (2 * marginX), height = options.Sensor.GuideHeight + (2 * marginY);
        var room = new Room(options);
        var picture = new Surface[width * height];
        for (int pixel = 0; pixel < picture.Length; pixel++)
        {
            picture[pixel] = room.Backdrop((pixel % width) + 0.5f - marginX, (pixel / width) + 0.5f - marginY);
        }

        var random = new SeededRandom(options.Seed, RandomStream.Layout);
        Shape[] shapes = Enum.GetValues<Shape>();
        for (int index = 0; index < Grid * Grid; index++)
        {
            Shape shape = shapes[(index + (index / Grid * 2)) % shapes.Length];
            float radius = room.SizePixels * random.Between(0.08, 0.17) * (shape == Shape.Rod ? 2 : 1);
            float column = (index % Grid) + random.Between(0.15, 0.85), row = (index / Grid) + random.Between(0.15, 0.85);
            Vector2 centre = new Vector2(column * width, row * height) / Grid;
            var pose = new Pose(centre, room.Metres(random.Between(0.42, 0.64)), random.Between(0, Math.Tau));
            Paint(picture, width, Solid.Random(shape, radius, 0.03f * room.SpanMetres, ref random), pose);
        }

        return new SlidingScene(picture, width, options, (marginX, marginY), picturePerGuidePixel: 1);
    }

    private static void Paint(Surface[] picture, int width, Solid solid, Pose pose)
    {
        Vector2 low = Vector2.Max(Vector2.Zero, pose.Centre - new Vector2(solid.RadiusPixels));
        Vector2 high = Vector2.Min(new Vector2(width, picture.Length / width), pose.Centre + new Vector2(solid.RadiusPixels));
        for (int y = (int)low.Y; y < high.Y; y++)
        {
            for (int x = (int)low.X; x < high.X; x++)
            {
                if (solid.Hit(pose, x + 0.5f, y + 0.5f) is { } hit && !(hit.DepthMetres >= picture[(y * width) + x].DepthMetres))
                {
                    picture[(y * width) + x] = hit;
                }
            }
        }
    }
}
