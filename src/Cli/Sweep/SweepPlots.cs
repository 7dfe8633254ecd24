namespace SpadFast.Cli;

/// <summary>A sweep's heat maps. The grid has a figure for each metric, with a panel for each method. Other studies have one.</summary>
internal static class SweepPlots
{
    private static readonly Metric[] Metrics =
    [
        new("rmse", "RMSE in cm", row => 100 * row.RmseMetres, value => -Math.Log(value + 0.1)),
        new("3cm", "% within 3 cm", row => row.Within3Cm, PercentMerit),
        new("5cm", "% within 5 cm", row => row.Within5Cm, PercentMerit),
    ];

    /// <summary>Every file that <see cref="Draw"/> may give.</summary>
    public static IEnumerable<string> Names =>
        [.. Metrics.Select(metric => metric.FileName), $"{SweepPoint.Speed}.png", $"{SweepPoint.Frames}.png"];

    public static IEnumerable<(string Name, byte[] Png)> Draw(SweepRow[] rows)
    {
        foreach (SweepRow[] study in rows.GroupBy(row => row.Point.Study).Select(group => group.ToArray()))
        {
            SweepMethod[] methods = [.. SweepMethod.All.Where(method => study.Any(row => row.Method == method.Name))];
            SweepPoint first = study[0].Point;
            if (first.Study == SweepPoint.Grid)
            {
                foreach (Metric metric in Metrics)
                {
                    HeatMap[] panels = [.. methods.Select(method => GridMap(study, method, metric))];
                    yield return (metric.FileName, HeatMap.Figure(panels, across: 2, "ppp: photons of a pixel in a guide period."));
                }
            }
            else
            {
                HeatMap[] panels = [.. Metrics.Select(metric => Comparison(study, methods, metric))];
                yield return ($"{first.Study}.png", HeatMap.Figure(panels, across: 3, $"SBR {first.Sbr}, {first.Ppp} ppp."));
            }
        }
    }

    // Colour follows the logarithm of what is wrong, so that 95% and 99% look different.
    private static double PercentMerit(double percent) => -Math.Log(100.5 - percent);

    private static HeatMap GridMap(SweepRow[] rows, SweepMethod method, Metric metric)
    {
        double[] levels = [.. rows.Select(row => row.Point.Ppp).Distinct().OrderDescending()];
        double[] ratios = [.. rows.Select(row => row.Point.Sbr).Distinct().Order()];
        SweepRow[] own = Array.FindAll(rows, row => row.Method == method.Name);
        return new HeatMap(
            $"{method.Title}: {metric.Title}",
            "ppp",
            Labels(levels),
            "SBR",
            Labels(ratios),
            (level, ratio) => metric.Find(own, row => row.Point.Ppp == levels[level] && row.Point.Sbr == ratios[ratio]),
            metric.Scale(rows));
    }

    private static HeatMap Comparison(SweepRow[] rows, SweepMethod[] methods, Metric metric)
    {
        bool speed = rows[0].Point.Study == SweepPoint.Speed;
        double Varied(SweepRow row) => speed ? row.Point.SpeedFactor : row.Point.FramesPerGuide;
        double[] steps = [.. rows.Select(Varied).Distinct().Order()];
        return new HeatMap(
            metric.Title,
            "",
            [.. methods.Select(method => method.Title)],
            speed ? "Times the scene's speed" : "M, photon frames a guide period",
            Labels(steps),
            (method, step) => metric.Find(rows, row => row.Method == methods[method].Name && Varied(row) == steps[step]),
            metric.Scale(rows));
    }

    private static string[] Labels(double[] values) => [.. values.Select(value => $"{value:G5}")];

    private sealed record Metric(string Word, string Title, Func<SweepRow, double> Of, Func<double, double> Merit)
    {
        public string FileName => $"{SweepPoint.Grid}-{Word}.png";

        public double Find(SweepRow[] rows, Predicate<SweepRow> match) => Array.Find(rows, match) is { } row ? Of(row) : double.NaN;

        /// <summary>One colour scale for all methods.</summary>
        public Func<double, double> Scale(SweepRow[] rows)
        {
            double worst = rows.Min(row => Merit(Of(row))), best = rows.Max(row => Merit(Of(row)));
            return value => best > worst ? (Merit(value) - worst) / (best - worst) : 0.5;
        }
    }
}
