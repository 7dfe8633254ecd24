using SpadFast.Engine;
using SpadFast.Engine.Sizes;

namespace SpadFast.Tests.Operations;

internal sealed partial class Cases
{
    /// <summary>
    /// From an image to one that shows the same; a mirrored, narrower view; a turned one in perspective; one taken through a lens; or
    /// from one taken through a lens.
    /// </summary>
    private Projection View(int width, int height, int targetWidth, int targetHeight)
    {
        float x = (float)targetWidth / width, y = (float)targetHeight / height;
        Projection turned = new(
            0.09f * x, 0.93f * targetWidth / height, -0.031f * targetWidth,
            1.07f * targetHeight / width, 0.05f * y, 0.013f * targetHeight,
            0.11f / width, -0.07f / height);
        Projection toRays = new(1.31f / width, 0.02f / height, -0.67f, 0, 1.13f / height, -0.59f, 0, 0);
        Projection fromRays = new(0.79f * targetWidth, 0, 0.51f * targetWidth, 0, 0.93f * targetHeight, 0.47f * targetHeight, 0.03f, 0);
        return Pick(
            Projection.Scale(x, y),
            new(-1.31f * x, 0, 1.17f * targetWidth, 0, 0.83f * y, 0.11f * targetHeight, 0, 0),
            turned,
            toRays with { LensPlace = Projection.LensAtTarget, Lens = Barrel(targetWidth, targetHeight) },
            fromRays with { LensPlace = Projection.LensAtSource, Lens = Barrel(width, height) });
    }

    private static Lens Barrel(int width, int height)
    {
        var camera = new CameraLens(0.91 * width, 1.07 * height, 0.48 * width, 0.49 * height, -0.25, 0.08, 0.004, -0.003, -0.01);
        return Lens.Of(camera, width, height);
    }
}
