using static TorchSharp.torch;

namespace SpadFast.Hvsr.Histograms;

/// <summary>
/// Reduces each histogram to the 26 numbers that HVSR reads: 4 peaks, 11 cumulative counts and their 11 bin edges.
/// It never branches on a value, so on a GPU it needs no trip to the host.
/// </summary>
internal static class Compression
{
    private const int Quarters = 4;
    private const int EdgeCount = (2 * Quarters) + 3;
    private const double CountThreshold = 10;
    private const double WindowFractionOfMaximum = 0.1;

    public static Tensor Peaks(Tensor compressed) => compressed.narrow(0, 0, Quarters);

    public static Tensor Counts(Tensor compressed) => compressed.narrow(0, Quarters, EdgeCount);

    public static Tensor Edges(Tensor compressed) => compressed.narrow(0, Quarters + EdgeCount, EdgeCount);

    /// <summary>Float64 [..., bin] to float64 [26, ...], for 16 bins or more.</summary>
    public static Tensor Compress(Tensor histograms)
    {
        using var scope = NewDisposeScope();
        long bins = histograms.shape[^1];
        Tensor counts = histograms.masked_fill(histograms.le(CountThreshold), 0);
        Tensor bin = arange(bins, ScalarType.Int64, counts.device);
        Tensor maximum = counts.amax([-1], keepdim: true);
        Tensor weak = counts.lt(maximum * WindowFractionOfMaximum);
        Tensor start = bin.masked_fill(weak, bins).amin([-1], keepdim: true);
        Tensor end = bin.masked_fill(weak, -1).amax([-1], keepdim: true) + 1;
        Tensor quarter = (end - start).div(Quarters, RoundingMode.floor) + 1;
        Tensor length = quarter * Quarters;

        // A window that overruns the last bin grows towards bin 0 instead. The original fails where that does not fit
        // either, as under a flat ambient floor. Here it then starts at bin 0, and its last quarter is cut short.
        start = where((start + length).le(bins), start, (end - length).clamp_min(0));

        List<Tensor> edges = [zeros_like(start)], peaks = [];
        for (int index = 0; index < Quarters; index++)
        {
            Tensor from = start + (quarter * index);
            using Tensor inside = counts.masked_fill(bin.lt(from).logical_or(bin.ge(from + quarter)), -1);
            peaks.Insert(0, inside.argmax(-1, keepdim: true));
            edges.AddRange(from, peaks[0]);
        }

        edges.AddRange((start + length).clamp_max(bins - 1), full_like(start, bins));
        Tensor edge = cat(edges, -1), peak = cat(peaks, -1);

        // The quarters are listed last first, so a stable sort puts the later of two equal peaks ahead.
        (Tensor heights, Tensor order) = counts.gather(-1, peak).sort(-1, descending: true, stable: true);
        peak = peak.gather(-1, order).masked_fill(heights.eq(0), 0);
        Tensor compressed = cat([peak.to(ScalarType.Float64), SensorModel.CountsBelow(counts, edge), edge.to(ScalarType.Float64)], -1);
        return scope.MoveToOuter(compressed.masked_fill(maximum.eq(0), 0).movedim([-1], [0]));
    }
}
