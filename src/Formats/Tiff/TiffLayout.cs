using SpadFast.Formats.Arrays;

namespace SpadFast.Formats.Tiff;

/// <summary>What a page holds. The pages of a stack agree in all of it.</summary>
/// <param name="Height">Rows.</param>
/// <param name="Width">Columns.</param>
/// <param name="Samples">Values of a pixel.</param>
/// <param name="Bits">Bits of a value.</param>
/// <param name="Format">1 unsigned, 2 signed, 3 floating point; 5 and 6 are complex.</param>
/// <param name="Planes">Whether each sample has a plane of its own.</param>
internal sealed record TiffLayout(long Height, long Width, long Samples, long Bits, long Format, bool Planes)
{
    /// <summary>What values are decoded to. Packed ones, such as those of 12 bits, keep their values in the next wider type.</summary>
    public ElementType? Type => Bits is < 1 or > 64 ? null : Format switch
    {
        1 or 4 => Bits == 64 || Bits <= 32 ? ElementTypes.Of('u', Bits <= 8 ? 1 : Bits <= 16 ? 2 : Bits <= 32 ? 4 : 8) : null,
        2 or 3 when Bits % 8 == 0 => ElementTypes.Of(Format == 2 ? 'i' : 'f', Bits / 8),
        _ => null,
    };

    public long[] Shape => Samples == 1 ? [Height, Width] : Planes ? [Samples, Height, Width] : [Height, Width, Samples];

    public string Axes => Samples == 1 ? "yx" : Planes ? "cyx" : "yxc";

    public static TiffLayout Of(TiffDirectory page)
    {
        long samples = page.Number(TiffTag.SamplesPerPixel) ?? 1, bits = page.Number(TiffTag.BitsPerSample) ?? 1;
        if (samples is < 1 or > ushort.MaxValue)
        {
            throw Refusal.Damaged(page.Bytes.Name, $"a pixel has {samples} samples");
        }

        bool SameBits(long sample) => (page.Number(TiffTag.BitsPerSample, sample) ?? bits) == bits;
        (long height, long width) = (page.Number(TiffTag.Height) ?? 0, page.Number(TiffTag.Width) ?? 0);
        (long format, bool planes) = (page.Number(TiffTag.SampleFormat) ?? 1, samples > 1 && page.Number(TiffTag.Planar) == 2);
        return new TiffLayout(height, width, samples, SameBits(1) && SameBits(samples - 1) ? bits : 0, format, planes);
    }
}
