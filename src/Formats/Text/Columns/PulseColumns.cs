using System.Text.RegularExpressions;

namespace SpadFast.Formats.Text;

/// <summary>A measured pulse in a text file.</summary>
/// <param name="Counts">Its values.</param>
/// <param name="Places">The time, range or bin of each, if the file has a column of those or its header gives their step.</param>
internal sealed partial record PulseColumns(NumberColumn Counts, NumberColumn? Places)
{
    private const int MostRows = 1 << 20;

    private static readonly string[] CountWords =
        ["count", "counts", "cts", "irf", "intensity", "signal", "amplitude", "photons", "pulse", "response", "hist", "histogram"];

    public static PulseColumns Read(NumberTable table)
    {
        List<ColumnSample> columns = table.HasOneColumn ? [] : table.Sample(MostRows);
        int chosen = table.Chosen ?? (table.HasOneColumn ? 0 : Choose(table, columns));
        NumberColumn counts = table.Read(chosen, wholeIsLikely: true);

        // Of a bin's number and its time, the time says more.
        ColumnSample? axis = columns.Where(column => column.Rises && column.Index != chosen)
            .OrderByDescending(column => (column.Numbers.UnitSeconds is not null, TimeColumn.NamesTime(column))).FirstOrDefault();
        NumberColumn? places = axis is null ? null : table.Read(axis.Index, wholeIsLikely: false);
        return new PulseColumns(counts, places?.UnitSeconds is null ? FromHeader(table, counts.Offsets.Count) ?? places : places);
    }

    private static int Choose(NumberTable table, List<ColumnSample> columns)
    {
        static bool Peaks(ColumnSample column) => !column.Rises && !column.Numbers.IsConstant() && !TimeColumn.NamesTime(column);
        List<ColumnSample> named = columns.FindAll(column => column.Words.Exists(CountWords.Contains) && !column.Rises);
        List<ColumnSample> fitting = named.Count > 0 ? named : columns.FindAll(Peaks);
        return fitting is [ColumnSample only] ? only.Index : throw (fitting.Count > 1
            ? table.CannotChoose(fitting, "the pulse may be in more than one place")
            : table.CannotChoose(columns, "no column rises and falls as a pulse does"));
    }

    /// <summary>Even times from a header such as "#ns/channel" above "0.004", or "Bin width: 16 ps".</summary>
    private static NumberColumn? FromHeader(NumberTable table, int count)
    {
        foreach (Match match in StatedStep().Matches(string.Join('\n', table.Layout.Header)))
        {
            if (TimeUnits.OfWord(match.Groups["unit"].Value) is { } unit && NumberText.TryParse(match.Groups["step"].Value, out double step)
                && step is > 0 and < 1e9)
            {
                return new NumberColumn(0, [.. Enumerable.Range(0, count).Select(index => index * step)], "") { UnitSeconds = unit };
            }
        }

        return null;
    }

    [GeneratedRegex("""
        \b(?<unit>\p{L}{1,12})\ ?(/|\ per\ )\ ?(channel|ch|bin)\b[\s:=,;\#]{1,9}(?<step>[0-9]+([.,][0-9]+)?(e[-+]?[0-9]+)?)
        | (resolution|(bin|channel)[\ _]?(width|size)|time[\ _]?(step|per\ (bin|channel)))
          ( [\ _(\[/]{1,3}(?<unit>\p{L}{1,12})[\])]?[\s:=,;\#]{1,9}(?<step>[0-9]+([.,][0-9]+)?(e[-+]?[0-9]+)?)
          | [\s:=,;]{1,9}(?<step>[0-9]+([.,][0-9]+)?(e[-+]?[0-9]+)?)\ ?(?<unit>\p{L}{1,12}) )
        """, RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture | RegexOptions.IgnoreCase)]
    private static partial Regex StatedStep();
}
