using System.Text.RegularExpressions;
using SpadFast.Formats.Bytes;
using SpadFast.Formats.Text;

namespace SpadFast.Formats.Captures;

/// <summary>Tells a capture's keys, under any file name, from a log of data that is JSON too.</summary>
internal static partial class ManifestText
{
    /// <summary>All the keys together, with their lists, have under 100 commas.</summary>
    private const int MostCommas = 300;

    private const int HeadBytes = 1 << 16;

    public static bool IsManifest(string path)
    {
        using var bytes = FileBytes.Open(path);
        if (Path.GetFileName(path).Equals(Capture.FileName, StringComparison.OrdinalIgnoreCase))
        {
            return true;
        }

        string text = Comments().Replace(TextFile.Decode(bytes.Read(0, (int)Math.Min(bytes.Length, HeadBytes))), "").TrimStart();
        bool isLog = text.StartsWith('[') || text.AsSpan().Count(',') > MostCommas || NextRecord().IsMatch(text);
        return !isLog && (text.StartsWith('{') || path.EndsWith(".json", StringComparison.OrdinalIgnoreCase));
    }

    [GeneratedRegex(@"^[ \t]*(#|//).*|/\*[\s\S]*?\*/", RegexOptions.Multiline)]
    private static partial Regex Comments();

    [GeneratedRegex(@"\}[ \t]*\n\{")]
    private static partial Regex NextRecord();
}
