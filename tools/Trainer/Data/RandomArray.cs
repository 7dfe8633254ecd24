using System.Numerics;
using SpadFast.Engine;
using SpadFast.Engine.Simulation;

namespace SpadFast.Trainer.Data;

/// <summary>A SPAD array with random bins, pulse, light and faults, some of which its description does not tell.</summary>
internal sealed class RandomArray
{
    private const int MostBins = 300, Phases = 16, PulseLength = 32, PulseTop = 8;

    private readonly Dice dice;
    private readonly Shoot shoot;

    /// <summary>[phase, tap]: a return that lies phase / Phases of a bin after tap PulseTop.</summary>
    private readonly float[] pulse = new float[Phases * PulseLength];

    /// <summary>For each pixel: its sensitivity, its background and its timing error in bins.</summary>
    private readonly (float Gain, float Background, float LateBins)[] pixels;
    private readonly Vector2 misplacedPixels;
    private readonly float falloff, slantLoss, blurPixels, aperture, signalPerFrame, backgroundPerBin, meanReturn;
    private readonly int raysAlong;

    /// <summary>A net or pane before the whole scene, which the camera does not see. Its strength is in mean returns, or 0.</summary>
    private readonly (float Metres, float Strength) screen;

    public RandomArray(Dice dice, Shoot shoot)
    {
        (this.dice, this.shoot) = (dice, shoot);
        (falloff, slantLoss) = (dice.OneOf(0f, 0f, 1f, 2f, 2f), dice.OneOf(shoot.GuideIsLaserLight ? 0.97f : 0, 0.7f, 0.9f));
        Sight[] survey = Survey(shoot);
        meanReturn = Math.Max(survey.Average(Returned), 0.2f * survey.Max(Returned) * survey.Count(Exists) / survey.Length);
        meanReturn = Math.Max(meanReturn, 1e-3f);
        float[] rangesMetres = [.. survey.Where(Exists).Select(sight => sight.RangeMetres).DefaultIfEmpty(Places.BackMetres).Order()];
        if (dice.Chance(0.05))
        {
            screen = (rangesMetres[0] * dice.Between(0.15, 0.85), dice.Scale(0.15, 12));
            rangesMetres[0] = screen.Metres;
        }

        Sensor = Describe(rangesMetres);
        ShapePulse();

        float photons = shoot.Side == 8 ? dice.Scale(60, 30000)
            : shoot.GuideRatio == 1 ? (dice.Chance(0.7) ? dice.Scale(0.6, 40) : dice.Scale(40, 3e5))
            : dice.Chance(0.27) ? dice.Scale(0.35, 12) : dice.Scale(12, 1200);
        float signalToBackground = Math.Max(dice.Scale(0.3, 60), dice.Chance(0.5) ? 3 : 0) / (photons > 80 && dice.Chance(0.15) ? 8 : 1);
        signalPerFrame = photons / (float)Sensor.FramesPerGuide;
        backgroundPerBin = signalPerFrame / signalToBackground / Sensor.Bins;
        raysAlong = (int)Math.Clamp(1.3f * MathF.Sqrt(signalPerFrame) + 1, 2, shoot.Side == 8 ? 12 : Sensor.FramesPerGuide < 3 ? 8 : 5);
        (blurPixels, aperture) = (dice.Chance(0.15) ? dice.Between(0, 0.4) : 0, dice.Chance(0.12) ? dice.Between(0.4, 1) : 1);
        float misplaced = shoot.GuideRatio > 1 && dice.Chance(0.15) ? dice.Scale(0.04, 0.35) : 0;
        misplacedPixels = new(dice.Around(misplaced), dice.Around(misplaced));

        (float uneven, float skew) = (dice.Chance(0.25) ? dice.Scale(0.03, 0.25) : 0, dice.Chance(0.12) ? dice.Scale(0.05, 0.4) : 0);
        (float dead, float hot) = (dice.Chance(0.12) ? dice.Scale(0.005, 0.08) : 0, dice.Chance(0.12) ? dice.Scale(0.005, 0.05) : 0);
        pixels = new (float, float, float)[shoot.Side * shoot.Side];
        for (int pixel = 0; pixel < pixels.Length; pixel++)
        {
            float gain = dice.Chance(dead) ? 0 : MathF.Exp(uneven * dice.Normal());
            pixels[pixel] = (gain, gain * (dice.Chance(hot) ? dice.Scale(4, 40) : 1), skew * dice.Normal());
        }
    }

