using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace SpadFast.Engine.Registration;

/// <summary>
/// Each cell's photons as a few broad channels: the returns nearer than some range, fading with their distance from it, and last the
/// background. In narrow bins, neighbours on a slanted floor would differ as much as the two sides of an edge.
/// </summary>
internal sealed class RangeChannels
{
    private const int ChannelsPerFade = 5;

    /// <summary>
    /// Returns are raised by this power of their range, which undoes most of the laser's fall-off, since the guide has none.
    /// </summary>
    private const double RangePower = 1.5, MostRangeRatio = 3;

    private const float BackgroundWeight = 0.5f;

    private readonly int cells;
    private readonly Vector256<float>[] values;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public RangeChannels(ReturnStack photons)
    {
        // The fade is as long as the scene is deep.
        (int nearBin, int middleBin, int farBin) = photons.PeakBins;
        int bins = photons.Axis.Bins, fadeBins = Math.Max(farBin - nearBin, ChannelsPerFade), step = fadeBins / ChannelsPerFade;
        int count = ((bins - 1) / step) + 1;
        Weights = [.. Enumerable.Repeat((float)step / fadeBins, count), BackgroundWeight];

        // The last one stands for all the fading beyond it.
        Weights[count - 1] = 1;
        float[] gains = Gains(photons.Axis, middleBin);
        float kept = MathF.Exp(-1f / fadeBins);
        cells = photons.Grid.Count;
        values = new Vector256<float>[Weights.Length * cells];
        Span<float> flat = MemoryMarshal.Cast<Vector256<float>, float>(values.AsSpan());
        for (int cell = 0; cell < cells; cell++)
        {
            for (int lane = 0; lane < photons.Lanes; lane++)
            {
                ReadOnlySpan<float> returns = photons.Histogram(lane, cell);
                float sum = 0;
                for (int channel = 0, bin = 0; channel < count; channel++)
                {
                    for (int end = Math.Min(bin + step, bins); bin < end; bin++)
                    {
                        sum = (kept * sum) + (gains[bin] * returns[bin]);
                    }

                    flat[(((channel * cells) + cell) * PhotonStack.MostLanes) + lane] = sum;
                }

                flat[(((count * cells) + cell) * PhotonStack.MostLanes) + lane] = photons.Background[lane][cell] * bins;
            }
        }
    }

    /// <summary>How much each channel counts. Neighbouring ones hold mostly the same photons.</summary>
    public float[] Weights { get; }

    /// <summary>[cell], in photons.</summary>
    public ReadOnlySpan<Vector256<float>> Plane(int channel) => values.AsSpan(channel * cells, cells);

    private static float[] Gains(StackBins axis, int middleBin)
    {
        double middleMetres = axis.Metres(middleBin);
        double Ratio(int bin) => middleMetres > 0 ? Math.Clamp(axis.Metres(bin) / middleMetres, 1 / MostRangeRatio, MostRangeRatio) : 1;
        return [.. Enumerable.Range(0, axis.Bins).Select(bin => (float)Math.Pow(Ratio(bin), RangePower))];
    }
}
