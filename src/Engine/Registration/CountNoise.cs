namespace SpadFast.Engine.Registration;

/// <summary>
/// Measures what one photon adds to a stack's counts. A return is told from the background by its Poisson noise. If that is taken too low,
/// because frames were weighted or the counts for each photon were guessed, every stray photon passes for a return and no outline is left.
/// </summary>
internal static class CountNoise
{
    /// <summary>
    /// Two counts with one mean differ, squared, by their sum times one photon. Edges and returns only add to that, so it is the lowest
    /// ratios that count: of the pairs across, down and two bins apart, and then of the bins.
    /// </summary>
    public static float OnePhoton(PhotonStack stack)
    {
        // Fewer counts in a bin, of the size that the description states, give too rough a ratio.
        const float LeastCounts = 10;
        BlockGrid grid = stack.Grid;
        float[] Ratios(int rows, int columns, int bins)
        {
            double[] squares = new double[stack.Bins], sums = new double[stack.Bins];
            for (int lane = 0; lane < stack.Lanes; lane++)
            {
                for (int cell = 0; cell < (grid.Rows - rows) * grid.Columns; cell++)
                {
                    if (cell % grid.Columns < grid.Columns - columns)
                    {
                        ReadOnlySpan<float> own = stack.Histogram(lane, cell);
                        ReadOnlySpan<float> other = stack.Histogram(lane, cell + (rows * grid.Columns) + columns);
                        for (int bin = 0; bin < own.Length - bins; bin++)
                        {
                            squares[bin] += (own[bin] - other[bin + bins]) * (own[bin] - other[bin + bins]);
                            sums[bin] += own[bin] + other[bin + bins];
                        }
                    }
                }
            }

            var counted = squares.Zip(sums).Where(bin => bin.First > 0 && bin.Second >= LeastCounts);
            return [.. counted.Select(bin => (float)(bin.First / bin.Second))];
        }

        float[][] ratios = [Ratios(0, 1, 0), Ratios(1, 0, 0), Ratios(0, 0, 2)];
        return ratios.Where(ofBins => ofBins.Length > 0).Select(ofBins => Histograms.Quantile(ofBins, 0.25)).DefaultIfEmpty(1).Min();
    }
}
