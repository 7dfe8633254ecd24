using System.Text.Json.Nodes;
using SpadFast.Formats.Results;

namespace SpadFast.Cli;

/// <summary>How one method did at one point. The shares are in percent, and the passes are the mean over the maps.</summary>
internal sealed record SweepRow(
    SweepPoint Point, string Method, double RmseMetres, double Within3Cm, double Within5Cm, double Passes, double Seconds)
{
    public static SweepRow FromJson(JsonNode json) => new(
        new SweepPoint(
            json.Need("study").GetValue<string>(),
            (double)json.Need("sbr"),
            (double)json.Need("ppp"),
            (double)json.Need("speed_factor"),
            (double)json.Need("frames_per_guide")),
        json.Need("method").GetValue<string>(),
        (double)json.Need("rmse_m"),
        (double)json.Need("within_3cm_percent"),
        (double)json.Need("within_5cm_percent"),
        (double)json.Need("passes"),
        (double)json.Need("seconds"));

    public bool Beats(SweepRow other) => RmseMetres < other.RmseMetres && Within3Cm > other.Within3Cm && Within5Cm > other.Within5Cm;

    /// <summary>Its keys are also the CSV's columns.</summary>
    public JsonObject ToJson() => new()
    {
        ["study"] = Point.Study,
        ["sbr"] = Point.Sbr,
        ["ppp"] = Point.Ppp,
        ["speed_factor"] = Point.SpeedFactor,
        ["frames_per_guide"] = Point.FramesPerGuide,
        ["method"] = Method,
        ["rmse_m"] = Math.Round(RmseMetres, 6),
        ["within_3cm_percent"] = Math.Round(Within3Cm, 4),
        ["within_5cm_percent"] = Math.Round(Within5Cm, 4),
        ["passes"] = Math.Round(Passes, 2),
        ["seconds"] = Math.Round(Seconds, 3),
    };
}
