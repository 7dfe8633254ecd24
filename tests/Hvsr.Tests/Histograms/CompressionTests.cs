using SpadFast.Hvsr.Histograms;
using SpadFast.Tests;
using static TorchSharp.torch;

namespace SpadFast.Hvsr.Tests;

public sealed class CompressionTests : TorchTest
{
    private const int OriginalRaises = 2;

    [SkippableTheory]
    [InlineData(1024, 200)]
    [InlineData(100, 90)]
    public void It_matches_the_original(int bins, int cases)
    {
        ReferenceArray Read(string name) => ReferenceArray.Read(Checkout.Shared($"hvsr/rebin/rebin_{bins}.npz"), name);
        ReferenceArray histograms = Read("hist"), peaks = Read("peaks"), counts = Read("cdf");
        ReferenceArray edges = Read("edges"), status = Read("status");

        Tensor compressed = Compression.Compress(tensor(histograms.Values, histograms.Shape));

        Assert.Equal([26, cases], compressed.shape);
        for (int row = 0; row < cases; row++)
        {
            // Where the original raises, it leaves nothing to compare with, and our own rule holds.
            bool raises = status.Values[row] == OriginalRaises;
            Assert.Equal(raises, Plain(histograms.Row(row)).WindowOverruns);
            double[] expected = raises ? Plain(histograms.Row(row)).Values : [.. peaks.Row(row), .. counts.Row(row), .. edges.Row(row)];
            AssertSame(expected, Values(compressed.select(1, row)));
        }
    }

    [Fact]
    public void Two_returns_give_the_values_worked_out_by_rule()
    {
        double[] histogram = new double[100];
        (histogram[5], histogram[20], histogram[29], histogram[60]) = (10, 200, 500, 30);

        // Bin 5 is under the threshold and bin 60 under a tenth of the maximum, so the window is 20 to 31 in quarters of 3.
        Assert.Equal(
            [29, 20, 0, 0, /**/ 0, 0, 0, 200, 200, 200, 200, 200, 200, 700, 730, /**/ 0, 20, 20, 23, 23, 26, 26, 29, 29, 32, 100],
            Values(Compression.Compress(tensor(histogram))));
    }

    [Fact]
    public void A_flat_ambient_floor_keeps_its_peak()
    {
        double[] histogram = [.. Enumerable.Range(0, 100).Select(bin => bin == 97 ? 90.0 : 40.0)];

        double[] compressed = Values(Compression.Compress(tensor(histogram)));

        Assert.Equal(97, compressed[0]);
        Assert.Equal(histogram.Sum(), compressed[14]);
        Assert.Equal([0, 0, 0, 26, 26, 52, 52, 78, 97, 99, 100], compressed[15..]);
    }

    [Theory]
    [InlineData(16)]
    [InlineData(101)]
    [InlineData(1024)]
    public void It_matches_plain_loops(int bins)
    {
        var random = new Random(bins);
        double[][] histograms =
        [
            .. Enumerable.Range(0, 300)
                .Select(row => Enumerable.Range(0, bins).Select(_ => random.Next(bins) < row % 12 ? 5.0 * random.Next(40) : 0).ToArray()),
        ];

        Tensor compressed = Compression.Compress(tensor(histograms.SelectMany(row => row).ToArray(), [histograms.Length, bins]));

        Assert.All(histograms, (histogram, row) => AssertSame(Plain(histogram).Values, Values(compressed.select(1, row))));
    }

    // Peaks and edges are whole numbers, so this tolerance leaves them exact.
    private static void AssertSame(double[] expected, double[] actual) =>
        Assert.Equal(expected, actual, (first, second) => Math.Abs(first - second) <= 1e-12 * first);

    private static (double[] Values, bool WindowOverruns) Plain(double[] histogram)
    {
        double[] counts = [.. histogram.Select(count => count > 10 ? count : 0)];
        double maximum = counts.Max();
        if (maximum == 0)
        {
            return (new double[26], false);
        }

        int bins = counts.Length, start = Array.FindIndex(counts, count => count >= 0.1 * maximum);
        int end = Array.FindLastIndex(counts, count => count >= 0.1 * maximum) + 1;
        int quarter = ((end - start) / 4) + 1;
        start = start + (4 * quarter) <= bins ? start : end - (4 * quarter);
        bool overruns = start < 0;
        start = Math.Max(start, 0);
        List<int> edges = [0], peaks = [];
        for (int from = start; peaks.Count < 4; from += quarter)
        {
            peaks.Add(Enumerable.Range(from, Math.Min(quarter, bins - from)).MaxBy(bin => counts[bin]));
            edges.AddRange(from, peaks[^1]);
        }

        edges.AddRange(Math.Min(start + (4 * quarter), bins - 1), bins);
        IEnumerable<int> ordered = peaks.OrderByDescending(bin => counts[bin]).ThenByDescending(bin => bin)
            .Select(bin => counts[bin] > 0 ? bin : 0);
        return ([.. ordered, .. edges.Select(edge => counts.Take(edge).Sum()), .. edges], overruns);
    }
}
