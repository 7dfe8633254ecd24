using System.Numerics;
using SpadFast.Engine;
using SpadFast.Engine.Hosting;
using SpadFast.Engine.Simulation;
using SpadFast.Engine.Sizes;
using SpadFast.Engine.Sources;
using SpadFast.Engine.Steps;

namespace SpadFast.Trainer.Data;

/// <summary>Films one random scene with one random rig, and passes it through the engine's own front end.</summary>
internal sealed class ExampleMaker
{
    private static readonly float[] UnusedWeights = new float[LearnedWeights.Count];

    private readonly Dice dice;
    private readonly Shoot shoot;
    private readonly RandomArray array;
    private readonly RangeBins bins;
    private readonly LaserSpot? spot;

    public ExampleMaker(int seed, int scene)
    {
        // Index 0 is the stream of the rooms that users simulate, so none of those is trained on.
        dice = new Dice(seed, index: scene + 1);
        shoot = new Shoot(dice);
        array = new RandomArray(dice, shoot);
        bins = RangeBins.Of(array.Sensor);
        spot = shoot.SpotPixels > 0 ? new LaserSpot(array, shoot.SpotPixels / shoot.GuideRatio) : null;
        Capture = Film();
    }

    public MemoryCapture Capture { get; }

    public List<Example> Examples()
    {
        var options = new EngineOptions
        {
            BuiltInPrior = BuiltInPrior.Learned,
            NetworkWeights = UnusedWeights,

            // A large array with a low guide ratio keeps whole pixels, and these small ones must stand for it.
            Ablation = shoot.GuideRatio < CellChoice.HalfPixelRatio && dice.Chance(0.45) ? Ablation.HalfPixels : Ablation.None,
            Rate = shoot.Guides > 1 && dice.Chance(0.1) ? 2 : 1,
        };
        var tap = new FrontEndTap();
        List<double> times = [];
        using (var run = new BatchRun(Capture, options, backend: tap))
        {
            run.Run((info, _, _) => times.Add(info.TimeSeconds));
        }

        // Most maps of a real run have photons on both sides, or lie between guides.
        double[] wanted = shoot.Guides == 1 ? [0] : options.Rate == 1 ? [1, 2, dice.OneOf(0, 3)] : [0.5, 1.5, 2.5];
        return [.. tap.Maps.Zip(times).Where(map => wanted.Contains(map.Second)).Select(map => WithTruth(map.First, shoot.At(map.Second)))];
    }

    private MemoryCapture Film()
    {
        int perGuide = (int)array.Sensor.FramesPerGuide, frames = Math.Max((shoot.Guides - 1) * perGuide, 1);
        double phase = shoot.Guides == 1 ? 0 : dice.Chance(0.2) ? 1 : 0.5;
        double[] times = [.. Enumerable.Range(0, frames).Select(frame => (frame + phase) / perGuide)];
        var capture = new MemoryCapture
        {
            Sensor = array.Sensor,
            GuideTimes = [.. Enumerable.Range(0, shoot.Guides).Select(guide => (double)guide)],
            PhotonTimes = times,
            Histograms = [.. times.Select((periods, frame) => array.Record(frame, periods))],
            Guides = new float[shoot.Guides][],
        };
        if (shoot.GuideRatio == 1 && dice.Chance(0.85))
        {
            return capture with { Guides = Array.ConvertAll(capture.GuideTimes, periods => CountGuide(capture, periods)) };
        }

        var camera = new RandomCamera(dice, shoot, array);
        return capture with { StoredGuides = (camera.Format, Array.ConvertAll(capture.GuideTimes, camera.Take)) };
    }

