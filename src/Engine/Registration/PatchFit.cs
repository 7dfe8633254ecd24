using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace SpadFast.Engine.Registration;

/// <summary>
/// How well the guide's grey explains the histograms within each patch of 3 x 3 cells. A cell that straddles two surfaces mixes their
/// greys and their returns in one proportion. So near an edge every bin is a straight-line function of grey, whichever side is the
/// brighter, but only if the two sensors are aligned to a fraction of a cell.
/// </summary>
/// <remarks>
/// A patch's part is the fraction of its histograms' variance that such lines explain. With grey g and covariance C between the cells'
/// histograms, both less their mean over the patch, that is g'Cg / (g'g trace C). And g'Cg is the sum over pairs of -C[i, j] (gi - gj)^2.
/// </remarks>
internal sealed class PatchFit
{
    private const int Side = 3, Cells = Side * Side, Pairs = Cells * (Cells - 1) / 2;

    /// <summary>Added to g'g, for guides of variance 1, so that a blank patch explains nothing.</summary>
    private const float LeastContrast = 0.02f;

    /// <summary>Added to the Poisson variance that divides a channel, and to the trace, so that a stray photon is not a pattern.</summary>
    private const float LeastPhotons = 10, LeastTrace = 2;

    private readonly BlockGrid grid;

    /// <summary>[patch, pair]: -C[i, j] / trace C, less its mean over all patches so that an unrelated guide scores 0.</summary>
    private readonly Vector256<float>[] pairs;

    public PatchFit(ReturnStack photons)
    {
        grid = photons.Grid;
        pairs = new Vector256<float>[Rows * Columns * Pairs];
        var channels = new RangeChannels(photons);
        var means = new Vector256<float>[Pairs];
        for (int patch = 0; patch < Rows * Columns; patch++)
        {
            Describe(channels, (patch / Columns * grid.Columns) + (patch % Columns), pairs.AsSpan(patch * Pairs, Pairs), means);
        }

        Subtract(means, 1f / (Rows * Columns));
    }

    private int Rows => Math.Max(grid.Rows - Side + 1, 0);

    private int Columns => Math.Max(grid.Columns - Side + 1, 0);

    /// <summary>
    /// The mean over patches, with a weight for each lane. Each patch's part is added to its middle cell's, if there are parts.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public float Score(ReadOnlySpan<Vector256<float>> cells, Vector256<float> laneWeights, Span<float> parts)
    {
        (int rows, int columns, int stride) = (Rows, Columns, grid.Columns);
        laneWeights /= Math.Max(rows * columns, 1);
        Vector256<float> total = default;
        for (int row = 0, patch = 0; row < rows; row++)
        {
            for (int at = row * stride; at < (row * stride) + columns; at++, patch++)
            {
                Vector256<float> fit = Fit(cells[at..], stride, pairs.AsSpan(patch * Pairs, Pairs));
                total += fit;
                if (!parts.IsEmpty)
                {
                    parts[at + stride + 1] += Vector256.Dot(fit, laneWeights);
                }
            }
        }

        return Vector256.Dot(total, laneWeights);
    }

    /// <summary>Written out, so that the nine greys stay in registers. The pairs are in the order of <see cref="Describe"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> Fit(ReadOnlySpan<Vector256<float>> cells, int stride, ReadOnlySpan<Vector256<float>> w)
    {
        Vector256<float> a = cells[0], b = cells[1], c = cells[2], d = cells[stride], e = cells[stride + 1], f = cells[stride + 2];
        Vector256<float> g = cells[2 * stride], h = cells[(2 * stride) + 1], i = cells[(2 * stride) + 2];
        Vector256<float> fit = Term(b - a, w[0]) + Term(c - a, w[1]) + Term(c - b, w[2]);
        fit += Term(d - a, w[3]) + Term(d - b, w[4]) + Term(d - c, w[5]);
        fit += Term(e - a, w[6]) + Term(e - b, w[7]) + Term(e - c, w[8]) + Term(e - d, w[9]);
        fit += Term(f - a, w[10]) + Term(f - b, w[11]) + Term(f - c, w[12]) + Term(f - d, w[13]) + Term(f - e, w[14]);
        fit += Term(g - a, w[15]) + Term(g - b, w[16]) + Term(g - c, w[17]) + Term(g - d, w[18]) + Term(g - e, w[19]) + Term(g - f, w[20]);
        fit += Term(h - a, w[21]) + Term(h - b, w[22]) + Term(h - c, w[23]) + Term(h - d, w[24]) + Term(h - e, w[25]) + Term(h - f, w[26]);
        fit += Term(h - g, w[27]) + Term(i - a, w[28]) + Term(i - b, w[29]) + Term(i - c, w[30]) + Term(i - d, w[31]);
        fit += Term(i - e, w[32]) + Term(i - f, w[33]) + Term(i - g, w[34]) + Term(i - h, w[35]);
        Vector256<float> sum = a + b + c + d + e + f + g + h + i;
        Vector256<float> squares = (a * a) + (b * b) + (c * c) + (d * d) + (e * e) + (f * f) + (g * g) + (h * h) + (i * i);
        return fit / (squares - (sum * sum * (1f / Cells)) + Vector256.Create(LeastContrast));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> Term(Vector256<float> step, Vector256<float> weight) => step * step * weight;

    /// <summary>Fills the pairs of the patch that starts at a cell, and adds them to the sums.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Describe(RangeChannels channels, int first, Span<Vector256<float>> own, Span<Vector256<float>> sums)
    {
        Span<Vector256<float>> values = stackalloc Vector256<float>[Cells];
        var trace = Vector256.Create(LeastTrace);
        for (int channel = 0; channel < channels.Weights.Length; channel++)
        {
            ReadOnlySpan<Vector256<float>> plane = channels.Plane(channel)[first..];
            Vector256<float> mean = default;
            for (int cell = 0; cell < Cells; cell++)
            {
                mean += values[cell] = plane[(cell / Side * grid.Columns) + (cell % Side)];
            }

            mean /= Cells;
            Vector256<float> weight = Vector256.Create(channels.Weights[channel]) / (mean + Vector256.Create(LeastPhotons));
            for (int cell = 0, pair = 0; cell < Cells; cell++)
            {
                Vector256<float> weighted = (values[cell] -= mean) * weight;
                trace += weighted * values[cell];
                for (int earlier = 0; earlier < cell; earlier++, pair++)
                {
                    own[pair] -= weighted * values[earlier];
                }
            }
        }

        for (int pair = 0; pair < Pairs; pair++)
        {
            sums[pair] += own[pair] /= trace;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Subtract(Vector256<float>[] sums, float weight)
    {
        for (int index = 0; index < pairs.Length; index++)
        {
            pairs[index] -= weight * sums[index % Pairs];
        }
    }
}
