namespace SpadFast.Formats.Text;

/// <summary>Finds the column of times in a table, by its heading or else by its content.</summary>
internal static class TimeColumn
{
    private const int RowsLookedAt = 500;

    private static readonly string[] TimeWords =
    [
        "t", "ts", "time", "times", "timestamp", "timestamps", "stamp", "stamps", "elapsed", "epoch", "clock", "pts", "utc", "unix", "date",
        "datetime", "tick", "ticks", "uptime", "zeit", "zeitstempel", "uhrzeit", "temps", "heure", "tiempo", "tempo", "tijd",
    ];

    private static readonly string[] SpanWords =
        ["exposure", "exp", "duration", "delta", "dt", "diff", "interval", "period", "integration", "shutter", "latency", "delay"];

    private static readonly string[] CounterWords =
        ["frame", "frames", "index", "idx", "i", "n", "no", "nr", "num", "number", "id", "count", "counter", "seq", "sequence", "image"];

    public static NumberColumn Read(NumberTable table)
    {
        if (table.HasOneColumn)
        {
            return WithUnit(table, table.Read(0, wholeIsLikely: false));
        }

        List<ColumnSample> columns = table.Sample(RowsLookedAt);
        foreach ((ColumnSample seconds, ColumnSample next) in columns.Zip(columns.Skip(1)))
        {
            if ((table.Chosen ?? seconds.Index) == seconds.Index && FractionUnit(seconds, next) is { } unit)
            {
                return Join(table.Read(seconds.Index, wholeIsLikely: true), table.Read(next.Index, wholeIsLikely: true), unit);
            }
        }

        return WithUnit(table, table.Read(table.Chosen ?? Choose(table, columns), wholeIsLikely: false));
    }

    public static bool NamesTime(ColumnSample column) =>
        (column.Numbers.UnitSeconds is not null || column.Words.Exists(TimeWords.Contains)) && !column.Words.Exists(SpanWords.Contains);

    private static int Choose(NumberTable table, List<ColumnSample> columns)
    {
        List<ColumnSample> changing = columns.FindAll(column => !column.Numbers.IsConstant() || column.Numbers.Offsets.Count == 1);
        List<ColumnSample> named = changing.FindAll(NamesTime);
        List<ColumnSample> others = changing.FindAll(column => !column.Words.Exists(NamesSomethingElse));

        // A counter rises too. It is taken for the times only if nothing else could be them.
        List<ColumnSample> rising = others.FindAll(column => column.Rises && (changing.Count == 1 || !Counts(column.Numbers)));
        List<ColumnSample> fitting = named.FindAll(column => column.Rises) is [_, ..] both ? both : named.Count > 0 ? named : rising;
        return fitting is [ColumnSample only] ? only.Index : throw (fitting.Count > 1
            ? table.CannotChoose(fitting, "the times may be in more than one place")
            : table.CannotChoose(changing, "no column is named as times, or rises as they do"));
    }

    private static bool NamesSomethingElse(string word) => SpanWords.Contains(word) || CounterWords.Contains(word);

    private static bool Counts(NumberColumn column) => column.IsWhole() && column.UsualStep() == 1;

    /// <summary>The unit of a column that holds the fraction of the whole seconds before it, as ROS and POSIX write them.</summary>
    private static decimal? FractionUnit(ColumnSample seconds, ColumnSample next)
    {
        (NumberColumn whole, NumberColumn fraction) = (seconds.Numbers, next.Numbers);
        double most = fraction.Values().Max();
        bool unnamedDate = whole.Heading + fraction.Heading == "" && whole.Origin is > 1e9m and < 4e9m && !seconds.Rises && most >= 1000;
        decimal? unit = whole.UnitSeconds == 1 && fraction.UnitSeconds < 1 && !next.Words.Exists(SpanWords.Contains) ? fraction.UnitSeconds
            : unnamedDate ? (most < 1e6 ? 1e-6m : 1e-9m)
            : null;
        bool fits = unit is not null && next.Index == seconds.Index + 1 && whole.IsWhole() && fraction.IsWhole() && !fraction.IsConstant();
        return fits && most * (double)unit! < 1 && Join(whole, fraction, unit.Value).FirstNotRising() < 0 ? unit : null;
    }

    private static NumberColumn Join(NumberColumn seconds, NumberColumn fraction, decimal unit) => new(
        seconds.Origin + (fraction.Origin * unit),
        [.. seconds.Offsets.Zip(fraction.Offsets, (whole, part) => whole + (part * (double)unit))],
        seconds.Heading)
    {
        UnitSeconds = 1,
    };

    // The unit may stand anywhere in the header. Raspberry Pi's cameras and mkvextract write milliseconds under a fixed first line.
    private static NumberColumn WithUnit(NumberTable table, NumberColumn column)
    {
        static bool StatesUnit(List<string> words) =>
            words.Exists(word => word is "unit" or "units" or "in") && !words.Exists(SpanWords.Contains);
        static decimal? Stated(string line) => line.Contains(" format v2", StringComparison.Ordinal) ? 1e-3m
            : StatesUnit(TimeUnits.Words(line)) ? TimeUnits.OfHeading(line)
            : null;
        IEnumerable<string> header = table.Layout.Header.Where(line => table.HasOneColumn || line != table.Layout.HeadingLine);
        return column.UnitSeconds is null && header.Select(Stated).OfType<decimal>().Distinct().ToArray() is [decimal unit]
            ? column with { UnitSeconds = unit }
            : column;
    }
}
