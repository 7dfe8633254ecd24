using System.Globalization;

namespace SpadFast.Formats.Tiff;

/// <summary>The shapes that ImageJ, OME and tifffile note in a TIFF's description, since the format itself knows only pages.</summary>
internal static class TiffDescription
{
    /// <summary>The axes above a page, slowest first and without those of size 1. f is a series and c is channels.</summary>
    public static (long Size, char Letter)[]? PageAxes(string description)
    {
        (long Size, char Letter)[] axes;
        if (description.StartsWith("ImageJ=", StringComparison.Ordinal))
        {
            long Size(string key) => NumberAfter(description, $"\n{key}=") ?? 1;
            axes = [(Size("frames"), 'f'), (Size("slices"), 'f'), (Size("channels"), 'c')];
            axes = Array.TrueForAll(axes, axis => axis.Size == 1) ? [(Size("images"), 'f')] : axes;
        }
        else if (description.IndexOf("DimensionOrder=\"XY", StringComparison.Ordinal) is int at and >= 0 && at + 21 <= description.Length)
        {
            long Size(char letter) => NumberAfter(description, $" Size{letter}=\"") ?? 1;
            axes = [.. description.Substring(at + 18, 3).Reverse().Select(letter => (Size(letter), letter == 'C' ? 'c' : 'f'))];
        }
        else
        {
            return null;
        }

        return Array.FindAll(axes, axis => axis.Size != 1);
    }

    /// <summary>The whole array's shape, from tifffile's {"shape": [...]}.</summary>
    public static long[]? Shape(string description)
    {
        if (!description.StartsWith('{') || description.Split("\"shape\":", 2) is not [_, string rest]
            || rest.Split(['[', ']'], 3) is not [_, string list, _])
        {
            return null;
        }

        long[] shape = [.. list.Split(',').Select(size => NumberAfter(size.Trim(), "") ?? 0)];
        return shape.Length <= Limits.Axes && !shape.Contains(0) ? shape : null;
    }

    private static long? NumberAfter(string text, string key)
    {
        int at = text.IndexOf(key, StringComparison.Ordinal);
        string digits = at < 0 ? "" : string.Concat(text.Skip(at + key.Length).TakeWhile(char.IsAsciiDigit));
        return int.TryParse(digits, CultureInfo.InvariantCulture, out int number) && number > 0 ? number : null;
    }
}
