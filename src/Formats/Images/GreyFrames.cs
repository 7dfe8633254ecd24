using System.Buffers;
using SpadFast.Formats.Arrays;

namespace SpadFast.Formats.Images;

/// <summary>An array as a series of pictures. Grey is the mean of the colours; opacity is left out.</summary>
internal sealed class GreyFrames
{
    private readonly ArrayFrames<float> frames;
    private readonly int channels;
    private readonly float[]? levels, palette;

    /// <param name="variable">An array of numbers.</param>
    /// <param name="axes">A letter for each of its axes: f, y, x, c.</param>
    public GreyFrames(Variable variable, string axes)
    {
        NumericArray array = variable.Numbers!;
        long height = AxisLetters.Size(axes, array.Shape, 'y'), width = AxisLetters.Size(axes, array.Shape, 'x');
        long colours = AxisLetters.Size(axes, array.Shape, 'c');
        if (array.Length == 0 || colours > 4)
        {
            string shape = Shapes.Format(array.Shape);
            throw Refusal.Of(array.Name, $"an array of {shape} read as {axes} holds no pictures of 1 to 4 channels.");
        }

        Picture.CheckedBytes(array.Name, height, width, 1);
        (Height, Width, channels, Type, levels) = ((int)height, (int)width, (int)colours, variable.Type, variable.GreyLevels);
        palette = variable.Palette;
        frames = new ArrayFrames<float>(array, axes, "yxc");
    }

    public int Width { get; }

    public int Height { get; }

    public long Count => frames.Count;

    public ElementType Type { get; }

    public bool IsColour => channels >= 3 || palette is not null;

    /// <summary>The one picture in a file.</summary>
    public static GreyFrames OfOnePicture(FileContents file, string? name)
    {
        Variable variable = file.Find(name);
        NumericArray array = file.NumbersOf(variable);
        string? axes = variable.PictureAxes ?? AxisLetters.Fit("yx", variable) ?? (array.Shape is [_, _, 3 or 4] ? "yxc" : null);
        return axes is not null && AxisLetters.Size(axes, array.Shape, 'f') == 1
            ? new GreyFrames(variable, axes)
            : throw Refusal.Of(array.Name, $"one picture is needed, but this is an array of {Shapes.Format(array.Shape)}.");
    }

    /// <summary>False if any part of the picture was never stored.</summary>
    public bool IsWritten(long frame) => frames.IsWritten(frame);

    /// <summary>Fills [y, x, red green blue] on the file's own scale. A grey picture gives its value three times.</summary>
    public void ReadColours(long frame, Span<float> rgb)
    {
        if (channels == 3)
        {
            frames.Read(frame, rgb);
            return;
        }

        float[] stored = ArrayPool<float>.Shared.Rent(frames.FrameLength);
        frames.Read(frame, stored);
        int colourStep = channels == 4 ? 1 : 0;
        for (int pixel = 0, at = 0; at < frames.FrameLength; pixel++, at += channels)
        {
            for (int colour = 0; colour < 3; colour++)
            {
                rgb[(3 * pixel) + colour] = palette is null ? stored[at + (colour * colourStep)] : palette[(3 * (int)stored[at]) + colour];
            }
        }

        ArrayPool<float>.Shared.Return(stored);
    }

    public void Read(long frame, Span<float> grey)
    {
        if (channels == 1)
        {
            frames.Read(frame, grey);
            for (int pixel = 0; levels is not null && pixel < frames.FrameLength; pixel++)
            {
                grey[pixel] = levels[(int)grey[pixel]];
            }

            return;
        }

        float[] colours = ArrayPool<float>.Shared.Rent(frames.FrameLength);
        frames.Read(frame, colours);
        for (int pixel = 0, at = 0; at < frames.FrameLength; pixel++, at += channels)
        {
            grey[pixel] = channels == 2 ? colours[at] : (colours[at] + colours[at + 1] + colours[at + 2]) / 3;
        }

        ArrayPool<float>.Shared.Return(colours);
    }
}
