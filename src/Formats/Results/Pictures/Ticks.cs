using System.Globalization;

namespace SpadFast.Formats.Results;

/// <summary>Round values along an axis, with their labels.</summary>
internal static class Ticks
{
    /// <summary>Steps of 1, 2 or 5 times a power of ten, about <paramref name="count"/> of them at most.</summary>
    public static IEnumerable<(double Value, string Label)> Even(double low, double high, double count)
    {
        double roughStep = (high - low) / count, decade = Math.Pow(10, Math.Floor(Math.Log10(roughStep)));
        double step = decade * (roughStep / decade) switch { <= 1 => 1, <= 2 => 2, <= 5 => 5, _ => 10 };
        string format = $"F{Math.Clamp(-(int)Math.Floor(Math.Log10(step) + 1e-9), 0, 9)}";
        for (long tick = (long)Math.Ceiling(low / step); step > 0 && tick * step <= high; tick++)
        {
            yield return (tick * step, (tick * step).ToString(format, CultureInfo.InvariantCulture));
        }
    }

    /// <summary>Powers of ten, and 2 and 5 times them if those are few.</summary>
    public static IEnumerable<(double Value, string Label)> Decades(double low, double high)
    {
        int[] multiples = high < 300 * low ? [1, 2, 5] : [1];
        for (int power = (int)Math.Floor(Math.Log10(low)); power <= Math.Log10(high); power++)
        {
            double decade = Math.Pow(10, power);
            foreach (double value in multiples.Select(multiple => multiple * decade).Where(value => value >= low && value <= high))
            {
                yield return (value, value.ToString(power is > 5 or < -4 ? "0e0" : "0.####", CultureInfo.InvariantCulture));
            }
        }
    }
}
