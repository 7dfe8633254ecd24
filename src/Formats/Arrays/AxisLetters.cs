namespace SpadFast.Formats.Arrays;

/// <summary>Matches the letters that name axes with the axes of an array.</summary>
internal static class AxisLetters
{
    /// <summary>Stands for an axis of size 1 that has no letter.</summary>
    public const char Unnamed = '1';

    /// <summary>
    /// One letter for each axis, or null if the counts differ. Spare axes of size 1 are passed over,
    /// and spare letters are dropped for MATLAB, which drops trailing axes of size 1.
    /// </summary>
    public static string? Fit(string letters, Variable variable)
    {
        long[] shape = variable.Shape;
        if (letters.Length >= shape.Length)
        {
            bool droppedFrameAxis = variable.FromMatlab && letters[shape.Length..] == "f";
            return letters.Length == shape.Length || droppedFrameAxis ? letters[..shape.Length] : null;
        }

        char[] fitted = new char[shape.Length];
        for (int axis = shape.Length - 1, left = letters.Length; axis >= 0; axis--)
        {
            if (shape[axis] == 1 && left <= axis)
            {
                fitted[axis] = Unnamed;
            }
            else if (left > 0)
            {
                fitted[axis] = letters[--left];
            }
            else
            {
                return null;
            }
        }

        return new string(fitted);
    }

    /// <summary>The size of the axis with that letter; 1 if there is none.</summary>
    public static long Size(string axes, long[] shape, char letter) => axes.IndexOf(letter) is int axis and >= 0 ? shape[axis] : 1;

    /// <summary>Columns over rows.</summary>
    public static double Proportion(string axes, long[] shape) => (double)Size(axes, shape, 'x') / Size(axes, shape, 'y');

    /// <summary>How far two proportions differ, as the logarithm of their ratio.</summary>
    public static double Mismatch(double first, double second) => Math.Abs(Math.Log(first / second));
}
