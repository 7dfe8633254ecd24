using SpadFast.Engine;
using SpadFast.Engine.Sources;

namespace SpadFast.Cli;

/// <summary>A capture under another description. Subclasses change how it is read.</summary>
internal class CaptureView(ICaptureSource source, SensorDescription sensor) : ICaptureSource
{
    public SensorDescription Sensor => sensor;

    public int GuideCount => source.GuideCount;

    public long PhotonFrameCount => source.PhotonFrameCount;

    public virtual GuideFormat GuideFormat => source.GuideFormat;

    public double GuideTime(int guide) => source.GuideTime(guide);

    public double PhotonTime(long frame) => source.PhotonTime(frame);

    public virtual void ReadGuide(int guide, Span<float> grey) => source.ReadGuide(guide, grey);

    public virtual void ReadGuideAsStored(int guide, Span<byte> values) => source.ReadGuideAsStored(guide, values);

    public bool IsGuideBlank(int guide) => source.IsGuideBlank(guide);

    public virtual void ReadBinaryFrames(long firstFrame, Span<ushort> frames) => source.ReadBinaryFrames(firstFrame, frames);

    public virtual void ReadHistogram(long frame, Span<float> counts) => source.ReadHistogram(frame, counts);
}
