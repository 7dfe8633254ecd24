using System.Text.Json.Nodes;
using SpadFast.Engine;

namespace SpadFast.Formats.Results;

/// <summary>What an export reads, and where it writes.</summary>
/// <param name="Result">The finished maps. Exports go into its folder.</param>
/// <param name="ReadGuide">Fills [y, x] with a guide of the capture. Null when the capture is not at hand.</param>
/// <param name="Warn">Takes what the user should know.</param>
/// <param name="Progress">Is told of each map.</param>
/// <param name="Cancellation">Ends the export.</param>
internal sealed record ExportJob(
    StoredResult Result, Action<int, float[]>? ReadGuide, Action<string> Warn, Action Progress, CancellationToken Cancellation = default)
{
    public RunRecord Run => Result.Run;

    public void MapDone()
    {
        Cancellation.ThrowIfCancellationRequested();
        Progress();
    }

    public string PathOf(string name) => Path.Combine(Result.Folder, name);
}

/// <summary>One word of --format.</summary>
/// <param name="Word">The word.</param>
/// <param name="Names">The files, or the one folder, that it adds to a result.</param>
/// <param name="LeastBytesPerPixel">What it is sure to take on disk for each pixel of each map.</param>
/// <param name="Write">Writes them, and returns what run.json records about them.</param>
internal sealed record ExportFormat(string Word, string[] Names, int LeastBytesPerPixel, Func<ExportJob, JsonObject> Write)
{
    public static ExportFormat Video { get; } = new("mp4", [VideoExport.FileName], 0, VideoExport.Write);

    public static ExportFormat[] All { get; } =
    [
        new("tiff", [TiffExport.DepthName, TiffExport.ConfidenceName], 8, job => TiffExport.Write(job)),
        new("png", [PngExport.FolderName], 0, PngExport.Write),
        new("mat", [MatExport.FileName], 8, job => MatExport.Write(job)),
        new("ply", [PlyExport.FolderName], 0, PlyExport.Write),
        Video,
    ];

    /// <summary>The formats of some comma-separated lists. "npy" adds nothing, as every result has it.</summary>
    public static ExportFormat[] Parse(IEnumerable<string> lists) =>
    [
        .. lists.SelectMany(list => list.ToLowerInvariant().Split(',', StringSplitOptions.TrimEntries))
            .Where(word => word is not ("npy" or ""))
            .Select(word => Array.Find(All, format => format.Word == (word == "tif" ? "tiff" : word))
                ?? throw new InvalidInputException($"--format cannot be '{word}'. Use any of npy,{Words}."))
            .Distinct(),
    ];

    private static string Words => string.Join(',', All.Select(format => format.Word));
}
