namespace SpadFast.Engine.Registration;

/// <summary>
/// How much each pixel counts in its cell, from 0 to 1. A scanned line of detectors makes whole rows or columns hot or dead. Their stripes
/// are edges that the guide lacks, and their noise would drown the sound pixels beside them.
/// </summary>
internal static class PixelWeights
{
    /// <summary>A line is compared with this many on either side.</summary>
    private const int NearLines = 4;

    /// <summary>Up to this many times their background, a line counts fully.</summary>
    private const float SoundRatio = 1.5f;

    /// <summary>The photons are [row, column, bin]. The sensor's bad pixels get 0.</summary>
    public static float[] Of(SensorDescription sensor, float[] photons, int bins)
    {
        float[] rowSums = new float[sensor.Rows * bins], columnSums = new float[sensor.Columns * bins];
        var weights = new float[sensor.Rows * sensor.Columns];
        for (int pixel = 0; pixel < weights.Length; pixel++)
        {
            (int row, int column) = Math.DivRem(pixel, sensor.Columns);
            weights[pixel] = sensor.BadPixels.IsEmpty || sensor.BadPixels.Span[pixel] == 0 ? 1 : 0;
            Histograms.Add(photons.AsSpan(pixel * bins, bins), weights[pixel], rowSums.AsSpan(row * bins, bins));
            Histograms.Add(photons.AsSpan(pixel * bins, bins), weights[pixel], columnSums.AsSpan(column * bins, bins));
        }

        float[] rows = OfLines([.. rowSums.Chunk(bins)]), columns = OfLines([.. columnSums.Chunk(bins)]);
        for (int pixel = 0; pixel < weights.Length; pixel++)
        {
            weights[pixel] *= rows[pixel / sensor.Columns] * columns[pixel % sensor.Columns];
        }

        return weights;
    }

    /// <summary>A photon's noise goes with the background, so a hot line is weighed by the inverse of that.</summary>
    private static float[] OfLines(float[][] histograms)
    {
        // A line this bright is never empty by chance.
        const float LeastPhotons = 20;
        float[] totals = [.. histograms.Select(line => line.Sum())];
        float[] backgrounds = [.. histograms.Select(line => Math.Max(Histograms.Quantile(line, 0.4), 0))];
        float Typical(float[] values, int line) =>
            Histograms.Quantile(values[Math.Max(line - NearLines, 0)..Math.Min(line + NearLines + 1, values.Length)], 0.3);

        var weights = new float[histograms.Length];
        for (int line = 0; line < weights.Length; line++)
        {
            bool dead = totals[line] == 0 && Typical(totals, line) >= LeastPhotons;
            float sound = (SoundRatio * Typical(backgrounds, line)) + 1;
            weights[line] = dead ? 0 : sound / Math.Max(backgrounds[line], sound);
        }

        return weights;
    }
}
