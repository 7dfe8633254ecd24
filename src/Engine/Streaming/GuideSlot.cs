using System.Numerics;
using SpadFast.Engine.Cpu;

namespace SpadFast.Engine.Streaming;

/// <summary>A queued guide, in host memory, in the type and the colours that it came in.</summary>
internal sealed unsafe class GuideSlot(int pixels) : IDisposable
{
    private readonly NativeBuffer buffer = new();

    public GuideFormat Format { get; private set; }

    /// <summary>[y, x, channel], on the host's scale.</summary>
    public void* Values => buffer.Get<byte>((long)pixels * Format.PixelBytes);

    public GuideSample Sample { get; } = new(pixels);

    public double TimeSeconds { get; set; }

    /// <summary>Takes bytes, 16-bit words or floats: one for each pixel, or three.</summary>
    public void Fill<T>(ReadOnlySpan<T> values)
        where T : unmanaged, INumberBase<T>
    {
        Format = new GuideFormat((GuideValue)sizeof(T), values.Length / pixels);
        values.CopyTo(new Span<T>(Values, values.Length));
        Sample.Take(values);
    }

    public void Dispose() => buffer.Dispose();
}
