using System.Buffers;
using System.Runtime.InteropServices;
using SpadFast.Engine;
using SpadFast.Formats.Arrays;
using SpadFast.Formats.Images;

namespace SpadFast.Formats.Captures;

/// <summary>The pictures of one array, read in the form that the whole series has.</summary>
internal sealed class PictureStack
{
    private readonly GreyFrames frames;
    private readonly ArrayFrames<byte>? bytes;
    private readonly long channels;

    /// <param name="variable">An array of numbers.</param>
    /// <param name="axes">A letter for each of its axes: f, y, x, c.</param>
    public PictureStack(Variable variable, string axes)
    {
        NumericArray array = variable.Numbers!;
        (frames, Name, channels) = (new GreyFrames(variable, axes), array.Name, AxisLetters.Size(axes, array.Shape, 'c'));
        bool inBytes = variable is { Type: ElementType.UInt8, GreyLevels: null } && array.Type == ElementType.UInt8;
        bytes = inBytes ? new ArrayFrames<byte>(array, axes, "yxc") : null;
        Format = new GuideFormat(inBytes ? GuideValue.Byte : GuideValue.Float, frames.IsColour ? 3 : 1);
    }

    /// <summary>The file and variable, for messages.</summary>
    public string Name { get; }

    public int Width => frames.Width;

    public int Height => frames.Height;

    public long Count => frames.Count;

    /// <summary>The smallest form that loses nothing.</summary>
    public GuideFormat Format { get; }

    public bool IsWritten(long place) => frames.IsWritten(place);

    /// <summary>Fills [y, x, channel] with finite values. Sixteen bits come on the scale of eight.</summary>
    public void Read(long place, int wantedChannels, Span<float> values)
    {
        if (wantedChannels == 1)
        {
            frames.Read(place, values);
        }
        else
        {
            frames.ReadColours(place, values);
        }

        GuideLevels.Settle(values, frames.Type, Name);
    }

    public void Read(long place, GuideFormat format, Span<byte> values)
    {
        if (format.Value == GuideValue.Float)
        {
            Read(place, format.Channels, MemoryMarshal.Cast<byte, float>(values));
        }
        else if (bytes is not null && channels == format.Channels)
        {
            bytes.Read(place, values);
        }
        else
        {
            Round(place, format.Channels, values);
        }
    }

    private void Round(long place, int wantedChannels, Span<byte> values)
    {
        if (frames.Type is not (ElementType.UInt8 or ElementType.UInt16 or ElementType.Bool))
        {
            throw Refusal.Of(Name, $"this guide holds {frames.Type.Name()}, but the first holds uint8. All guides must have one scale.");
        }

        float[] levels = ArrayPool<float>.Shared.Rent(values.Length);
        Read(place, wantedChannels, levels.AsSpan(0, values.Length));
        for (int index = 0; index < values.Length; index++)
        {
            values[index] = (byte)(levels[index] + 0.5f);
        }

        ArrayPool<float>.Shared.Return(levels);
    }
}
