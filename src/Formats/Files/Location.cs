using SpadFast.Formats.Arrays;

namespace SpadFast.Formats.Files;

/// <summary>Where data is, from text such as "run.mat:counts", "cam 1\frames" or "camera/*.png".</summary>
/// <param name="Path">An absolute path to a file or folder that exists.</param>
/// <param name="Pattern">Which files of the folder are meant, with * and ?.</param>
/// <param name="Variable">Which array of each file is meant.</param>
internal sealed record Location(string Path, string? Pattern, string? Variable)
{
    /// <summary>An array that stands for the file. The path then only names it in messages.</summary>
    public NumericArray? Memory { get; private init; }

    public bool IsFolder => Memory is null && Directory.Exists(Path);

    public static Location Of(NumericArray numbers) => new(numbers.Name, null, null) { Memory = numbers };

    /// <param name="text">As a person wrote it.</param>
    /// <param name="folder">What it is relative to.</param>
    /// <param name="key">The key that gave it, for messages.</param>
    public static Location Find(string text, string folder, string? key = null)
    {
        if (text.Trim().Length == 0 || text.Contains('\0'))
        {
            throw Refusal.Of(key ?? "path", "a file's name is needed.");
        }

        // File names may hold colons too, so the longest path that exists wins.
        for (int end = text.Length; end > 0; end = text.LastIndexOf(':', end - 1))
        {
            string path = text[..end];
            string? variable = end + 1 < text.Length ? text[(end + 1)..] : null;
            if (Existing(path, folder) is { } found)
            {
                return new Location(found, null, variable);
            }

            int name = path.AsSpan().LastIndexOfAny('/', '\\') + 1;
            bool isPattern = path.AsSpan(name).ContainsAny('*', '?') && !path.AsSpan(name).Contains(':');
            if (isPattern && Existing(path[..name] + ".", folder) is { } parent)
            {
                return new Location(parent, path[name..], variable);
            }
        }

        string where = System.IO.Path.IsPathRooted(text) ? "" : $" in {folder}";
        throw Refusal.Of(key ?? text, key is null ? "there is no such file or folder." : $"there is no file or folder \"{text}\"{where}.");
    }

    public string RequireFile() => IsFolder ? throw Refusal.Of(Path, "this is a folder, but a file is needed.") : Path;

    /// <summary>Text that finds the same data from any folder.</summary>
    public override string ToString() => Memory is not null ? "<array>"
        : (Pattern is null ? Path : System.IO.Path.Join(Path, Pattern)) + (Variable is null ? "" : $":{Variable}");

    /// <summary>The absolute path of what exists at a path, or null.</summary>
    public static string? Existing(string path, string folder)
    {
        string exact = System.IO.Path.GetFullPath(path, folder);
        if (System.IO.Path.Exists(exact))
        {
            return System.IO.Path.TrimEndingDirectorySeparator(exact);
        }

        // Written on another system: backslashes, another case, or accents composed in the other way.
        string full = System.IO.Path.GetFullPath(path.Trim().Replace('\\', '/') is { Length: > 0 } portable ? portable : path, folder);
        string? found = System.IO.Path.GetPathRoot(full)!;
        foreach (string name in full[found.Length..].Split(System.IO.Path.DirectorySeparatorChar, StringSplitOptions.RemoveEmptyEntries))
        {
            string next = System.IO.Path.Join(found, name);
            found = System.IO.Path.Exists(next) ? next : OnlyLookalike(found, name);
            if (found is null)
            {
                break;
            }
        }

        return found;
    }

    private static string? OnlyLookalike(string folder, string name)
    {
        try
        {
            string wanted = Accents.Decompose(name);
            return Directory.EnumerateFileSystemEntries(folder)
                .Where(entry => Accents.Decompose(System.IO.Path.GetFileName(entry)).Equals(wanted, StringComparison.OrdinalIgnoreCase))
                .Take(2).ToArray() is [string only] ? only : null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
