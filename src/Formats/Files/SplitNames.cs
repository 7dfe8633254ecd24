using System.Text.RegularExpressions;

namespace SpadFast.Formats.Files;

/// <summary>The names of a recording that went on in further files: run.ome.tif and run_1.ome.tif, or run.avi and run (2).avi.</summary>
internal static partial class SplitNames
{
    /// <summary>The number of the part that a name is, if it continues the file of the first name.</summary>
    public static long? PartNumber(string first, string name)
    {
        (string stem, string extension) = Parts(first);
        bool framed = name.Length > first.Length && name.StartsWith(stem, StringComparison.OrdinalIgnoreCase)
            && name.EndsWith(extension, StringComparison.OrdinalIgnoreCase);
        return framed && name[stem.Length..^extension.Length] is var suffix && PartSuffix().IsMatch(suffix)
            ? NumberedName.LastNumber(suffix)
            : null;
    }

    private static (string Stem, string Extension) Parts(string name)
    {
        string stem = Path.GetFileNameWithoutExtension(name);
        stem = stem.EndsWith(".ome", StringComparison.OrdinalIgnoreCase) ? stem[..^4] : stem;
        return (stem, name[stem.Length..]);
    }

    [GeneratedRegex(@"^[-_ .@]+(\(|x|part|file|seg|segment)?[-_ ]?[0-9]{1,9}\)?$", RegexOptions.IgnoreCase)]
    private static partial Regex PartSuffix();
}
