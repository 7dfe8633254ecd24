using System.Runtime.InteropServices;

namespace SpadFast.Engine.Sources;

/// <summary>
/// A recorded or simulated capture with random access. One thread reads at a time, mostly in rising order.
/// Times rise strictly, in the unit of <see cref="SensorDescription.GuidePeriodSeconds"/>, with guide 0 at time 0.
/// </summary>
internal interface ICaptureSource
{
    SensorDescription Sensor { get; }

    int GuideCount { get; }

    long PhotonFrameCount { get; }

    double GuideTime(int guide);

    /// <summary>The middle of the frame's exposure.</summary>
    double PhotonTime(long frame);

    /// <summary>Fills [y, x] with finite grey values of any one scale.</summary>
    void ReadGuide(int guide, Span<float> grey);

    /// <summary>The form in which <see cref="ReadGuideAsStored"/> gives every guide.</summary>
    GuideFormat GuideFormat => GuideFormat.GreyFloats;

    /// <summary>Fills a guide in its own type and colours. The mean of its channels is what <see cref="ReadGuide"/> gives.</summary>
    void ReadGuideAsStored(int guide, Span<byte> values) => ReadGuide(guide, MemoryMarshal.Cast<byte, float>(values));

    /// <summary>Whether a guide that has been read held no picture, so that its map is not trusted. Any thread may ask.</summary>
    bool IsGuideBlank(int guide) => false;

    /// <summary>Fills [frame, row, column] with as many frames as fit. <see cref="ushort.MaxValue"/> means no photon.</summary>
    void ReadBinaryFrames(long firstFrame, Span<ushort> frames);

    /// <summary>Fills [row, column, bin] with finite counts of 0 or more.</summary>
    void ReadHistogram(long frame, Span<float> counts);
}
