using SpadFast.Engine;
using SpadFast.Engine.Hosting.Checks;

namespace SpadFast.Cli;

/// <summary>A row for each operation, and columns for each back end.</summary>
internal static class OperationTable
{
    public static void Print(CommandContext context, List<(string Name, BackendFindings Findings)> tried)
    {
        Row("Operation", tried.Select(entry => Cells(entry.Name, "differ", entry.Findings.Seconds is null ? "" : "ms")));
        foreach (string operation in tried[0].Findings.Agreements.Keys)
        {
            Row(operation, tried.Select(entry =>
            {
                Agreement agreement = entry.Findings.Agreements[operation];
                string milliseconds = $"{1000 * entry.Findings.SecondsOf(operation):0.000}";
                return Cells(agreement.Holds ? "ok" : "WRONG", $"{agreement.Different:N0} of {agreement.Values:N0}", milliseconds);
            }));
        }

        SensorDescription sensor = BackendExaminer.TimedSensor;
        (double apartPercent, double tippedPercent) = (100 * Agreement.Tolerance, 100 * Agreement.MostDifferent);
        string array = $"{sensor.Columns} x {sensor.Rows} pixels, {sensor.Bins} bins";
        context.Print($"Values differ when they are over {apartPercent:0.#}% apart. Rounding may tip {tippedPercent:0.#}% of them.");
        context.Print($"Times are the mean of a call, for {array} and guides of {sensor.GuideWidth} x {sensor.GuideHeight}.");

        void Row(string first, IEnumerable<string> cells) => context.Print($"{first,-16}{string.Concat(cells)}".TrimEnd());
    }

    private static string Cells(string verdict, string different, string milliseconds) => $"   {verdict,-5}{different,25}{milliseconds,9}";
}
