using System.Runtime.InteropServices;
using SpadFast.Engine;

namespace SpadFast.Formats.Captures;

/// <summary>The guides that a capture's files hold, before guide_step.</summary>
internal interface IGuideFrames : IDisposable
{
    int Width { get; }

    int Height { get; }

    int Count { get; }

    /// <summary>What they are, for people: "PNG files", "a video".</summary>
    string Description { get; }

    GuideFormat Format => GuideFormat.GreyFloats;

    /// <summary>Fills [y, x] with finite values.</summary>
    void Read(int index, Span<float> grey);

    /// <summary>Fills a guide in the form of <see cref="Format"/>.</summary>
    void ReadAsStored(int index, Span<byte> values) => Read(index, MemoryMarshal.Cast<byte, float>(values));
}
