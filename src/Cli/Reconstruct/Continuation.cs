using SpadFast.Engine;
using SpadFast.Formats.Captures;
using SpadFast.Formats.Results;

namespace SpadFast.Cli;

/// <summary>
/// The options and keys with which --resume goes on. What the user left open, an earlier run may have settled in another
/// way than this release would: it keeps its prior, and its estimates.
/// </summary>
internal sealed record Continuation(EngineOptions Options, IReadOnlyDictionary<string, string> Keys)
{
    /// <summary>Null if there is nothing to take over.</summary>
    public static Continuation? Of(RunRecord earlier, Capture capture, EngineOptions options, IReadOnlyDictionary<string, string> keys)
    {
        bool keepsPrior = options is { BuiltInPrior: BuiltInPrior.Auto, UsesLearnedPrior: true } && earlier.Prior == "guided";
        Dictionary<string, string> settled = new(keys);
        foreach (string key in earlier.Release == ProductVersion.Text ? [] : EstimatedKeys(capture))
        {
            if (earlier.Capture[key] is { } value)
            {
                settled[key] = JsonText.Format(value, indented: false);
            }
        }

        return keepsPrior || settled.Any(key => key.Value != keys.GetValueOrDefault(key.Key))
            ? new Continuation(keepsPrior ? options with { BuiltInPrior = BuiltInPrior.Guided } : options, settled)
            : null;
    }

    private static IEnumerable<string> EstimatedKeys(Capture capture)
    {
        (string Key, bool Estimated)[] keys =
        [
            (CaptureKeys.PulseSigmaMetres, capture.PulseIsEstimated),
            (CaptureKeys.CountsPerPhoton, capture.CountsPerPhotonIsEstimated),
            (CaptureKeys.SensorCorners, capture.WantsRegistration),
        ];
        return keys.Where(entry => entry.Estimated).Select(entry => entry.Key);
    }
}
