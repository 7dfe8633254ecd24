namespace SpadFast.Formats.Results;

/// <summary>The names that a result may use in its folder. Nothing by another name is ever deleted, whatever a run.json lists.</summary>
internal static class ResultNames
{
    public const string Preview = "preview.png";
    public const string Report = "report.html";
    public const string Registration = "registration.png";

    /// <summary>What every result has.</summary>
    public static string[] Basic => [RunRecord.FileName, MapFile.DepthName, MapFile.ConfidenceName, Preview];

    /// <summary>Every file and folder that some result has.</summary>
    public static string[] All { get; } = [.. Basic, Report, Registration, .. ExportFormat.All.SelectMany(format => format.Names)];

    /// <summary>Whether a path, relative to the folder and with forward slashes, is one that a result could have written.</summary>
    public static bool IsOurs(string name) => name.Split('/') switch
    {
        [string file] => All.Contains(file),
        [string folder, string file] => All.Contains(folder) && IsPlain(file),
        _ => false,
    };

    private static bool IsPlain(string file) =>
        !file.StartsWith('.') && file.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '_' or '.');
}
