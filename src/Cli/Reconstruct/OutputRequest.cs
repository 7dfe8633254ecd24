using System.Text.Json.Nodes;
using SpadFast.Formats.Results;

namespace SpadFast.Cli;

/// <summary>Where a result goes and what it holds.</summary>
internal sealed record OutputRequest(string Folder, ExportFormat[] Formats, bool Force, bool Resume)
{
    public bool Report { get; init; }

    /// <summary>The files and folders that the result will have.</summary>
    public IEnumerable<string> Names =>
        [.. ResultNames.Basic, .. Formats.SelectMany(format => format.Names), .. Report ? [ResultNames.Report] : (string[])[]];

    /// <summary>Whether an earlier result has everything that is asked for.</summary>
    public bool IsMetBy(RunRecord run) =>
        Formats.All(format => run.Formats.ContainsKey(format.Word)) && (!Report || run.Files.Contains(ResultNames.Report));

    /// <summary>This request, and all that an earlier result has.</summary>
    public OutputRequest Including(RunRecord run) => this with
    {
        Formats = [.. ExportFormat.All.Where(format => Formats.Contains(format) || run.Formats.ContainsKey(format.Word))],
        Report = Report || run.Files.Contains(ResultNames.Report),
    };

    /// <summary>Refuses now what would otherwise fail after the work.</summary>
    public void CheckEncoders()
    {
        if (Formats.Contains(ExportFormat.Video))
        {
            VideoExport.CheckEncoder();
        }
    }

    /// <summary>What the result is sure to take on disk, less the maps that are there already.</summary>
    public long LeastBytes(long mapPixels, int maps, int mapsWritten) =>
        mapPixels * ((2L * sizeof(float) * (maps - mapsWritten)) + ((long)maps * Formats.Sum(format => format.LeastBytesPerPixel)));

    /// <summary>Writes the added formats beside the maps, and returns what run.json records about them.</summary>
    public JsonObject Export(CommandContext context, StoredResult result, Action<int, float[]>? readGuide)
    {
        JsonObject records = [];
        foreach (ExportFormat format in Formats)
        {
            using ProgressMeter meter = context.Progress($"maps as {format.Word}", result.Count);
            var job = new ExportJob(result, readGuide, context.Warn, () => meter.Advance(), context.Cancellation);
            records[format.Word] = format.Write(job);
        }

        return records;
    }

    /// <summary>Tells the user, or a script, of the finished result.</summary>
    public void Announce(CommandContext context, RunRecord run, string how)
    {
        foreach ((string key, JsonNode? value) in context.WantsJson ? run.Summary() : [])
        {
            context.Json[key] = value?.DeepClone();
        }

        context.Json["output"] = Path.GetFullPath(Folder);
        string maps = $"{run.Range.Count} depth map{(run.Range.Count == 1 ? "" : "s")} of {run.Width} x {run.Height}";
        context.Print($"{Folder}: {maps}, {how}. See {Path.Combine(Folder, ResultNames.Preview)}");
    }
}
