using SpadFast.Formats.Arrays;

namespace SpadFast.Formats.Captures;

/// <summary>Decides what each axis of an array of guides is, where neither its format nor guide_axes says so.</summary>
internal static class PictureAxisGuess
{
    /// <summary>A camera's picture is at most about 3 times as wide as high, or as high as wide.</summary>
    private const double MostMismatch = 1.1;

    /// <param name="variable">The array.</param>
    /// <param name="name">Its file, for messages.</param>
    /// <param name="proportion">The SPAD array's columns over its rows, which helps to tell the axes apart.</param>
    public static string Of(Variable variable, string name, double proportion)
    {
        long[] shape = [.. variable.Shape.Where(size => size != 1)];
        string[] readings = shape switch
        {
            [_, _] => ["yx"],

            // MATLAB keeps opacity apart, so there a last axis of 4 counts frames.
            [_, _, 3] => ["yxc"],
            [_, _, 4] when !variable.FromMatlab => ["yxc"],
            [_, _, _] => ["fyx", "yxf"],
            [_, _, _, _] => ["fyxc", "yxcf", "fcyx"],
            _ => [],
        };
        readings = Array.FindAll(readings, axes => !axes.Contains('c') || AxisLetters.Size(axes, shape, 'c') is 3 or 4);
        readings = Within(Within(readings, 1, MostMismatch), proportion, 0.05);
        return readings.Length == 1 ? readings[0] : throw Refusal.Of(name, readings.Length == 0
            ? $"an array of {Shapes.Format(variable.Shape)} is not a picture or a stack of pictures. If it is one, give guide_axes."
            : $"an array of {Shapes.Format(shape)} can be read as {string.Join(" or ", readings.Select(Describe))}. Give guide_axes.");

        string[] Within(string[] choices, double wanted, double most) =>
            Array.FindAll(choices, axes => AxisLetters.Mismatch(AxisLetters.Proportion(axes, shape), wanted) <= most) is [_, ..] kept
                ? kept
                : choices;

        string Describe(string axes) => $"{axes} ({AxisLetters.Size(axes, shape, 'f')} {(axes.Contains('c') ? "colour" : "grey")}, "
            + $"{AxisLetters.Size(axes, shape, 'x')} wide, {AxisLetters.Size(axes, shape, 'y')} high)";
    }
}
