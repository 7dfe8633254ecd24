using System.Numerics;
using SpadFast.Engine;
using SpadFast.Engine.Simulation;

namespace SpadFast.Trainer.Data;

/// <summary>A camera with random blur, exposure and noise. A few are covered, broken or look at another scene.</summary>
internal sealed class RandomCamera
{
    private readonly Dice dice;
    private readonly Shoot shoot, seen;
    private readonly Func<Sight, Vector3> light;
    private readonly float blurPixels, shutterPeriods, flicker, gamma, noise, exposure, speckle;
    private readonly bool smoothsEdges;
    private float white;

    public RandomCamera(Dice dice, Shoot shoot, RandomArray array)
    {
        (this.dice, this.shoot) = (dice, shoot);
        seen = dice.Chance(0.025) ? new Shoot(dice) : shoot;

        bool active = shoot.GuideIsLaserLight, broken = dice.Chance(0.03);
        light = active ? sight => new Vector3(array.Returned(sight)) : sight => sight.Colour;
        Format = new GuideFormat(GuideValue.Byte, active || dice.Chance(0.42) ? 1 : 3);
        blurPixels = active ? shoot.SpotPixels : dice.Chance(0.8) ? dice.Between(0.3, 0.8) : dice.Scale(0.8, 2.5);
        shutterPeriods = shoot.Guides > 1 && dice.Chance(0.15) ? dice.Between(0.1, 0.6) : 0;
        flicker = dice.Chance(0.2) ? dice.Between(0, 0.07) : 0;
        gamma = active ? 1 : dice.Between(0.45, 1);
        noise = broken ? dice.OneOf(0f, 1f, 60f) : active ? dice.Scale(1, 10) : dice.Chance(0.8) ? dice.Scale(0.7, 3) : dice.Scale(3, 14);
        exposure = broken ? 0 : dice.Chance(0.8) ? dice.Between(0.6, 1) : dice.Scale(0.15, 1.8);
        speckle = active ? dice.Scale(0.08, 0.35) * blurPixels * 2 : dice.Chance(0.1) ? dice.Scale(0.05, 0.4) : 0;
        smoothsEdges = shutterPeriods > 0 || dice.Chance(0.7);
    }

    public GuideFormat Format { get; }

    /// <summary>[y, x, channel].</summary>
    public byte[] Take(double periods)
    {
        Vector3[] picture = Render(periods);
        white = white > 0 ? white : Math.Max(picture.Where((_, pixel) => pixel % 61 == 0).Max(Vector3.Sum) / 3, 1e-6f);
        for (int pixel = 0; speckle > 0 && pixel < picture.Length; pixel++)
        {
            picture[pixel] *= 1 + (speckle * dice.Normal());
        }

        Blur.Apply(picture, shoot.GuideSide, blurPixels);
        float gain = exposure * MathF.Exp(flicker * dice.Normal()) / white, pedestal = exposure == 0 ? 2 * noise : 0;
        const int Levels = 4096;
        float[] curve = [.. Enumerable.Range(0, Levels + 1).Select(level => 255 * MathF.Pow((float)level / Levels, gamma))];
        var values = new byte[picture.Length * Format.Channels];
        for (int pixel = 0; pixel < picture.Length; pixel++)
        {
            Vector3 levels = Vector3.Clamp(picture[pixel] * gain, Vector3.Zero, Vector3.One) * Levels;
            var shown = new Vector3(curve[(int)levels.X], curve[(int)levels.Y], curve[(int)levels.Z]);
            for (int channel = 0; channel < Format.Channels; channel++)
            {
                float value = (Format.Channels == 1 ? Vector3.Sum(shown) / 3 : shown[channel]) + pedestal + (noise * dice.Normal());
                values[(pixel * Format.Channels) + channel] = (byte)Math.Clamp(value + 0.5f, 0, 255);
            }
        }

        return values;
    }

    /// <summary>One ray for each pixel, and four more, spread over the pixel and the exposure, where the picture changes.</summary>
    private Vector3[] Render(double periods)
    {
        (int side, float step) = (shoot.GuideSide, (float)seen.Side / shoot.GuideSide);
        Shoot.View now = seen.At(periods);
        var picture = new Vector3[side * side];
        for (int pixel = 0; pixel < picture.Length; pixel++)
        {
            picture[pixel] = light(now.Look(((pixel % side) + 0.5f) * step, ((pixel / side) + 0.5f) * step, lit: true));
        }

        if (!smoothsEdges)
        {
            return picture;
        }

        Vector3[] spots = [new(0.38f, 0.13f, 0.13f), new(0.87f, 0.38f, -0.38f), new(0.62f, 0.87f, -0.13f), new(0.13f, 0.62f, 0.38f)];
        Shoot.View[] views = Array.ConvertAll(spots, spot => shutterPeriods > 0 ? seen.At(periods + (spot.Z * shutterPeriods)) : now);
        Vector3[] smooth = [.. picture];
        for (int pixel = 0; pixel < picture.Length; pixel++)
        {
            if (shutterPeriods > 0 || Changes(picture, pixel, 1) || Changes(picture, pixel, side))
            {
                smooth[pixel] *= 0.2f;
                for (int ray = 0; ray < spots.Length; ray++)
                {
                    (float x, float y) = ((pixel % side) + spots[ray].X, (pixel / side) + spots[ray].Y);
                    smooth[pixel] += 0.2f * light(views[ray].Look(x * step, y * step, lit: true));
                }
            }
        }

        return smooth;
    }

    private static bool Changes(Vector3[] picture, int pixel, int step)
    {
        Vector3 before = picture[Math.Max(pixel - step, 0)], after = picture[Math.Min(pixel + step, picture.Length - 1)];
        return Vector3.Sum(Vector3.Abs(after - before)) > 0.15f * Vector3.Sum(after + before);
    }
}
