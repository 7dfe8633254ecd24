using System.Text.RegularExpressions;

namespace SpadFast.Tests;

/// <summary>Which of a project's top folders use which, read from its source.</summary>
internal static class SourceLayers
{
    /// <summary>Every use of a folder that is not listed before the user's, and every folder that is not listed.</summary>
    /// <param name="project">A folder of <c>src</c>.</param>
    /// <param name="lowestFirst">The layers. Folders that share one, joined by a space, may not use each other. "." is the root.</param>
    public static string[] Breaches(string project, params string[] lowestFirst)
    {
        string root = Path.Combine(Checkout.Root, "src", project);
        var files = Directory.GetFiles(root, "*.cs", SearchOption.AllDirectories)
            .Select(path => (Path: Path.GetRelativePath(root, path), Code: Regex.Replace(File.ReadAllText(path), "//.*", "")))
            .ToArray();

        // A type in the project's own namespace needs no using directive, so it is found by its name.
        var unqualified = files.Where(file => file.Code.Contains($"namespace SpadFast.{project};"))
            .SelectMany(file => DeclaredTypes(file.Code).Select(type => (Pattern: $@"\b{type}\b", Folder: FolderOf(file.Path))));
        var qualified = files.Select(file => FolderOf(file.Path)).Distinct().Where(folder => folder != ".")
            .Select(folder => (Pattern: $@"\b{project}\.{folder}\b|(?<![\w.]){folder}\.({TypesIn(folder)})\b", Folder: folder));
        (string Pattern, string Folder)[] marks = [.. unqualified, .. qualified];

        return
        [
            .. files.Where(file => Layer(FolderOf(file.Path)) < 0).Select(file => $"{file.Path} is in no layer"),
            .. from file in files
               let folder = FolderOf(file.Path)
               from mark in marks
               where mark.Folder != folder && Layer(mark.Folder) >= Layer(folder) && Regex.IsMatch(file.Code, mark.Pattern)
               select $"{file.Path} uses {mark.Folder}",
        ];

        int Layer(string folder) => Array.FindIndex(lowestFirst, layer => layer.Split(' ').Contains(folder));

        string TypesIn(string folder) =>
            string.Join('|', files.Where(file => FolderOf(file.Path) == folder).SelectMany(file => DeclaredTypes(file.Code)));
    }

    private static string FolderOf(string path) => path.Split(Path.DirectorySeparatorChar) is [string folder, _, ..] ? folder : ".";

    private static IEnumerable<string> DeclaredTypes(string code) =>
        Regex.Matches(code, @"(?m)^(?:internal|public)[\w ]*? (?:record struct|record|class|struct|interface|enum) (\w+)")
            .Select(match => match.Groups[1].Value);
}
