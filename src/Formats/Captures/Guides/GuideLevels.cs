using SpadFast.Formats.Arrays;

namespace SpadFast.Formats.Captures;

/// <summary>Makes a picture's grey values fit for the engine.</summary>
internal static class GuideLevels
{
    /// <summary>
    /// Brings 16 bits to the scale of 8, so that a picture gives the same bits at either depth.
    /// Values that are not finite become the mean.
    /// </summary>
    public static void Settle(Span<float> grey, ElementType type, string name)
    {
        if (type == ElementType.UInt16)
        {
            foreach (ref float value in grey)
            {
                value /= 257;
            }
        }

        if (type is not (ElementType.Float16 or ElementType.Float32 or ElementType.Float64))
        {
            return;
        }

        (double sum, int finite) = (0, 0);
        foreach (float value in grey)
        {
            (sum, finite) = float.IsFinite(value) ? (sum + value, finite + 1) : (sum, finite);
        }

        if (finite < grey.Length)
        {
            float mean = finite > 0 ? (float)(sum / finite) : throw Refusal.Of(name, "a guide holds nothing but NaN or infinite values.");
            foreach (ref float value in grey)
            {
                value = float.IsFinite(value) ? value : mean;
            }
        }
    }
}
