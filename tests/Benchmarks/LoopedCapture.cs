using SpadFast.Engine;
using SpadFast.Engine.Simulation;
using SpadFast.Engine.Sources;

namespace SpadFast.Benchmarks;

/// <summary>
/// A short capture played forwards and backwards without end, so that the scene never jumps and the input's memory
/// does not grow with the run. It needs a whole number of photon frames in a guide period.
/// </summary>
internal sealed record LoopedCapture(MemoryCapture Clip, int GuideCount) : ICaptureSource
{
    public SensorDescription Sensor { get; init; } = Clip.Sensor;

    public long PhotonFrameCount => (GuideCount - 1) * (long)Sensor.FramesPerGuide;

    public static LoopedCapture Of(Workload workload, int guides) =>
        new(MemoryCapture.Load(new SimulatedCapture(workload.Simulation)), guides);

    /// <summary>The same frames at another guide rate, for a stretch of time.</summary>
    public LoopedCapture At(double guideRateHertz, double seconds) =>
        this with { Sensor = Sensor with { GuidePeriodSeconds = 1 / guideRateHertz }, GuideCount = (int)(seconds * guideRateHertz) + 1 };

    public double GuideTime(int guide) => guide * Sensor.GuidePeriodSeconds;

    public double PhotonTime(long frame) => (frame + 0.5) / Sensor.FramesPerGuide * Sensor.GuidePeriodSeconds;

    public float[] Guide(int guide)
    {
        int last = Clip.GuideCount - 1;
        return Clip.Guides[last - Math.Abs((guide % (2 * last)) - last)];
    }

    public float[] Histogram(long frame) => Clip.Histograms[Fold(frame)];

    public void ReadGuide(int guide, Span<float> grey) => Guide(guide).CopyTo(grey);

    public void ReadHistogram(long frame, Span<float> counts) => Histogram(frame).CopyTo(counts);

    public void ReadBinaryFrames(long firstFrame, Span<ushort> frames)
    {
        int pixels = Sensor.Rows * Sensor.Columns;
        for (int frame = 0; frame < frames.Length / pixels; frame++)
        {
            Clip.BinaryFrames[Fold(firstFrame + frame)].CopyTo(frames[(frame * pixels)..]);
        }
    }

    private long Fold(long frame)
    {
        long cycle = 2 * Clip.PhotonFrameCount;
        return Math.Min(frame % cycle, cycle - 1 - (frame % cycle));
    }
}
