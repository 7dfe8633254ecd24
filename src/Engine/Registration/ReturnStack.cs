using System.Runtime.CompilerServices;

namespace SpadFast.Engine.Registration;

/// <summary>A stack's photons, split into laser returns and background.</summary>
/// <param name="Grid">The cells.</param>
/// <param name="Axis">The bins.</param>
/// <param name="Returns">[lane][cell, bin]: the photons that stand clear of the background.</param>
/// <param name="Background">[lane][cell]: the flat background in one bin.</param>
internal sealed record ReturnStack(BlockGrid Grid, StackBins Axis, float[][] Returns, float[][] Background)
{
    public int Lanes => Returns.Length;

    /// <summary>The bins that a tenth, half and nine tenths of the cells' strongest returns lie before.</summary>
    public (int Near, int Middle, int Far) PeakBins { get; private init; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static ReturnStack Of(PhotonStack photons)
    {
        int bins = photons.Bins, cells = photons.Grid.Count;
        float[][] Planes(int length) => [.. Enumerable.Range(0, photons.Lanes).Select(_ => new float[length])];
        var stack = new ReturnStack(photons.Grid, photons.Axis, Planes(cells * bins), Planes(cells));
        List<float> peaks = [];
        for (int lane = 0; lane < photons.Lanes; lane++)
        {
            for (int cell = 0; cell < cells; cell++)
            {
                ReadOnlySpan<float> counts = photons.Histogram(lane, cell), fixedReturns = photons.FixedReturns(lane, cell);
                float background = stack.Background[lane][cell] = Histograms.Background(counts);
                Span<float> returns = stack.Histogram(lane, cell);
                int peak = 0;
                for (int bin = 0; bin < bins; bin++)
                {
                    float smooth = (counts[Math.Max(bin - 1, 0)] + (2 * counts[bin]) + counts[Math.Min(bin + 1, bins - 1)]) / 4;
                    returns[bin] = Math.Max(0, smooth - background - (2 * MathF.Sqrt(background + fixedReturns[bin])));
                    peak = returns[bin] > returns[peak] ? bin : peak;
                }

                if (returns[peak] > 0)
                {
                    peaks.Add(peak);
                }
            }
        }

        int Bin(double fraction) => peaks.Count > 0 ? (int)Histograms.Quantile(peaks, fraction) : bins / 2;
        return stack with { PeakBins = (Bin(0.1), Bin(0.5), Bin(0.9)) };
    }

    public Span<float> Histogram(int lane, int cell) => Returns[lane].AsSpan(cell * Axis.Bins, Axis.Bins);
}
