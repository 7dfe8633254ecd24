using SpadFast.Engine;

namespace SpadFast.Formats.Results;

/// <summary>Keeps output off a command's input, also through symbolic links.</summary>
internal sealed class InputGuard(IEnumerable<string> inputPaths)
{
    private static readonly StringComparison Comparison =
        OperatingSystem.IsLinux() ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase;

    private readonly (string Given, string Real)[] inputs = [.. inputPaths.Select(path => (path, RealPath(path)))];

    /// <summary>Refuses a path that is an input, holds one or lies directly in one. A folder's subfolders are never read.</summary>
    public void Check(string outputPath)
    {
        string output = RealPath(outputPath);
        foreach ((string given, string real) in inputs)
        {
            if (Holds(output, real) || real.Equals(Path.GetDirectoryName(output), Comparison))
            {
                throw new InvalidInputException($"Writing {outputPath} would change the input {given}. Write somewhere else.");
            }
        }
    }

    private static bool Holds(string outer, string inner) =>
        inner.StartsWith(outer, Comparison)
        && (inner.Length == outer.Length || Path.EndsInDirectorySeparator(outer) || inner[outer.Length] == Path.DirectorySeparatorChar);

    private static string RealPath(string path, int linksFollowed = 0)
    {
        const int MostLinks = 40;
        string full = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));
        if (Path.GetDirectoryName(full) is not { } parent)
        {
            return full;
        }

        string realParent = RealPath(parent, linksFollowed), real = Path.Combine(realParent, Path.GetFileName(full));
        string? target = linksFollowed < MostLinks ? new FileInfo(real).LinkTarget : null;
        return target is null ? real : RealPath(Path.Combine(realParent, target), linksFollowed + 1);
    }
}
