namespace SpadFast.Engine;

/// <summary>The type of a guide's values. Each number is the size in bytes.</summary>
internal enum GuideValue
{
    Byte = 1,
    UInt16 = 2,
    Float = 4,
}

/// <summary>How a guide lies in memory: [y, x, channel], with one grey or with red, green and blue.</summary>
internal readonly record struct GuideFormat(GuideValue Value, int Channels)
{
    public static GuideFormat GreyFloats => new(GuideValue.Float, 1);

    public int PixelBytes => (int)Value * Channels;
}
