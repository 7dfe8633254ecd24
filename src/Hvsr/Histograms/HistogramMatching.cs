using static TorchSharp.torch;

namespace SpadFast.Hvsr.Histograms;

/// <summary>Tells the second stage how far the first stage's depth is from explaining the measured histograms.</summary>
internal static class HistogramMatching
{
    private const double TotalFloor = 0.001;

    /// <summary>
    /// For each patch, [row, column], the mean area between the two cumulative histograms in bins, or -1 if it has no counts.
    /// </summary>
    public static Tensor Error(Tensor depth, Tensor brightness, Tensor compressed, int bins)
    {
        using var scope = NewDisposeScope();
        Tensor edges = Compression.Edges(compressed).permute(1, 2, 0), measured = Compression.Counts(compressed).permute(1, 2, 0);
        Tensor predicted = SensorModel.CountsBelow(SensorModel.Histograms(depth, brightness, bins), edges.to(ScalarType.Int64));
        Tensor total = measured.amax([-1], keepdim: true);
        Tensor gap = (measured / (total + TotalFloor)) - (predicted / (predicted.amax([-1], keepdim: true) + TotalFloor));
        Tensor error = (gap.narrow(-1, 1, edges.shape[^1] - 1).abs() * edges.diff()).mean([-1]);
        return scope.MoveToOuter(error.masked_fill(total.squeeze(-1).eq(0), -1).to(ScalarType.Float32));
    }
}
