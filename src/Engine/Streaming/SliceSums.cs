using SpadFast.Engine.Cpu;
using SpadFast.Engine.Sizes;

namespace SpadFast.Engine.Streaming;

/// <summary>Where the frames of the one open slice are summed, as [pixel, bin], until <see cref="PhotonSlice.Seal"/> lists them.</summary>
internal sealed unsafe class SliceSums(Layout layout) : IDisposable
{
    private readonly NativeBuffer buffer = new();
    private readonly int length = (int)(new PhotonSizes(layout).SumBytes / sizeof(float));

    public Span<float> Counts => new(buffer.Get<float>(length), length);

    public void Dispose() => buffer.Dispose();
}
