using SpadFast.Formats.Arrays;
using SpadFast.Formats.Bytes;

namespace SpadFast.Formats.Text;

/// <summary>The columns or keys of a log, and a guess at how its histograms lie.</summary>
/// <param name="Summary">For people.</param>
/// <param name="Parts">Each key, or each group of like columns, with the shape that it is read as.</param>
/// <param name="Histograms">The part that has the most values a record, if it has enough for histograms.</param>
/// <param name="Axes">Its likely axes.</param>
/// <param name="Sizes">What is known of its sizes.</param>
internal sealed record LogOutline(string Summary, List<Variable> Parts, Variable? Histograms, string Axes, LogSizes Sizes)
{
    private const int LeastValues = 8;

    public static LogOutline OfJson(ByteSource bytes)
    {
        List<Variable> keys = JsonKeys.Of(bytes);
        Variable? largest = Largest(keys);
        (string axes, LogSizes sizes) = largest?.Shape switch
        {
            [_, _, _, _] => ("fyxb", default(LogSizes)),
            [_, long zones, _] => ("f(yx)b", new LogSizes(zones, null)),
            _ => ("f(yxb)", default),
        };
        return new LogOutline($"JSON, {keys.Count} keys", keys, largest, axes, sizes);
    }

    public static LogOutline OfTable(ByteSource bytes)
    {
        var table = new TextTable(bytes, hasColumns: true);
        List<ColumnGroup> groups = ColumnGroup.Of(table.Layout);
        table.ReadRow();
        string[] kinds = [.. groups.Select(group => KindOf(table.Row[group.Columns[0]]))];
        long rows = 1;
        while (table.ReadRow())
        {
            rows += table.RowFits ? 1 : 0;
        }

        List<Variable> parts = [.. groups.Zip(kinds, (group, kind) =>
            new Variable(Selector(group), group.Columns.Length == 1 ? [rows] : [rows, group.Columns.Length], kind))];
        Variable? largest = Largest(parts);
        (string axes, LogSizes sizes) = largest is null ? ("", default) : Arrange(table, largest);
        return new LogOutline($"table of {rows} rows and {table.Layout.Width} columns", parts, largest, axes, sizes);
    }

    /// <summary>Flags for a shell, with capitals for what the log does not tell. Null if it seems to hold no histograms.</summary>
    public string? Suggest(string path)
    {
        if (Histograms is null)
        {
            return null;
        }

        long side = (long)Math.Sqrt(Sizes.Zones ?? 0);
        string rows = !Axes.Contains('(') ? "" : side > 0 && side * side == Sizes.Zones ? $" --rows {side}" : " --rows ROWS";
        string rest = Sizes.Bins is { } bins ? $" --bins {bins}" : Sizes.Zones is null && rows != "" ? " --columns COLUMNS" : "";
        string photons = Histograms.Name.Length == 0 ? path : $"{path}:{Histograms.Name}";
        return $"--photons '{photons.Replace("'", @"'\''")}' --axes '{Axes}'{rows}{rest} --bin-width-ps WIDTH";
    }

    private static Variable? Largest(List<Variable> parts) => parts
        .Where(part => part.Kind == JsonKeys.NumberKind && part.Shape.Length is >= 2 and <= 4)
        .Where(part => Shapes.Length(part.Shape.AsSpan(1)) >= LeastValues)
        .MaxBy(part => Shapes.Length(part.Shape));

    private static string KindOf(ReadOnlySpan<char> cell) =>
        NumberText.TryParse(cell.ToString(), out _) || NumberText.IsMissing(cell) ? JsonKeys.NumberKind
        : ClockTime.Parse(cell) is not null ? "times" : "text";

    private static string Selector(ColumnGroup group) => group.Pattern.Length > 0 ? group.Pattern
        : group.Columns.Length == 1 ? $"{group.Columns[0] + 1}"
        : $"{group.Columns[0] + 1}-{group.Columns[^1] + 1}";

    private static (string Axes, LogSizes Sizes) Arrange(TextTable table, Variable part)
    {
        string[] names = table.Layout.Names;
        if (TableLog.GridOf(table, part.Name) is { } grid)
        {
            return (grid.BinsAreFastest ? "f(yxb)" : "f(byx)", new LogSizes(grid.Zones, grid.Bins));
        }

        // A column that numbers the zones means a row for each.
        bool rowIsZone = names.Select(TimeUnits.Words)
            .Any(words => words is ["zone" or "pixel"] or ["zone" or "pixel", "id" or "index" or "number"]);
        return (rowIsZone ? "(fyx)b" : "f(yxb)", default);
    }
}

/// <summary>What a log shows of its array's size.</summary>
internal readonly record struct LogSizes(long? Zones, long? Bins);