    public SensorDescription Sensor { get; }

    /// <summary>The screen's range, if it returns more light than the scene and so is the depth to report.</summary>
    public float? StrongScreenMetres => screen.Strength > 1 ? screen.Metres : null;

    /// <summary>The chance, up to a factor, that laser light comes back.</summary>
    public float Returned(Sight sight) => !Exists(sight) ? 0
        : sight.Reflectivity * (1 - slantLoss + (slantLoss * sight.Facing)) * Dimming(Math.Max(sight.RangeMetres, 1));

    /// <summary>[row, column, bin].</summary>
    public float[] Record(int frame, double periods)
    {
        (int side, int bins, Shoot.View view) = (shoot.Side, Sensor.Bins, shoot.At(periods));
        float[] counts = new float[side * side * bins], means = new float[bins + (2 * PulseLength)];
        double wait = dice.Exponential();
        for (int pixel = 0; pixel < pixels.Length; pixel++)
        {
            (int row, int column) = Math.DivRem(pixel, side);
            if (Sensor.Interleaved && (row % 2 * 2) + (column % 2) != frame % 4)
            {
                continue;
            }

            Array.Fill(means, backgroundPerBin * pixels[pixel].Background);
            AddReturns(view, new Vector2(column + 0.5f, row + 0.5f) + misplacedPixels, pixel, means);
            for (int bin = 0; bin < bins; bin++)
            {
                counts[(pixel * bins) + bin] = Poisson(means[PulseLength + bin], ref wait);
            }
        }

        return counts;
    }

    private static bool Exists(Sight sight) => !float.IsNaN(sight.RangeMetres);

    private static Sight[] Survey(Shoot shoot)
    {
        const int Along = 20;
        Shoot.View view = shoot.At((shoot.Guides - 1) / 2.0);
        float step = (float)shoot.Side / Along;
        IEnumerable<int> rays = Enumerable.Range(0, Along * Along);
        return [.. rays.Select(ray => view.Look(((ray % Along) + 0.5f) * step, ((ray / Along) + 0.5f) * step))];
    }

    private float Dimming(float metres) => falloff == 0 ? 1 : falloff == 1 ? 1 / metres : 1 / (metres * metres);

    /// <summary>One Poisson process runs through all bins, so an empty one costs no random number.</summary>
    private float Poisson(float mean, ref double wait)
    {
        if (mean > 20)
        {
            return Math.Max(MathF.Round(mean + (MathF.Sqrt(mean) * dice.Normal())), 0);
        }

        int count = 0;
        for (; wait < mean; wait += dice.Exponential())
        {
            count++;
        }

        wait -= mean;
        return count;
    }

    private void AddReturns(Shoot.View view, Vector2 centre, int pixel, float[] means)
    {
        float perRay = signalPerFrame * pixels[pixel].Gain / (meanReturn * raysAlong * raysAlong);
        for (int ray = 0; ray < raysAlong * raysAlong; ray++)
        {
            var inPixel = new Vector2((ray % raysAlong) + dice.Between(0, 1), (ray / raysAlong) + dice.Between(0, 1)) / raysAlong;
            Vector2 place = centre + (aperture * (inPixel - new Vector2(0.5f)));
            place += blurPixels > 0 ? blurPixels * new Vector2(dice.Normal(), dice.Normal()) : default;
            Sight sight = view.Look(place.X, place.Y);
            AddPulse(sight.RangeMetres, perRay * Returned(sight), pixel, means);
        }

        AddPulse(screen.Metres, screen.Strength * signalPerFrame * pixels[pixel].Gain, pixel, means);
    }

