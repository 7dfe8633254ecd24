namespace SpadFast.Engine.Simulation;

/// <summary>The user's picture and its depth, as [y, x]. Reflectivity follows brightness, as in the paper.</summary>
internal sealed class DepthPicture
{
    private readonly Surface[] surfaces;
    private readonly int width;
    private readonly int height;

    /// <summary>Grey values of any scale. A depth of NaN is open sky.</summary>
    public DepthPicture(float[] grey, float[] depthMetres, int width)
    {
        float brightest = grey.Where(float.IsFinite).DefaultIfEmpty().Max();
        (this.width, height) = (width, grey.Length / width);
        surfaces = [.. grey.Zip(depthMetres, (level, depth) =>
        {
            float brightness = level > 0 && float.IsFinite(level) ? level / brightest : 0;
            return new Surface(brightness, float.IsNaN(depth) ? 0 : 0.1f + (0.9f * brightness), depth);
        })];
    }

    /// <summary>Gives each pixel that is not <paramref name="known"/> the value of the nearest one that is. At least one must be.</summary>
    public static void FillHoles(float[] values, int width, Func<float, bool> known)
    {
        bool[] filled = Array.ConvertAll(values, value => known(value));
        var front = new Queue<int>(Enumerable.Range(0, values.Length).Where(pixel => filled[pixel]));
        while (front.TryDequeue(out int pixel))
        {
            int left = pixel % width > 0 ? pixel - 1 : -1, right = (pixel + 1) % width > 0 ? pixel + 1 : -1;
            foreach (int next in (ReadOnlySpan<int>)[left, right, pixel - width, pixel + width])
            {
                if (next >= 0 && next < values.Length && !filled[next])
                {
                    (values[next], filled[next]) = (values[pixel], true);
                    front.Enqueue(next);
                }
            }
        }
    }

    /// <summary>The guide sees as much of the picture as leaves room for the motion, up to half a view of it.</summary>
    public SlidingScene Slide(SimulationOptions options)
    {
        int guideWidth = options.Sensor.GuideWidth, guideHeight = options.Sensor.GuideHeight, periods = Math.Max(1, options.Guides - 1);
        double travelX = Math.Clamp(options.ResolvedSpeed.XPixels * periods, -guideWidth / 2.0, guideWidth / 2.0);
        double travelY = Math.Clamp(options.ResolvedSpeed.YPixels * periods, -guideHeight / 2.0, guideHeight / 2.0);
        double zoom = Math.Min(width / (guideWidth + Math.Abs(travelX)), height / (guideHeight + Math.Abs(travelY)));
        int factor = Math.Max(1, (int)zoom);
        double startX = (width - (zoom * (guideWidth - travelX))) / (2 * factor);
        double startY = (height - (zoom * (guideHeight - travelY))) / (2 * factor);
        return new SlidingScene(Reduced(factor), width / factor, options, (startX, startY), (float)(zoom / factor));
    }

    /// <summary>A picture far finer than the guide would alias. Brightness is averaged, but depth is not.</summary>
    private Surface[] Reduced(int factor)
    {
        int columns = width / factor;
        var reduced = new Surface[columns * (height / factor)];
        for (int pixel = 0; pixel < reduced.Length; pixel++)
        {
            int first = ((pixel / columns * width) + (pixel % columns)) * factor;
            float sum = 0;
            for (int point = 0; point < factor * factor; point++)
            {
                sum += surfaces[first + (point / factor * width) + (point % factor)].Brightness;
            }

            reduced[pixel] = surfaces[first + (factor / 2 * (width + 1))] with { Brightness = sum / (factor * factor) };
        }

        return reduced;
    }
}
