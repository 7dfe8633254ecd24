using System.Text.Json.Nodes;
using SpadFast.Engine.Hosting.Checks;

namespace SpadFast.Cli;

/// <summary>How one back end did.</summary>
/// <param name="Agreements">Each operation against the plain result.</param>
/// <param name="WholeRunFraction">The fraction of a whole run's pixels within 3 cm of the plain run's. Null if it was not tried.</param>
/// <param name="Seconds">One call of each operation. Null if it was not timed.</param>
internal sealed record BackendFindings(
    Dictionary<string, Agreement> Agreements, double? WholeRunFraction, Dictionary<string, double>? Seconds)
{
    /// <summary>Rounding moves a few pixels at depth edges to the other surface.</summary>
    private const double LeastWholeRunFraction = 0.995;

    public bool Passed => WholeRunFraction >= LeastWholeRunFraction;

    public string Verdict => WholeRunFraction is double fraction
        ? $"{(Passed ? "OK" : "FAILED")}: all {Agreements.Count} operations agree with the plain result, "
            + $"and {100 * fraction:0.##}% of a whole run's pixels are within 3 cm of it."
        : $"FAILED: {BackendTrial.Failures(Agreements).Length} of {Agreements.Count} operations differ from the plain result. "
            + "Please report this output.";

    public JsonObject AddTo(JsonObject json)
    {
        JsonObject operations = [];
        foreach ((string name, Agreement agreement) in Agreements)
        {
            operations[name] = new JsonObject
            {
                ["passed"] = agreement.Holds,
                ["values"] = agreement.Values,
                ["different"] = agreement.Different,
                ["seconds"] = SecondsOf(name),
            };
        }

        (json["passed"], json["whole_run_within_3cm"], json["operations"]) = (Passed, WholeRunFraction, operations);
        return json;
    }

    public double? SecondsOf(string operation) =>
        Seconds is not null && Seconds.TryGetValue(operation, out double seconds) ? seconds : null;
}
