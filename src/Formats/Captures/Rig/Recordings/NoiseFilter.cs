namespace SpadFast.Formats.Captures;

/// <summary>
/// Takes the noise out of a table of measurements, [row, column], each of which has a noise of 1. A calibration's noise would come back
/// in every frame as a pattern that never averages out. Pixels share their clocks, so most of what they differ by is a few patterns, and
/// all rows together measure those well. Each pattern, and then the rest of each row, is kept as far as it exceeds noise (Wiener).
/// </summary>
internal static class NoiseFilter
{
    private const int MostPatterns = 24, Iterations = 12;

    public static float[] Apply(float[] table, int columns)
    {
        int rows = table.Length / columns, patterns = 0;
        float[] rest = [.. table], kept = new float[table.Length];
        double aspect = (double)columns / rows;
        for (; patterns < Math.Min(MostPatterns, Math.Min(rows, columns) / 3); patterns++)
        {
            // The strongest pattern of pure noise has this power (Marchenko and Pastur).
            double byChance = Math.Pow(1 + Math.Sqrt(aspect), 2) * Math.Max(1, rest.Average(value => (double)value * value));
            (double[] pattern, double[] amounts) = StrongestPattern(rest, columns);
            double power = amounts.Average(amount => amount * amount);
            if (power < 1.1 * byChance)
            {
                break;
            }

            for (int index = 0; index < rest.Length; index++)
            {
                double part = amounts[index / columns] * pattern[index % columns];
                (rest[index], kept[index]) = ((float)(rest[index] - part), (float)(kept[index] + ((1 - ((1 + aspect) / power)) * part)));
            }
        }

        float[] powers = [.. rest.Chunk(columns).Select(row => row.Sum(value => value * value) / Math.Max(columns - patterns - 1, 1))];
        double usual = Quantiles.Median(powers), unusual = usual * (1 + (3 * Math.Sqrt(2.0 / columns)));
        for (int index = 0; index < rest.Length; index++)
        {
            double power = powers[index / columns] > unusual ? powers[index / columns] : usual;
            kept[index] += (float)(Math.Max(0, 1 - (1 / power)) * rest[index]);
        }

        return kept;
    }

    /// <summary>The first principal component, of length 1, by power iteration, and how much of it each row has.</summary>
    private static (double[] Pattern, double[] Amounts) StrongestPattern(float[] table, int columns)
    {
        double[] pattern = new double[columns], amounts = new double[table.Length / columns];
        amounts[Array.IndexOf(table, table.Max()) / columns] = 1;
        for (int iteration = 0; iteration < Iterations; iteration++)
        {
            Array.Clear(pattern);
            for (int row = 0; row < amounts.Length; row++)
            {
                for (int column = 0; column < columns; column++)
                {
                    pattern[column] += amounts[row] * table[(row * columns) + column];
                }
            }

            double length = Math.Max(Math.Sqrt(pattern.Sum(value => value * value)), 1e-30);
            pattern = Array.ConvertAll(pattern, value => value / length);
            for (int row = 0; row < amounts.Length; row++)
            {
                amounts[row] = 0;
                for (int column = 0; column < columns; column++)
                {
                    amounts[row] += pattern[column] * table[(row * columns) + column];
                }
            }
        }

        return (pattern, amounts);
    }
}
