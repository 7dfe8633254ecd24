using System.Runtime.InteropServices;

namespace SpadFast.Engine.Sources;

/// <summary>A capture held in memory: one array for each guide and each photon frame.</summary>
internal sealed record MemoryCapture : ICaptureSource
{
    public required SensorDescription Sensor { get; init; }

    public required float[][] Guides { get; init; }

    /// <summary>The same guides in a form of their own, such as colour. Null means that there are only the greys.</summary>
    public (GuideFormat Format, byte[][] Values)? StoredGuides { get; init; }

    public GuideFormat GuideFormat => StoredGuides?.Format ?? GuideFormat.GreyFloats;

    public required double[] GuideTimes { get; init; }

    public required double[] PhotonTimes { get; init; }

    public ushort[][] BinaryFrames { get; init; } = [];

    public float[][] Histograms { get; init; } = [];

    public int GuideCount => Guides.Length;

    public long PhotonFrameCount => PhotonTimes.Length;

    public static MemoryCapture Load(ICaptureSource source)
    {
        SensorDescription sensor = source.Sensor;
        int pixels = sensor.Rows * sensor.Columns, frames = checked((int)source.PhotonFrameCount);
        bool binary = sensor.Format == PhotonFormat.Binary;
        (GuideFormat format, int guides, int guidePixels) = (source.GuideFormat, source.GuideCount, sensor.GuideWidth * sensor.GuideHeight);
        byte[][] AsStored() => ReadAll<byte>(guides, guidePixels * format.PixelBytes, (at, bytes) => source.ReadGuideAsStored(at, bytes));
        return new MemoryCapture
        {
            Sensor = sensor,
            GuideTimes = [.. Enumerable.Range(0, guides).Select(source.GuideTime)],
            PhotonTimes = [.. Enumerable.Range(0, frames).Select(frame => source.PhotonTime(frame))],
            Guides = ReadAll<float>(guides, guidePixels, (guide, grey) => source.ReadGuide(guide, grey)),
            StoredGuides = format == GuideFormat.GreyFloats ? null : (format, AsStored()),
            BinaryFrames = ReadAll<ushort>(binary ? frames : 0, pixels, (frame, bins) => source.ReadBinaryFrames(frame, bins)),
            Histograms = ReadAll<float>(binary ? 0 : frames, pixels * sensor.Bins, (frame, counts) => source.ReadHistogram(frame, counts)),
        };
    }

    public double GuideTime(int guide) => GuideTimes[guide];

    public double PhotonTime(long frame) => PhotonTimes[frame];

    public void ReadGuide(int guide, Span<float> grey) => Guides[guide].CopyTo(grey);

    public void ReadGuideAsStored(int guide, Span<byte> values) =>
        (StoredGuides is { } stored ? stored.Values[guide] : MemoryMarshal.AsBytes(Guides[guide].AsSpan())).CopyTo(values);

    public void ReadBinaryFrames(long firstFrame, Span<ushort> frames)
    {
        int pixels = Sensor.Rows * Sensor.Columns;
        for (int frame = 0; frame < frames.Length / pixels; frame++)
        {
            BinaryFrames[firstFrame + frame].CopyTo(frames[(frame * pixels)..]);
        }
    }

    public void ReadHistogram(long frame, Span<float> counts) => Histograms[frame].CopyTo(counts);

    private static T[][] ReadAll<T>(int count, int length, Action<int, T[]> read)
    {
        var items = new T[count][];
        for (int index = 0; index < count; index++)
        {
            read(index, items[index] = new T[length]);
        }

        return items;
    }
}
