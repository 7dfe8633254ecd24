using System.Text.Json.Nodes;
using SpadFast.Formats.Results;

namespace SpadFast.Formats.Tests.Results;

/// <summary>Results of odd size whose every value is known: a slope at 325 m, with one hole and a last row that is not trusted.</summary>
internal static class MadeUpResult
{
    public const int Width = 7, Height = 5, Guides = 6;

    public static RunRecord Plan(int start = 0, int end = Guides, int rate = 1) => new()
    {
        Range = new MapRange(start, end, Guides, rate),
        Width = Width,
        Height = Height,
        Settings = new JsonObject { ["prior"] = "guided", ["iterations"] = 3 },
        Capture = new JsonObject { ["photons"] = "/data/photons.npy", ["bin_width_m"] = 0.05 },
        DataId = "0badf00d",
        Backend = "cpu",
        VectorBits = 256,
        TimesAreSeconds = true,
    };

    public static float[] Depth(long map) =>
        [.. Enumerable.Range(0, Width * Height).Select(pixel => pixel == 1 ? float.NaN : 325 + (0.5f * map) + (0.0371f * pixel))];

    public static float[] Confidence(long map) =>
        [.. Enumerable.Range(0, Width * Height)
            .Select(pixel => pixel == 1 ? 0 : pixel / Width == Height - 1 ? 0.25f : 0.5f + (0.01f * map))];

    /// <summary>Appends the maps that are due, up to so many in all.</summary>
    public static IReadOnlyList<MapRecord> Append(MapWriter writer, RunRecord plan, int count)
    {
        for (long map = plan.Range.FirstMap + writer.Written().Count; map < plan.Range.FirstMap + count; map++)
        {
            writer.Append(new MapRecord(map, map / 25.0, 3, 10, [0.25, double.NaN], 0), Depth(map), Confidence(map));
        }

        return writer.Written();
    }

    /// <summary>Leaves the first maps of a run staged, as a run that stopped does.</summary>
    public static RunRecord Stage(ResultFolder folder, RunRecord plan, int? count = null)
    {
        folder.Clear();
        folder.KeepUnfinished = true;
        plan.Write(folder.PlanPath);
        using var writer = new MapWriter(folder, plan);
        return plan with { Maps = Append(writer, plan, count ?? plan.Range.Count) };
    }

    public static string Write(string path, RunRecord? plan = null)
    {
        using var folder = new ResultFolder(path);
        folder.Commit(Stage(folder, plan ?? Plan()));
        return path;
    }
}
