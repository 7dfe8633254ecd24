using System.Buffers.Text;
using System.IO.Compression;
using System.Text.Json.Nodes;

namespace SpadFast.Formats.Report;

/// <summary>Numbers rounded to 16-bit codes and deflated, as pictures.js unpacks them.</summary>
internal static class PackedNumbers
{
    /// <summary>With the given step if that spans the finite values, or else with the finest that does.</summary>
    public static JsonObject Spanning(float[] values, int width, double finestStep)
    {
        float[] finite = [.. values.Where(float.IsFinite).DefaultIfEmpty()];
        double low = Math.Floor(finite.Min() / finestStep) * finestStep;
        return Pack(values, width, low, Math.Max(finestStep, (finite.Max() - low) / (ushort.MaxValue - 1)), ushort.MaxValue);
    }

    /// <summary>A code c means low + (c - 1) step, and 0 means none. All low bytes are stored first, then all high ones.</summary>
    /// <param name="values">What to pack.</param>
    /// <param name="width">Of a picture, whose codes are each stored less the one above. 0 stores them as they are.</param>
    /// <param name="low">The least value that is kept.</param>
    /// <param name="step">From one value to the next.</param>
    /// <param name="levels">How many values there are.</param>
    public static JsonObject Pack(float[] values, int width, double low, double step, int levels)
    {
        int Code(float value) => float.IsFinite(value) ? 1 + (int)Math.Clamp(Math.Round((value - low) / step), 0, levels - 1) : 0;
        int[] codes = Array.ConvertAll(values, Code);
        var planes = new byte[2 * codes.Length];
        for (int at = 0; at < codes.Length; at++)
        {
            // The offset keeps the high byte of a small difference constant.
            int difference = codes[at] - (width > 0 && at >= width ? codes[at - width] : 0) + 128;
            (planes[at], planes[codes.Length + at]) = ((byte)difference, (byte)(difference >> 8));
        }

        using var packed = new MemoryStream();
        using (var zlib = new ZLibStream(packed, CompressionLevel.Optimal, leaveOpen: true))
        {
            zlib.Write(planes);
        }

        string bytes = Base64Url.EncodeToString(packed.ToArray());
        return new JsonObject { ["width"] = width, ["low"] = low, ["step"] = step, ["levels"] = levels, ["bytes"] = bytes };
    }
}
