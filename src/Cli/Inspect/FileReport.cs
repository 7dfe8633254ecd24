using System.Text.Json.Nodes;
using SpadFast.Engine;
using SpadFast.Formats.Arrays;
using SpadFast.Formats.Files;
using SpadFast.Formats.Results;
using SpadFast.Formats.Video;

namespace SpadFast.Cli;

/// <summary>What inspect says about a file, or about a folder of frames.</summary>
internal static class FileReport
{
    /// <summary>Values are read for a summary until this many have been; the rest of a large file only has its shapes listed.</summary>
    private const long MostValues = 1 << 24;

    public static void Write(CommandContext context, Location location, bool withValues)
    {
        string path = location.Path;
        if (location.IsFolder)
        {
            var folder = new FrameFolder(location);
            string first = Path.GetFileName(folder[0]), last = Path.GetFileName(folder[folder.Count - 1]);
            context.Print($"{path}: no capture.json, but {folder.Count} files from {first} to {last}. The first:");
            (path, context.Json["files"]) = (folder[0], folder.Count);
        }

        context.Json["file"] = path;
        if (FileKinds.Of(path) == FileKind.Video)
        {
            var video = VideoProbe.Of(path);
            string frames = $"{video.Frames} {(video.Grey ? "grey" : "colour")} frames";
            context.Print($"{path}: {video.Codec} video, {frames}, {video.Width} wide and {video.Height} high");
            context.Json["format"] = $"{video.Codec} video";
            context.Json["variables"] = new JsonArray(ToJson(new Variable("", [video.Frames, video.Height, video.Width], "video")));
            return;
        }

        if (location.Variable is null && !withValues && LocationFiles.TextKindOf(path) is { } kind)
        {
            LogReport.Write(context, path, kind);
            return;
        }

        using DataFile file = new Location(path, null, location.Variable).Open();
        IReadOnlyList<Variable> variables = location.Variable is null ? file.Variables : [file.Find(location.Variable, partial: true)];
        context.Print($"{path}: {file.Format}{(variables.Count == 0 ? ", with no variables" : "")}");
        int nameWidth = variables.Select(variable => variable.Name.Length).DefaultIfEmpty().Max();
        int shapeWidth = variables.Select(variable => Shapes.Format(variable.Shape).Length).DefaultIfEmpty().Max();
        var listed = new JsonArray();
        long valuesLeft = MostValues;
        foreach (Variable variable in variables)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            long length = Shapes.Length(variable.Shape);
            double[]? numbers = length <= valuesLeft ? ReadNumbers(variable) : !withValues || variable.Numbers is null ? null
                : throw new InvalidInputException(
                    $"{file.NameOf(variable.Name)}: --values prints at most {MostValues:N0} numbers. Name a smaller variable.");
            valuesLeft -= numbers?.Length ?? 0;
            JsonObject json = ToJson(variable);
            string summary = numbers is not null ? Summarise(numbers, variable, json)
                : variable.Numbers is null && variable.ReadCells is null ? "cannot be read as numbers"
                : "";
            string shape = Shapes.Format(variable.Shape).PadRight(shapeWidth);
            context.Print($"  {variable.Name.PadRight(nameWidth)}  {shape}  {variable.Kind,-8} {summary}".TrimEnd());
            if (withValues && numbers is not null)
            {
                json["values"] = JsonText.Array(numbers);
                context.Print($"    {string.Join(' ', numbers)}");
            }

            listed.Add((JsonNode)json);
        }

        foreach (string note in file.Notes.Concat(variables.Select(variable => variable.Note).OfType<string>()))
        {
            context.Warn(note);
        }

        (context.Json["format"], context.Json["variables"]) = (file.Format, listed);
    }

    public static JsonObject ToJson(Variable variable) => new()
    {
        ["name"] = variable.Name,
        ["shape"] = JsonText.Array(variable.Shape.Select(size => (double)size)),
        ["type"] = variable.Kind,
    };

    private static double[]? ReadNumbers(Variable variable) =>
        variable.Numbers?.ReadAll<double>() ?? (variable.ReadCells?.Invoke() is { Misfit: null } lists ? [.. lists.Values] : null);

    private static string Summarise(double[] numbers, Variable variable, JsonObject json)
    {
        var summary = ValueSummary.Of(numbers);
        (json["min"], json["max"]) = (JsonText.Number(summary.Least), JsonText.Number(summary.Most));
        json["mean"] = JsonText.Number(summary.Mean);
        (json["count"], json["nan"]) = (summary.Count, summary.NaNs);
        string count = variable.Numbers is null ? $"{summary.Count} numbers from " : "";
        string nans = summary.NaNs > 0 ? $", {summary.NaNs} NaN" : "";
        return summary.Count switch
        {
            0 => "empty",
            1 => $"{numbers[0]:G10}",
            _ => $"{count}{summary.Least:G7} to {summary.Most:G7}, mean {summary.Mean:G7}{nans}",
        };
    }
}
