using System.Text.RegularExpressions;
using SpadFast.Formats.Arrays;

namespace SpadFast.Formats.Captures;

/// <summary>Splits the axes whose letters stand in brackets, as in f(yx)b. The last letter of a bracket varies fastest.</summary>
internal static partial class BracketedAxes
{
    public static string WithoutBrackets(string axes) => axes.Replace("(", "").Replace(")", "");

    public static bool IsWellFormed(string axes) => string.Concat(Group().Matches(axes).Select(match => match.Value)) == axes;

    /// <summary>The variable with an axis for each letter, and those letters.</summary>
    /// <param name="file">Holds the variable.</param>
    /// <param name="variable">As it was saved.</param>
    /// <param name="settings">Its axes have brackets.</param>
    /// <param name="inFolder">Whether each file may be one frame, and so lack the f axis.</param>
    public static (Variable Split, string Letters) Split(FileContents file, Variable variable, CaptureSettings settings, bool inFolder)
    {
        NumericArray array = file.NumbersOf(variable);
        string[] groups = Fit(settings.Axes!, variable, inFolder) ?? throw Refusal.Of(
            CaptureKeys.Axes,
            $"\"{settings.Axes}\" names {Group().Count(settings.Axes!)} axes, since a bracket is one, "
            + $"but {array.Name} has {array.Shape.Length}: {Shapes.Format(array.Shape)}.");
        bool stopped = variable.IsCutShort || file.EndsEarly;
        long[][] sizes = [.. groups.Select((group, axis) => SizesOf(group, array.Shape[axis], array.Name, settings, stopped))];
        var split = SplitArray.Of(array, sizes);
        string letters = string.Concat(array.ColumnMajor ? Enumerable.Reverse(groups) : groups);
        return (variable with { Shape = split.Shape, Numbers = split, FromMatlab = false, PictureAxes = null }, letters);
    }

    /// <summary>The size of each letter's part of an axis. One may be left out of the keys.</summary>
    /// <param name="group">The letters.</param>
    /// <param name="length">The axis's size.</param>
    /// <param name="name">The array, for messages.</param>
    /// <param name="settings">Gives rows, columns and bins.</param>
    /// <param name="mayEndEarly">Whether a last frame that is not whole is left out.</param>
    public static long[] SizesOf(string group, long length, string name, CaptureSettings settings, bool mayEndEarly)
    {
        if (group.Length == 1)
        {
            return [length];
        }

        int?[] given = [.. group.Select(letter => Given(letter, settings, usePreset: false))];
        given = given.Count(size => size is null) > 1 ? [.. group.Select(letter => Given(letter, settings, usePreset: true))] : given;
        string[] absent = [.. group.Where((letter, at) => given[at] is null && letter != 'f').Select(KeyOf)];
        if (given.Count(size => size is null) > 1)
        {
            string needed = string.Join(" and ", absent);
            throw Refusal.Of(name, $"{length:N0} values cannot be split into ({group}) yet. "
                + $"Give {(group.Contains('f') ? needed : absent.Length == 2 ? string.Join(" or ", absent) : $"two of {needed}")}.");
        }

        Int128 known = given.Aggregate(Int128.One, (product, size) => product * (size ?? 1));
        bool fits = given.Contains(null) ? length >= known && (length % known == 0 || (mayEndEarly && group[0] == 'f')) : length == known;
        if (!fits)
        {
            IEnumerable<string?> stated = group.Zip(given, (letter, size) => size is null ? null : $"{size} {KeyOf(letter)}");
            string wanted = (given.Contains(null) ? "a multiple of " : "") + string.Join(" x ", stated.OfType<string>());
            throw Refusal.Of(name, $"({group}) has {length:N0} values, which is not {wanted}. "
                + $"Check axes, rows, columns and bins{(group[0] == 'f' ? ", and that no frame lacks a part" : "")}.");
        }

        return [.. given.Select(size => size ?? (long)(length / known))];
    }

    /// <summary>The letters of each axis of the variable, or null if their numbers differ.</summary>
    private static string[]? Fit(string axes, Variable variable, bool inFolder)
    {
        List<string> groups = [.. Group().Matches(axes).Select(match => WithoutBrackets(match.Value))];
        if (inFolder && groups.Count == variable.Shape.Length + 1)
        {
            groups.Remove("f");
        }

        // Each bracket gets one capital, so that spare axes of size 1 are passed over as for plain letters.
        string marks = string.Concat(groups.Select((group, at) => group.Length == 1 ? group[0] : (char)('A' + at)));
        return AxisLetters.Fit(marks, variable)?.Select(mark => char.IsAsciiLetterUpper(mark) ? groups[mark - 'A'] : $"{mark}").ToArray();
    }

    private static int? Given(char letter, CaptureSettings settings, bool usePreset) => letter switch
    {
        'y' => settings.Rows ?? (usePreset ? settings.Preset?.Rows : null),
        'x' => settings.Columns ?? (usePreset ? settings.Preset?.Columns : null),
        'b' => settings.Bins ?? (usePreset ? settings.Preset?.Bins : null),
        _ => null,
    };

    private static string KeyOf(char letter) => letter switch
    {
        'y' => CaptureKeys.Rows,
        'x' => CaptureKeys.Columns,
        _ => CaptureKeys.Bins,
    };

    [GeneratedRegex(@"[a-z]|\([a-z]+\)")]
    private static partial Regex Group();
}
