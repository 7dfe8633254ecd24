using SpadFast.Formats.Files;

namespace SpadFast.Formats.Text;

/// <summary>Columns whose names differ only in their numbers, as hist_z0_b0 to hist_z63_b17 do.</summary>
/// <param name="Pattern">The name with a * for each number, or the name of a column that stands alone.</param>
/// <param name="Columns">From 0.</param>
internal sealed record ColumnGroup(string Pattern, int[] Columns)
{
    public static List<ColumnGroup> Of(TableLayout layout) =>
    [
        .. from column in Enumerable.Range(0, layout.Width)
           group column by NumberedName.Outline(layout.Names[column]) into alike
           select new ColumnGroup(alike.Skip(1).Any() ? alike.Key : layout.Names[alike.First()], [.. alike]),
    ];

    public static string Describe(TableLayout layout) => Refusal.Some(Of(layout).Select(columns => columns.Describe()), 12);

    public string Describe() => (Pattern, Columns) switch
    {
        ("", [int only]) => $"column {only + 1} with no name",
        ("", _) => $"{Columns.Length} columns with no names",
        (_, [_]) => Pattern,
        _ => $"{Pattern} ({Columns.Length} columns)",
    };
}