    /// <summary>As for a capture with no camera: the counts around a time, smoothed more when they are fewer.</summary>
    private float[] CountGuide(MemoryCapture capture, double periods)
    {
        float[][] frames = [.. capture.Histograms.Where((_, frame) => Math.Abs(capture.PhotonTimes[frame] - periods - 0.01) <= 0.5)];
        frames = frames.Length > 0 ? frames : [capture.Histograms[periods == 0 ? 0 : ^1]];
        var counts = new Vector3[shoot.Side * shoot.Side];
        foreach (float[] frame in frames)
        {
            for (int index = 0; index < frame.Length; index++)
            {
                counts[index / array.Sensor.Bins].X += frame[index];
            }
        }

        float sigmaPixels = Math.Min(dice.Scale(1.2, 2.6) / MathF.Pow(counts.Average(count => count.X) + 0.01f, 0.33f), 4);
        Blur.Apply(counts, shoot.Side, sigmaPixels);
        return Array.ConvertAll(counts, count => count.X / frames.Length);
    }

    private Example WithTruth(TappedMap map, Shoot.View view)
    {
        int levels = BitOperations.Log2((uint)(map.FineSide / map.Side)) + 1;
        float[][] truths = [.. Enumerable.Range(0, levels).Select(level => CellTruth(view, map.Side << level))];
        return new Example(map.Side, map.Returns, map.Tones, SamplePixels(map, view), truths);
    }

    /// <summary>The median of five points, which is the centre on a slope and the larger surface at an edge.</summary>
    private float[] CellTruth(Shoot.View view, int side)
    {
        ReadOnlySpan<(float X, float Y)> spots = [(0.5f, 0.5f), (0.2f, 0.35f), (0.65f, 0.2f), (0.8f, 0.65f), (0.35f, 0.8f)];
        Span<float> depths = stackalloc float[spots.Length];
        var truth = new float[side * side];
        float step = (float)shoot.Side / side;
        for (int cell = 0; cell < truth.Length; cell++)
        {
            for (int spot = 0; spot < spots.Length; spot++)
            {
                depths[spot] = Truth(view, ((cell % side) + spots[spot].X) * step, ((cell / side) + spots[spot].Y) * step);
            }

            depths.Sort();
            truth[cell] = depths[spots.Length / 2];
        }

        return truth;
    }

    private float[] SamplePixels(TappedMap map, Shoot.View view)
    {
        (int side, float pixelsPerCell) = (map.FineSide - 1, (float)shoot.GuideSide / map.FineSide);
        var planes = new float[Example.PixelPlanes * side * side];
        for (int quad = 0; quad < side * side; quad++)
        {
            (int x, float across) = PixelAfter(quad % side);
            (int y, float down) = PixelAfter(quad / side);
            ReadOnlySpan<float> colour = map.Guide.AsSpan(3 * ((y * shoot.GuideSide) + x), 3);
            (float light, float redness, float blueness) = map.Curve.Tones(colour[0], colour[1], colour[2]);
            float truth = Truth(view, (x + 0.5f) / shoot.GuideRatio, (y + 0.5f) / shoot.GuideRatio);
            ReadOnlySpan<float> values = [across, down, light, redness, blueness, truth];
            for (int plane = 0; plane < values.Length; plane++)
            {
                planes[(plane * side * side) + quad] = values[plane];
            }
        }

        return planes;

        // A pixel whose centre lies between this cell's and the next one's, if there is one.
        (int Pixel, float Fraction) PixelAfter(int cell)
        {
            int first = (int)Math.Ceiling(((cell + 0.5) * pixelsPerCell) - 0.5), last = (int)(((cell + 1.5) * pixelsPerCell) - 0.5);
            int pixel = Math.Min(dice.Whole(first, Math.Max(first, last)), shoot.GuideSide - 1);
            return (pixel, Math.Clamp(((pixel + 0.5f) / pixelsPerCell) - 0.5f - cell, 0, 1));
        }
    }

    private float Truth(Shoot.View view, float column, float row)
    {
        float metres = array.StrongScreenMetres ?? spot?.RangeMetres(view, column, row) ?? view.Look(column, row).RangeMetres;
        float depth = (float)((metres - bins.OffsetMetres) / bins.WidthMetres);
        return depth > -1 && depth < bins.Count ? depth : float.NaN;
    }
}
