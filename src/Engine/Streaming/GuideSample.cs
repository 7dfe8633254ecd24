using System.Numerics;

namespace SpadFast.Engine.Streaming;

/// <summary>A guide's greys at fixed places, and what they say about its exposure. All values are on the host's scale.</summary>
internal sealed class GuideSample(int pixels)
{
    private readonly float[] greys = new float[Math.Min(pixels, 4096)];

    /// <summary>
    /// The grey difference that counts as 1: the 99.5th percentile, so that neither bit depth nor a few glints matter.
    /// It is lowered, at most fourfold, for a picture whose greys sit on a pedestal.
    /// </summary>
    public float White { get; private set; }

    /// <summary>The grey that counts as no light: 0, unless the picture has many values below that.</summary>
    public float Black { get; private set; }

    /// <summary>The range of the middle 99% of the greys.</summary>
    public float Contrast { get; private set; }

    /// <summary>Takes one value for each pixel, or three, whose mean is its grey.</summary>
    public void Take<T>(ReadOnlySpan<T> guide)
        where T : unmanaged, INumberBase<T>
    {
        Span<float> ranked = stackalloc float[greys.Length];
        float lowest = float.MaxValue, highest = float.MinValue;
        for (int index = 0; index < greys.Length; index++)
        {
            // Multiples of the golden ratio spread evenly, and fall in step with no row length.
            int pixel = pixels == greys.Length ? index : (int)((unchecked((uint)index * 2654435769u) * (ulong)pixels) >> 32);
            float grey = guide.Length == pixels ? float.CreateTruncating(guide[pixel]) : Mean(guide.Slice(3 * pixel, 3));
            ranked[index] = greys[index] = grey;
            (lowest, highest) = (float.MinNative(lowest, grey), float.MaxNative(highest, grey));
        }

        int outliers = ranked.Length / 200;
        float low = Ranks.Value(ranked, outliers), high = Ranks.Value(ranked, ranked.Length - 1 - outliers);
        float size = Math.Max(Math.Abs(low), Math.Abs(high));
        size = size > 0 ? size : Math.Max(-lowest, highest);
        (Black, Contrast) = (Math.Min(low, 0), high - low);
        White = size > 1e-30f ? Math.Clamp(2 * Contrast, size / 4, size) : 1;
    }

    public void CopyFrom(GuideSample other)
    {
        other.greys.CopyTo(greys, 0);
        (Black, White, Contrast) = (other.Black, other.White, other.Contrast);
    }

    /// <summary>
    /// How many times brighter flicker or automatic exposure made another guide: the median ratio of the pixels. A pan
    /// shifts that too, and an error of 2% costs the flow a cell. So it is believed only if three quarters agree on its sign.
    /// </summary>
    public float ExposureOf(GuideSample other)
    {
        Span<float> ratios = stackalloc float[greys.Length];
        int count = 0, brighter = 0, darker = 0;
        for (int index = 0; index < greys.Length; index++)
        {
            if (greys[index] > 0 && other.greys[index] > 0)
            {
                float ratio = ratios[count++] = other.greys[index] / greys[index];
                (brighter, darker) = (brighter + (ratio > 1 ? 1 : 0), darker + (ratio < 1 ? 1 : 0));
            }
        }

        bool agree = brighter >= count - (count / 4) || darker > 3 * count / 4;
        return count > greys.Length / 4 && agree ? Ranks.Value(ratios[..count], count / 2) : 1;
    }

    private static float Mean<T>(ReadOnlySpan<T> colour)
        where T : unmanaged, INumberBase<T> =>
        (float.CreateTruncating(colour[0]) + float.CreateTruncating(colour[1]) + float.CreateTruncating(colour[2])) / 3;
}
