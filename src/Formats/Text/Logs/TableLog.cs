using SpadFast.Engine;
using SpadFast.Formats.Arrays;
using SpadFast.Formats.Files;

namespace SpadFast.Formats.Text;

/// <summary>Some columns of a CSV log, as an array of rows by columns.</summary>
internal sealed class TableLog : LogRecords
{
    private readonly TextTable table;
    private readonly NumberStyle style = new();
    private readonly int[] columns;

    private TableLog(FileContents file, string? choice)
    {
        table = new TextTable(file.Bytes, hasColumns: true);
        columns = Choose(table, choice);
        for (TextPlace place = table.Place; table.ReadRow(); place = table.Place)
        {
            if (table.RowFits)
            {
                AddRecord(place);
                Observe();
                continue;
            }

            // Only the last row may be short, where the logger was stopped.
            InvalidInputException misfit = table.Misfit();
            if (Count == 0 || table.Row.Filled > table.Layout.Width || table.ReadRow())
            {
                throw misfit;
            }

            file.EndsEarly = true;
            file.Notes.Add($"{file.Path}: the log ends in the middle of a frame, after {Count} whole rows. Those are used.");
        }

        style.Settle(file.Path, table.Layout.Delimiter, wholeIsLikely: true);
        if (table.RestartLine is { } line)
        {
            file.Notes.Add($"{file.Path}: line {line} repeats the headings, as if the logger was started again. "
                + "The frames before and after it are taken as one recording.");
        }
    }

    protected override TextPlace Place
    {
        get => table.Place;
        set => table.Place = value;
    }

    /// <param name="file">Gets the array.</param>
    /// <param name="choice">What followed the colon. Null means every column.</param>
    public static void List(FileContents file, string? choice)
    {
        var log = new TableLog(file, choice);
        log.AddTo(file, choice?.Trim() ?? "", [log.columns.Length]);
    }

    /// <summary>What the names of the chosen columns say about zones and bins, if anything.</summary>
    public static ColumnGrid? GridOf(TextTable table, string? choice) =>
        ColumnGrid.Of(Array.ConvertAll(Choose(table, choice), column => table.Layout.Names[column]));

    /// <summary>The columns that a choice means, in the order in which they are read.</summary>
    public static int[] Choose(TextTable table, string? choice)
    {
        // pandas and R put a nameless column of row numbers first.
        string[] names = table.Layout.Names;
        int first = names is ["" or "Unnamed: 0", not "", ..] ? 1 : 0;
        int[] columns = choice is null ? [.. Enumerable.Range(first, names.Length - first)] : table.Select(choice);

        // A writer that sorts its names as text puts bin 10 before bin 2.
        string[] chosen = Array.ConvertAll(columns, column => names[column]);
        bool sortedAsText = chosen.Zip(chosen.Skip(1)).All(pair => string.CompareOrdinal(pair.First, pair.Second) < 0);
        return sortedAsText && chosen.DistinctBy(name => NumberedName.Outline(name)).Count() == 1
            ? [.. columns.OrderBy(column => names[column], Comparer<string>.Create(NumberedName.Compare))]
            : columns;
    }

    protected override void ReadRecord(Span<double> values)
    {
        if (!table.ReadWholeRow())
        {
            throw Refusal.CutShort(table.Name);
        }

        for (int index = 0; index < values.Length; index++)
        {
            ReadOnlySpan<char> cell = table.Row[columns[index]];
            if (!style.TryParse(cell, out values[index]))
            {
                values[index] = NumberText.IsMissing(cell) ? double.NaN : throw NotANumber(columns[index]);
            }
        }
    }

    private InvalidInputException NotANumber(int column)
    {
        bool allChosen = columns.Length >= table.Layout.Width - 1 && ColumnGroup.Of(table.Layout).Count > 1;
        string advice = !allChosen ? ""
            : $" Name the columns that are meant, after a colon. There are {ColumnGroup.Describe(table.Layout)}.";
        return new InvalidInputException(table.Unreadable(column, "a number").Message + advice);
    }

    private void Observe()
    {
        foreach (int column in columns)
        {
            if (NumberText.StartsLikeNumber(table.Row[column]))
            {
                style.Observe(table.Row[column], quoted: false);
            }
        }
    }
}