    private void AddPulse(float metres, float photons, int pixel, float[] means)
    {
        double bin = ((metres - Sensor.RangeOffsetMetres) / Sensor.BinWidthMetres) + pixels[pixel].LateBins;
        if (bin > -PulseTop && bin < Sensor.Bins + PulseTop - 1)
        {
            (int first, int phase) = Math.DivRem((int)Math.Round((bin + PulseLength - PulseTop) * Phases), Phases);
            for (int tap = 0; tap < PulseLength; tap += Vector<float>.Count)
            {
                Vector<float> returned = photons * new Vector<float>(pulse, (phase * PulseLength) + tap);
                (new Vector<float>(means, first + tap) + returned).CopyTo(means, first + tap);
            }
        }
    }

    private SensorDescription Describe(float[] rangesMetres)
    {
        float binMetres = dice.Chance(0.6) ? dice.Between(0.03, 0.06) : dice.Scale(0.009, 0.25);
        float nearest = rangesMetres[0] - (binMetres * dice.Scale(3, 40)) - (dice.Chance(0.8) ? 0.2f : 0);
        float farthest = dice.Chance(0.1) ? rangesMetres[(int)(dice.Between(0.3, 0.95) * rangesMetres.Length)]
            : rangesMetres[^1] + (binMetres * dice.Scale(3, 40)) + 0.3f;
        int frames = shoot.Guides == 1 ? 1 : dice.OneOf(1, 2, 4, 4, 4, 7, 8, 8, 8, 10);
        return new SensorDescription
        {
            Rows = shoot.Side,
            Columns = shoot.Side,
            Bins = (int)Math.Clamp((farthest - nearest) / binMetres, 16, MostBins),
            BinWidthMetres = binMetres,
            PulseSigmaMetres = binMetres * (dice.Chance(0.5) ? dice.Between(0.65, 0.9) : dice.Between(0.4, 1.49)),
            RangeOffsetMetres = nearest,
            GuideWidth = shoot.GuideSide,
            GuideHeight = shoot.GuideSide,
            GuidePeriodSeconds = 1,
            FramesPerGuide = frames,
            Interleaved = frames % 4 == 0 && dice.Chance(shoot.Side == 8 ? 0.35 : 0.04),
        };
    }

    /// <summary>A Gaussian, perhaps wider than described and with a tail. Its top marks the surface.</summary>
    private void ShapePulse()
    {
        double sigma = Sensor.PulseSigmaMetres / Sensor.BinWidthMetres * (dice.Chance(0.25) ? dice.Scale(0.7, 1.7) : 1);
        (float late, double tailBins) = (dice.Chance(0.22) ? dice.Between(0.2, 0.7) : 0, sigma * dice.Scale(0.7, 4));
        var density = new double[(PulseLength + 8) * Phases];
        double tail = 0, kept = Math.Exp(-1 / (tailBins * Phases));
        for (int step = 0; step < density.Length; step++)
        {
            double apart = (((double)step / Phases) - PulseTop - 2) / sigma, prompt = Math.Exp(-0.5 * apart * apart);
            tail = (kept * tail) + ((1 - kept) * prompt);
            density[step] = ((1 - late) * prompt) + (late * tail);
        }

        (int top, double total) = (Array.IndexOf(density, density.Max()), density.Sum());
        for (int index = 0; index < pulse.Length; index++)
        {
            (int phase, int tap) = Math.DivRem(index, PulseLength);
            int middle = top + ((tap - PulseTop) * Phases) - phase;
            for (int step = middle - (Phases / 2); step <= Math.Min(middle + (Phases / 2), density.Length - 1); step++)
            {
                pulse[index] += (float)(density[step] / total) * (Math.Abs(step - middle) == Phases / 2 ? 0.5f : 1);
            }
        }
    }
}
