using System.Buffers;
using System.Runtime.InteropServices;
using SpadFast.Engine;

namespace SpadFast.Formats.Captures;

/// <summary>A camera's pictures as guides: of one size, in the colours of the first, and with any mosaic decoded.</summary>
internal sealed class CameraGuides : IGuideFrames
{
    private readonly string firstName;
    private readonly string? mosaic, mosaicDoubt;
    private readonly BlankFrames blanks = new();
    private readonly bool[] isBlank;

    // With no camera, some people give guides of one grey on purpose.
    private readonly bool startsBlank;

    /// <param name="pictures">The caller disposes of it.</param>
    /// <param name="bayer">The value of guide_bayer.</param>
    public CameraGuides(IPictureSeries pictures, string? bayer)
    {
        Pictures = pictures;
        PictureStack first = pictures.Find(0).Stack;
        (Width, Height, firstName, mosaic) = (first.Width, first.Height, first.Name, bayer == "none" ? null : bayer);
        Count = pictures.Count <= Limits.Items ? (int)pictures.Count : throw Refusal.TooLarge(firstName, "guides", Limits.Items);
        Format = mosaic is null ? first.Format : new GuideFormat(GuideValue.Float, Channels: 3);
        isBlank = new bool[Count];
        float[] levels = ArrayPool<float>.Shared.Rent(Pixels);
        first.Read(0, 1, levels.AsSpan(0, Pixels));
        startsBlank = !levels.AsSpan(0, Pixels).ContainsAnyExcept(levels[0]);
        mosaicDoubt = bayer == "none" ? null : DoubtMosaic(BayerMosaic.Recognise(levels, Width, Height), first.Format.Channels);
        ArrayPool<float>.Shared.Return(levels);
    }

    public IPictureSeries Pictures { get; }

    public int Width { get; }

    public int Height { get; }

    public int Count { get; }

    public GuideFormat Format { get; }

    public string Description => Pictures.Description + (mosaic is not null ? $", {mosaic} mosaic" : Format.Channels > 1 ? ", colour" : "");

    /// <summary>What looks wrong. Reading guides can add to it.</summary>
    public IEnumerable<string?> Doubts =>
    [
        .. Pictures.Notes,
        mosaicDoubt,
        blanks.Describe(Count, "guide frames") is { } blank
            ? $"{firstName}: {blank} were never written, or hold one value throughout. "
                + (startsBlank ? "Their maps rest on the photons alone." : "Depth from them is not trusted.")
            : null,
    ];

    private int Pixels => Width * Height;

    public void Read(int index, Span<float> grey)
    {
        if (mosaic is null)
        {
            (PictureStack stack, long place) = Find(index);
            stack.Read(place, 1, grey);
            NoteIfBlank(index, MemoryMarshal.Cast<float, int>(grey), stack.IsWritten(place));
            return;
        }

        float[] colours = ArrayPool<float>.Shared.Rent(3 * Pixels);
        Demosaic(index, colours);
        for (int pixel = 0; pixel < Pixels; pixel++)
        {
            grey[pixel] = (colours[3 * pixel] + colours[(3 * pixel) + 1] + colours[(3 * pixel) + 2]) / 3;
        }

        ArrayPool<float>.Shared.Return(colours);
    }

    public void ReadAsStored(int index, Span<byte> values)
    {
        values = values[..(Pixels * Format.PixelBytes)];
        if (mosaic is not null)
        {
            Demosaic(index, MemoryMarshal.Cast<byte, float>(values));
            return;
        }

        (PictureStack stack, long place) = Find(index);
        stack.Read(place, Format, values);
        if (Format.Value == GuideValue.Byte)
        {
            NoteIfBlank<byte>(index, values, stack.IsWritten(place));
        }
        else
        {
            NoteIfBlank(index, MemoryMarshal.Cast<byte, int>(values), stack.IsWritten(place));
        }
    }

    /// <summary>Whether a guide that has been read held no picture. Any thread may ask.</summary>
    public bool IsBlank(int index) => Volatile.Read(ref isBlank[index]);

    public void Dispose() => Pictures.Dispose();

    private (PictureStack Stack, long Place) Find(int index)
    {
        (PictureStack stack, long place) = Pictures.Find(index);
        return stack.Width == Width && stack.Height == Height ? (stack, place) : throw Refusal.Of(
            stack.Name,
            $"this guide is {stack.Width} x {stack.Height} pixels, but {Path.GetFileName(firstName)} is {Width} x {Height}. "
            + "All guides must have one size.");
    }

    private void NoteIfBlank<T>(int index, ReadOnlySpan<T> values, bool written)
        where T : IEquatable<T>
    {
        if (!written || (Count > 1 && Pixels > 1 && !values.ContainsAnyExcept(values[0])))
        {
            blanks.AddFilled(index);
            Volatile.Write(ref isBlank[index], !written || !startsBlank);
        }
    }

    private void Demosaic(int index, Span<float> colours)
    {
        (PictureStack stack, long place) = Find(index);
        float[] levels = ArrayPool<float>.Shared.Rent(Pixels);
        stack.Read(place, 1, levels.AsSpan(0, Pixels));
        NoteIfBlank(index, MemoryMarshal.Cast<float, int>(levels.AsSpan(0, Pixels)), stack.IsWritten(place));
        BayerMosaic.Decode(levels, Width, Height, mosaic!, colours);
        ArrayPool<float>.Shared.Return(levels);
    }

    // A mosaic may have been saved as three equal channels, so colour pictures are looked at too.
    private string? DoubtMosaic(string? patterns, int channels) => (mosaic, patterns) switch
    {
        (null, not null) => $"{firstName}: the guide looks like a colour camera's raw Bayer mosaic, whose pattern would pass for edges. "
            + $"To decode it, give guide_bayer: {patterns}, as the camera's manual says. If it is no mosaic, give none.",
        (not null, null) when channels > 1 =>
            $"{firstName}: the guide has its colours already, and shows no mosaic. Leave guide_bayer out.",
        _ => null,
    };
}
