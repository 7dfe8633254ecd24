using SpadFast.Engine.Operations;

namespace SpadFast.Tests.Operations;

internal static unsafe partial class Twin
{
    public static void Run(in FindHaze a)
    {
        int across = Math.Min(a.Columns, FindHaze.RegionsAcross), down = Math.Min(a.Rows, FindHaze.RegionsAcross);
        List<HazeRegion> regions = [];
        for (int index = 0; index < across * down; index++)
        {
            (int row, int column) = Math.DivRem(index, across);
            Range rows = (row * a.Rows / down)..((row + 1) * a.Rows / down);
            regions.Add(SumRegion(a, rows, (column * a.Columns / across)..((column + 1) * a.Columns / across)));
        }

        regions.RemoveAll(region => region.Exposure <= 0);
        new Span<float>(a.Shape, a.Bins + 1).Clear();
        if (regions.Count == 0 || !HasHaze(regions, a.StepBins))
        {
            return;
        }

        double[] curve = WidePart(Curve(regions, regions.Count / 2)), haze = new double[a.Bins];
        for (int bin = 0; bin < a.Bins; bin++)
        {
            double place = Math.Clamp(((bin + 0.5) / a.StepBins) - 0.5, 0, curve.Length - 1);
            haze[bin] = double.Lerp(curve[(int)Math.Floor(place)], curve[(int)Math.Ceiling(place)], place - Math.Floor(place));
        }

        double mean = haze.Average();
        for (int bin = 0; bin < a.Bins && mean > 0; bin++)
        {
            (a.Shape[bin], a.Shape[a.Bins], a.Marks[bin]) = ((float)((haze[bin] / mean) - 1), 1, 1);
        }

        for (int pixel = 0; pixel < a.Rows * a.Columns && mean > 0; pixel++)
        {
            FitHaze(a, pixel, ref a.Facts[pixel]);
        }
    }

    private static HazeRegion SumRegion(in FindHaze a, Range rows, Range columns)
    {
        var sums = new double[a.Bins];
        double exposure = 0, background = 0;
        for (int y = rows.Start.Value; y < rows.End.Value; y++)
        {
            for (int pixel = (y * a.Columns) + columns.Start.Value; pixel < (y * a.Columns) + columns.End.Value; pixel++)
            {
                exposure += a.Weights[pixel] * a.Facts[pixel].Exposure;
                background += a.Weights[pixel] * a.Facts[pixel].Exposure * a.Facts[pixel].Background;
                for (int bin = 0; bin < a.Bins; bin++)
                {
                    sums[bin] += a.Weights[pixel] * a.Totals[(pixel * a.BinStride) + bin];
                }
            }
        }

        return new([.. sums.Chunk(a.StepBins).Select(step => (step.Average() - background) / exposure)], exposure, background);
    }

    private static double[] Curve(List<HazeRegion> regions, int rank) =>
        [.. regions[0].Excess.Select((_, step) => regions.Select(region => region.Excess[step]).Order().ElementAt(rank))];

    private static bool HasHaze(List<HazeRegion> regions, int stepBins)
    {
        double[] low = Curve(regions, regions.Count / 4);
        double[][] runs = [.. Enumerable.Range(0, low.Length - FindHaze.WideSteps + 1).Select(first => low[first..][..FindHaze.WideSteps])];
        double floor = runs.Min(run => run.Max()), rise = runs.Max(run => run.Min()) - floor;
        double risePhotons = rise * stepBins * regions.Average(region => region.Exposure);
        double noisePhotons = Math.Sqrt(stepBins * regions.Average(region => region.Background));
        return rise > FindHaze.LeastRiseFraction * (low.Max() - floor)
            && risePhotons > ((1 + (4 / Math.Sqrt(regions.Count))) * noisePhotons) + 1.5;
    }

    private static double[] WidePart(double[] curve)
    {
        double[] medians = [.. curve.Select((_, step) => Median(step))];
        IEnumerable<(double Value, double Median)> rises = curve.Zip(
            medians, (value, median) => (value - medians.Min(), median - medians.Min()));
        return [.. rises.Select(rise => Math.Clamp(rise.Value, 0, FindHaze.MostAboveMedian * rise.Median))];

        double Median(int step)
        {
            int reach = Math.Min(step, FindHaze.WideSteps / 2);
            return curve.Take(step + reach + 1).TakeLast((2 * reach) + 1).Order().ElementAt(reach);
        }
    }

    private static void FitHaze(in FindHaze a, int pixel, ref PixelFacts facts)
    {
        List<(double Shape, double Count)> bins = [];
        for (int bin = facts.FirstLiveBin; bin < facts.EndLiveBin; bin++)
        {
            bins.Add((a.Shape[bin], a.Totals[(pixel * a.BinStride) + bin]));
        }

        double background = 0, haze = 0;
        for (int round = 0; round < FindHaze.FitRounds && facts.Exposure > 0; round++)
        {
            double[] models = [.. bins.Select(bin => Math.Max(background + (haze * bin.Shape), 0))];
            double[] weights = [.. bins.Zip(models, (bin, m) => round > 0 && bin.Count > m + (3 * Math.Sqrt(m)) + 1.5 ? 0 : 1 / (m + 1))];
            double Mean(Func<(double Shape, double Count), double> value) =>
                bins.Zip(weights, (bin, weight) => weight * value(bin)).Sum() / Math.Max(weights.Sum(), 1e-30);
            double shape = Mean(bin => bin.Shape), count = Math.Max(Mean(bin => bin.Count), 0);
            double spread = Math.Max(Mean(bin => bin.Shape * bin.Shape) - (shape * shape), 1e-3);
            haze = Math.Clamp((Mean(bin => bin.Shape * bin.Count) - (shape * count)) / spread, 0, count / Math.Max(1 + shape, 1e-3));
            background = count - (haze * shape);
            (facts.Background, facts.Haze) = ((float)(background / facts.Exposure), (float)(haze / facts.Exposure));
        }
    }

    private sealed record HazeRegion(double[] Excess, double Exposure, double Background);
}
