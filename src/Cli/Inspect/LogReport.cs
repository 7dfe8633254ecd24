using System.Text.Json.Nodes;
using SpadFast.Formats;
using SpadFast.Formats.Arrays;
using SpadFast.Formats.Bytes;
using SpadFast.Formats.Text;

namespace SpadFast.Cli;

/// <summary>What inspect says about a table or a JSON log: its columns or keys, and the flags that would read it.</summary>
internal static class LogReport
{
    private const int MostLines = 60;

    public static void Write(CommandContext context, string path, TextKind kind)
    {
        using var bytes = FileBytes.Open(path);
        LogOutline outline = kind == TextKind.Json ? LogOutline.OfJson(bytes) : LogOutline.OfTable(bytes);
        context.Print($"{path}: {outline.Summary}");
        Variable[] shown = [.. outline.Parts.Take(MostLines)];
        int nameWidth = shown.Select(part => part.Name.Length).DefaultIfEmpty().Max();
        int shapeWidth = shown.Select(part => Shapes.Format(part.Shape).Length).DefaultIfEmpty().Max();
        foreach (Variable part in shown)
        {
            context.Print($"  {part.Name.PadRight(nameWidth)}  {Shapes.Format(part.Shape).PadRight(shapeWidth)}  {part.Kind}");
        }

        if (outline.Parts.Count > MostLines)
        {
            context.Print($"  and {outline.Parts.Count - MostLines} more, which --json lists");
        }

        context.Json["format"] = kind == TextKind.Json ? "JSON" : "table";
        context.Json["variables"] = new JsonArray([.. outline.Parts.Select(FileReport.ToJson)]);
        if (outline.Suggest(path) is { } flags)
        {
            context.Print();
            context.Print("If the largest of these holds the histograms, try this, with your own values for the words in capitals:");
            context.Print($"  spadfast inspect {flags}");
            context.Json["suggested_flags"] = flags;
        }
    }
}
