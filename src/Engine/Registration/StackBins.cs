using System.Runtime.CompilerServices;
using SpadFast.Engine.Sizes;

namespace SpadFast.Engine.Registration;

/// <summary>
/// Bins of true range inside the gate, about a pulse wide, and how a pixel's raw histogram goes into them. It undoes what the description
/// says of the rig: pile-up, fixed returns, uneven, reversed and wrapped bins, and each pixel's timing offset.
/// </summary>
internal sealed class StackBins
{
    private const int MostBins = 128;

    /// <summary>Dividing by a narrower bin's width, or by fewer of the trials, would add more noise than signal.</summary>
    private const float NarrowestBin = 0.1f, FewestTrials = 0.05f;

    private readonly SensorDescription sensor;
    private readonly RangeAxis axis;

    /// <summary>On the axis, in the sensor's bins.</summary>
    private readonly int first, end, merged;

    public StackBins(SensorDescription sensor)
    {
        // Ranges stay the array's own, since its place is not known yet.
        (this.sensor, axis) = (sensor, RangeAxis.Of(sensor with { ArrayOffsetMetres = default }));
        (first, end) = axis.Gate(sensor);
        int gated = Math.Max(end - first, 1);
        merged = (int)Math.Clamp(2 * sensor.PulseSigmaMetres / sensor.BinWidthMetres, ((gated - 1) / MostBins) + 1, gated);
        Bins = ((gated - 1) / merged) + 1;
    }

    public int Bins { get; }

    public double Metres(int bin) => axis.NearestMetres + ((first + (bin * merged) + ((merged - 1) / 2.0)) * sensor.BinWidthMetres);

    /// <summary>Adds a pixel's photons in one frame, on average, to <paramref name="scene"/>, and those of the rig to the other.</summary>
    /// <remarks>The counts are the sum of <paramref name="frames"/> raw histograms.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(int pixel, ReadOnlySpan<float> counts, float frames, Span<float> scene, Span<float> rig)
    {
        ReadOnlySpan<float> widths = Row(sensor.RelativeBinWidths.Span, pixel), fixedCounts = Row(sensor.FixedReturns.Span, pixel);
        bool binary = sensor.Format == PhotonFormat.Binary;
        float perCount = binary ? 1 : 1 / (float)sensor.CountsPerPhoton, perSummed = perCount / frames;
        float trials = binary ? (sensor.PileUp ? 1 : 0) : (float)sensor.PulsesPerFrame, waiting = 1;
        float shift = (float)-axis.StartBins - (axis.LateBins.Length == 0 ? 0 : axis.LateBins[pixel]);
        int whole = (int)MathF.Floor(shift);
        for (int fromNear = 0; fromNear < sensor.Bins; fromNear++)
        {
            int bin = sensor.BinsReversed ? sensor.Bins - 1 - fromNear : fromNear;
            float fired = counts[bin] * perSummed, known = fixedCounts.IsEmpty ? 0 : fixedCounts[bin] * perCount;
            if (fired == 0 && known == 0)
            {
                continue;
            }

            // Coates: a bin can fire only in the trials where no earlier bin did.
            float arrived = fired / Math.Max(waiting, FewestTrials), width = widths.IsEmpty ? 1 : Math.Max(widths[bin], NarrowestBin);
            waiting -= trials > 0 ? fired / trials : 0;
            for (int side = 0; side < (shift == whole ? 1 : 2); side++)
            {
                if (Merged(fromNear + whole + side) is int target and >= 0)
                {
                    float part = (side == 0 ? 1 - (shift - whole) : shift - whole) / width;
                    scene[target] += part * (arrived - known);
                    rig[target] += part * known;
                }
            }
        }
    }

    private ReadOnlySpan<float> Row(ReadOnlySpan<float> table, int pixel) =>
        table.Length > sensor.Bins ? table.Slice(pixel * sensor.Bins, sensor.Bins) : table;

    /// <summary>The bin that holds one of the axis's, or -1 outside the gate.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Merged(int onAxis)
    {
        onAxis = sensor.WrapBeforeMetres is null ? onAxis : ((onAxis % axis.Bins) + axis.Bins) % axis.Bins;
        return onAxis >= first && onAxis < end ? (onAxis - first) / merged : -1;
    }
}
