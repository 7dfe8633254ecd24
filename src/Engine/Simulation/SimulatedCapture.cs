using System.Numerics;
using System.Runtime.InteropServices;
using SpadFast.Engine.Sources;

namespace SpadFast.Engine.Simulation;

/// <summary>A capture whose frames are made on demand, in any order and on any thread, with its true depth at any time.</summary>
internal sealed class SimulatedCapture : ICaptureSource
{
    private readonly IScene scene;
    private readonly RigOptics optics;

    public SimulatedCapture(SimulationOptions options)
    {
        options.Validate();
        Options = options;
        scene = options.CustomScene ?? BuiltInScene(options);
        optics = new RigOptics(options.Sensor);
        Sampler = new PhotonSampler(options, scene);
        PhotonFrameCount = Math.Max(1, (long)Math.Round(Math.Max(1, options.Guides - 1) * Sensor.FramesPerGuide));
    }

    public SimulationOptions Options { get; }

    public PhotonSampler Sampler { get; }

    public SensorDescription Sensor => Options.Sensor;

    public int GuideCount => Options.Guides;

    public GuideFormat GuideFormat => scene.IsInColour ? new GuideFormat(GuideValue.Byte, 3) : GuideFormat.GreyFloats;

    public long PhotonFrameCount { get; }

    /// <summary>A short capture in memory, and the truth of each of its maps at the given rate.</summary>
    public static (MemoryCapture Capture, float[][] Truth) InMemory(SimulationOptions? options = null, int rate = 1)
    {
        var capture = new SimulatedCapture(options ?? new SimulationOptions());
        return (MemoryCapture.Load(capture), capture.Truth(rate));
    }

    public static IScene BuiltInScene(SimulationOptions options) => options.Scene switch
    {
        SceneKind.Shift => options.Picture?.Slide(options) ?? StillLife.Create(options),
        SceneKind.Fan => new FanScene(options),
        SceneKind.Room => new RoomScene(options),
        _ => new MoversScene(options),
    };

    public double GuideTime(int guide) => guide * Sensor.GuidePeriodSeconds;

    public double PhotonTime(long frame) => Periods(frame) * Sensor.GuidePeriodSeconds;

    public void ReadGuide(int guide, Span<float> grey)
    {
        byte[] levels = Photograph(guide);
        for (int pixel = 0; pixel < levels.Length / GuideFormat.Channels; pixel++)
        {
            grey[pixel] = scene.IsInColour ? (levels[3 * pixel] + levels[(3 * pixel) + 1] + levels[(3 * pixel) + 2]) / 3f : levels[pixel];
        }
    }

    public void ReadGuideAsStored(int guide, Span<byte> values)
    {
        if (scene.IsInColour)
        {
            Photograph(guide).CopyTo(values);
        }
        else
        {
            ReadGuide(guide, MemoryMarshal.Cast<byte, float>(values));
        }
    }

    /// <summary>[y, x, channel], after a slight lens blur and the camera's noise.</summary>
    public byte[] Photograph(int guide)
    {
        int width = Sensor.GuideWidth, height = Sensor.GuideHeight, channels = GuideFormat.Channels;
        SceneView view = optics.ThroughLens(scene.PictureAt(guide));
        var random = new SeededRandom(Options.Seed, RandomStream.GuideNoise, guide);
        var levels = new byte[width * height * channels];
        Vector3[] above = new Vector3[width], middle = new Vector3[width], below = new Vector3[width];
        BlurredRow(view, -1, above);
        BlurredRow(view, 0, middle);
        for (int y = 0; y < height; y++)
        {
            BlurredRow(view, y + 1, below);
            for (int x = 0; x < width; x++)
            {
                Vector3 colour = 255 * Blur(above[x], middle[x], below[x]);
                for (int channel = 0; channel < channels; channel++)
                {
                    float level = colour[channel] + ((float)Options.GuideNoise * random.RoughlyNormal());
                    levels[(((y * width) + x) * channels) + channel] = (byte)Math.Clamp(MathF.Round(level), 0, 255);
                }
            }

            (above, middle, below) = (middle, below, above);
        }

        return levels;
    }

    public void ReadBinaryFrames(long firstFrame, Span<ushort> frames)
    {
        int pixels = Sensor.Rows * Sensor.Columns;
        for (int frame = 0; frame < frames.Length / pixels; frame++)
        {
            Sampler.DrawBinaryFrame(firstFrame + frame, TruePeriods(firstFrame + frame), frames.Slice(frame * pixels, pixels));
        }
    }

    public void ReadHistogram(long frame, Span<float> counts) => Sampler.DrawHistogram(frame, TruePeriods(frame), counts);

    /// <summary>Fills [y, x] with the depth at a time in guide periods: NaN for sky, and outside the array's view.</summary>
    public void ReadTruth(double periods, Span<float> depthMetres)
    {
        SceneView view = optics.ThroughLens(scene.At(periods));
        for (int y = 0, pixel = 0; y < Sensor.GuideHeight; y++)
        {
            for (int x = 0; x < Sensor.GuideWidth; x++, pixel++)
            {
                var centre = new Vector2(x + 0.5f, y + 0.5f);
                float metres = view(centre.X, centre.Y).DepthMetres;
                depthMetres[pixel] = optics.ArraySees(centre, metres) ? metres : float.NaN;
            }
        }
    }

    /// <summary>The truth of every map that a run at this rate gives.</summary>
    public float[][] Truth(int rate = 1) => [.. Enumerable.Range(0, ((GuideCount - 1) * rate) + 1).Select(map =>
    {
        var depth = new float[Sensor.GuideWidth * Sensor.GuideHeight];
        ReadTruth((double)map / rate, depth);
        return depth;
    })];

    private static Vector3 Blur(Vector3 before, Vector3 at, Vector3 after) => (before + (4 * at) + after) / 6;

    private static void BlurredRow(SceneView view, int y, Span<Vector3> row)
    {
        static Vector3 Colour(Surface surface) => new Vector3(surface.Brightness) + surface.Tint;
        Vector3 before = Colour(view(-0.5f, y + 0.5f)), at = Colour(view(0.5f, y + 0.5f));
        for (int x = 0; x < row.Length; x++)
        {
            Vector3 after = Colour(view(x + 1.5f, y + 0.5f));
            (row[x], before, at) = (Blur(before, at, after), at, after);
        }
    }

    private double Periods(long frame) => (frame + 0.5) / Sensor.FramesPerGuide;

    private double TruePeriods(long frame) => Periods(frame) + Sensor.PhotonLagPeriods;
}
