using System.Globalization;

namespace SpadFast.Formats.Files;

/// <summary>
/// Files that are named by a number with a point in it. The digits after the point are a fraction in 12.04.png and 12.1.png,
/// but a count of nanoseconds with no leading zeros in 12.41234567.png and 12.121234567.png. The two give different orders.
/// </summary>
internal static class TimeNames
{
    /// <summary>One reading wins if its steps stray this many times less from their usual size.</summary>
    private const decimal ClearlyMoreEven = 3;

    /// <summary>Puts the names in order of time and returns the times, or returns null if they are not times.</summary>
    /// <param name="folder">For messages.</param>
    /// <param name="names">In natural order.</param>
    public static decimal[]? Order(string folder, string[] names)
    {
        if (!Array.Exists(names, name => Path.GetFileNameWithoutExtension(name.AsSpan()).Contains('.')))
        {
            return null;
        }

        (decimal[] fractions, string[] tails) = (new decimal[names.Length], new string[names.Length]);
        for (int index = 0; index < names.Length; index++)
        {
            ReadOnlySpan<char> stem = Path.GetFileNameWithoutExtension(names[index].AsSpan());
            stem = stem[Math.Max(0, stem.IndexOfAnyInRange('0', '9'))..(stem.LastIndexOfAnyInRange('0', '9') + 1)];
            const NumberStyles DigitsAndPoint = NumberStyles.AllowDecimalPoint;
            if (stem.Length > 24 || !decimal.TryParse(stem, DigitsAndPoint, CultureInfo.InvariantCulture, out fractions[index]))
            {
                return null;
            }

            tails[index] = stem.IndexOf('.') is int point and >= 0 ? stem[(point + 1)..].ToString() : "";
        }

        decimal[]? times = Choose(folder, names, fractions, tails);
        if (times is not null)
        {
            Array.Sort(times, names);
        }

        return times;
    }

    private static decimal[]? Choose(string folder, string[] names, decimal[] fractions, string[] tails)
    {
        int digits = tails.Max(tail => tail.Length), swapped = Enumerable.Range(1, names.Length - 1).FirstOrDefault(IsSwapped);
        bool areDates = fractions[0] > 1e6m;
        if (Array.Exists(tails, tail => tail is ['0', _, ..]) || (areDates && Array.TrueForAll(tails, tail => tail.Length == digits)))
        {
            return fractions;
        }

        if (areDates || digits >= 6)
        {
            // Counts are of milliseconds, microseconds or nanoseconds.
            decimal unit = 1 / (decimal)Math.Pow(1000, (digits + 2) / 3);
            decimal Count(string tail) => decimal.Parse($"0{tail}", CultureInfo.InvariantCulture);
            decimal[] counted = [.. fractions.Zip(tails, (time, tail) => decimal.Floor(time) + (unit * Count(tail)))];
            bool surelyCounts = Array.Exists(tails, tail => tail.Length > 1 && tail[^1] == '0');
            if (surelyCounts || ClearlyMoreEven * Unevenness(counted) < Unevenness(fractions))
            {
                return counted;
            }

            if (ClearlyMoreEven * Unevenness(fractions) < Unevenness(counted))
            {
                return fractions;
            }
        }

        return swapped == 0 ? null : throw Refusal.Of(
            folder,
            $"{names[swapped - 1]} comes before {names[swapped]} if the digits after the point count something, and after it if they are "
            + "a fraction. Rename the files with numbers of one length.");

        bool IsSwapped(int index) => fractions[index] < fractions[index - 1];
    }

    /// <summary>How far the steps between times stray from their median, on average and as a fraction of it.</summary>
    private static decimal Unevenness(decimal[] times)
    {
        decimal[] sorted = [.. times.Order()], steps = [.. sorted.Skip(1).Zip(sorted, (later, earlier) => later - earlier).Order()];
        decimal usual = steps.Length == 0 ? 0 : steps[steps.Length / 2];
        return usual < 1e-12m ? 1e12m : steps.Average(step => Math.Min(Math.Abs(step - usual), 1000 * usual) / usual);
    }
}
