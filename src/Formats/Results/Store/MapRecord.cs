using System.Globalization;
using System.Text.Json.Nodes;
using SpadFast.Engine;

namespace SpadFast.Formats.Results;

/// <summary>What run.json says about one map.</summary>
/// <param name="Index">Position in the whole run.</param>
/// <param name="Time">After guide 0: seconds where the capture has a clock, else guide periods.</param>
/// <param name="Iterations">Passes that ran.</param>
/// <param name="PhotonFrames">Photon frames that went into it.</param>
/// <param name="ChangesMetres">The RMS change at each pass from the second.</param>
/// <param name="Checksum">See <see cref="Fingerprint.OfMap"/>.</param>
internal sealed record MapRecord(long Index, double Time, int Iterations, long PhotonFrames, double[] ChangesMetres, uint Checksum)
{
    /// <summary>Without its checksum, which <see cref="MapWriter"/> adds.</summary>
    public static MapRecord Of(DepthMapInfo info, ReadOnlySpan<float> changesMetres)
    {
        var changes = new double[changesMetres.Length];
        for (int pass = 0; pass < changes.Length; pass++)
        {
            changes[pass] = changesMetres[pass];
        }

        return new MapRecord(info.Index, info.TimeSeconds, info.Iterations, info.PhotonFrames, changes, 0);
    }

    public static MapRecord FromJson(JsonNode json) => new(
        (long)json.Need("index"),
        (double)json.Need("time"),
        (int)json.Need("iterations"),
        (long)json.Need("photon_frames"),
        [.. json.Need("changes_m").AsArray().Select(change => (double?)change ?? double.NaN)],
        (uint)json.Need("checksum"));

    /// <summary>The JSON object without its braces. JSON has no NaN, so such a change is null.</summary>
    public string ToJsonMembers()
    {
        var changes = new string[ChangesMetres.Length];
        for (int pass = 0; pass < changes.Length; pass++)
        {
            double change = ChangesMetres[pass];
            changes[pass] = double.IsFinite(change) ? change.ToString("G6", CultureInfo.InvariantCulture) : "null";
        }

        return string.Create(
            CultureInfo.InvariantCulture,
            $"\"index\": {Index}, \"time\": {Time}, \"iterations\": {Iterations}, \"photon_frames\": {PhotonFrames}, "
            + $"\"changes_m\": [{string.Join(", ", changes)}], \"checksum\": {Checksum}");
    }
}
