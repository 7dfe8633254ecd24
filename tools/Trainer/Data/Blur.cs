using System.Numerics;

namespace SpadFast.Trainer.Data;

internal static class Blur
{
    /// <summary>A Gaussian blur of a square picture, in place.</summary>
    public static void Apply(Vector3[] picture, int side, float sigmaPixels)
    {
        int radius = (int)Math.Ceiling(2.5 * sigmaPixels);
        float[] taps = [.. Enumerable.Range(0, radius + 1).Select(tap => MathF.Exp(-0.5f * tap * tap / (sigmaPixels * sigmaPixels)))];
        var turned = new Vector3[picture.Length];
        AlongRowsAndTurn(picture, turned, side, taps);
        AlongRowsAndTurn(turned, picture, side, taps);
    }

    private static void AlongRowsAndTurn(Vector3[] source, Vector3[] target, int side, float[] taps)
    {
        for (int y = 0; y < side; y++)
        {
            for (int x = 0; x < side; x++)
            {
                (Vector3 sum, float weight) = (default, 0);
                for (int other = Math.Max(x - taps.Length + 1, 0); other < Math.Min(x + taps.Length, side); other++)
                {
                    float tap = taps[Math.Abs(other - x)];
                    (sum, weight) = (sum + (tap * source[(y * side) + other]), weight + tap);
                }

                target[(x * side) + y] = sum / weight;
            }
        }
    }
}
