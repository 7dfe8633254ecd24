using SpadFast.Engine;
using SpadFast.Formats.Bytes;

namespace SpadFast.Formats.Text;

/// <summary>A column of numbers as far as the first rows show it, for choosing among columns.</summary>
/// <param name="Index">From 0.</param>
/// <param name="Numbers">Without the cells that cannot be read.</param>
internal sealed record ColumnSample(int Index, NumberColumn Numbers)
{
    public List<string> Words { get; } = TimeUnits.Words(Numbers.Heading);

    public bool Rises { get; } = Numbers.FirstNotRising() < 0;
}

/// <summary>A text file from which a list of numbers is wanted: a column of a table, or a single line.</summary>
internal sealed class NumberTable
{
    /// <summary>More columns than this with like names are a log's data, and no times.</summary>
    private const int MostAlike = 16, MostColumns = 64;

    private readonly TextTable table;

    /// <param name="bytes">Not taken over.</param>
    /// <param name="choice">What followed the colon.</param>
    public NumberTable(ByteSource bytes, string? choice)
    {
        table = Open(bytes, choice);
        if (choice is not null)
        {
            int[] chosen = table.Select(choice);
            Chosen = chosen is [int only]
                ? only
                : throw Refusal.Of(Name, $"{Refusal.Quote(choice)} means {chosen.Length} columns. Name one.");
        }

        IsOneLine = choice is null && table.Layout.Width > 1 && table.ReadRow() && !table.ReadRow();
    }

    public string Name => table.Name;

    public TableLayout Layout => table.Layout;

    /// <summary>The column that the user named.</summary>
    public int? Chosen { get; }

    /// <summary>Whether the list is written along one line. It is then the only column.</summary>
    public bool IsOneLine { get; }

    public bool HasOneColumn => IsOneLine || Layout.Width == 1;

    /// <summary>The columns that hold mostly numbers or times.</summary>
    public List<ColumnSample> Sample(int mostRows)
    {
        IEnumerable<ColumnGroup> groups = ColumnGroup.Of(Layout).Where(group => group.Columns.Length <= MostAlike || group.Pattern == "");
        int[] columns = [.. groups.SelectMany(group => group.Columns).Order().Take(MostColumns)];
        List<string>[] cells = [.. columns.Select(_ => new List<string>())];
        table.Place = Layout.Start;
        for (int row = 0; row < mostRows && table.ReadWholeRow(); row++)
        {
            for (int index = 0; index < columns.Length; index++)
            {
                cells[index].Add(table.Row[columns[index]].ToString());
            }
        }

        return [.. columns.Select((column, index) => SampleOf(column, cells[index])).OfType<ColumnSample>()];
    }

    /// <summary>Every cell of a column. One that cannot be read is refused by its line.</summary>
    /// <param name="column">From 0.</param>
    /// <param name="wholeIsLikely">Whether the numbers are of a kind that is mostly written without decimals.</param>
    public NumberColumn Read(int column, bool wholeIsLikely)
    {
        var parser = new ColumnParser();
        foreach (int cell in Cells(column))
        {
            parser.Observe(table.Row[cell], !IsOneLine && table.Row.IsQuoted(cell));
        }

        parser.Settle(Name, Layout.Delimiter, wholeIsLikely);
        foreach (int cell in Cells(column))
        {
            if (!parser.TryAdd(table.Row[cell]))
            {
                throw table.Unreadable(cell, parser.Wanted);
            }
        }

        return parser.ToColumn(IsOneLine ? Layout.Header.LastOrDefault("") : Layout.Headings[column]);
    }

    /// <summary>Refuses a table in which no column, or more than one, is the wanted one.</summary>
    public InvalidInputException CannotChoose(List<ColumnSample> columns, string problem)
    {
        string Shown(ColumnSample column) => $"column {table.Label(column.Index)} ({FirstFew(column.Numbers)}, ...)";
        string listed = string.Join(" or ", columns.Take(6).Select(Shown));
        return Refusal.Of(Name, columns.Count == 0
            ? $"{problem}. The file has {ColumnGroup.Describe(Layout)}."
            : $"{problem}: {listed}. Name the column that is meant, as in {Path.GetFileName(Name)}:{table.Label(columns[^1].Index)}");
    }

    private static string FirstFew(NumberColumn column) =>
        string.Join(", ", column.Offsets.Take(3).Select(offset => $"{column.Origin + (decimal)offset:0.#########}"));

    // A comma may be a decimal one. It is taken to part columns against that doubt only if a column is asked for.
    private static TextTable Open(ByteSource bytes, string? choice)
    {
        try
        {
            var table = new TextTable(bytes, hasColumns: false);
            bool wantsLater = int.TryParse(choice, out int number) && number > table.Layout.Width;
            return wantsLater ? new TextTable(bytes, hasColumns: true) : table;
        }
        catch (InvalidInputException) when (choice is not null)
        {
            return new TextTable(bytes, hasColumns: true);
        }
    }

    /// <summary>Moves through the rows, and gives the place of each wanted cell in its row.</summary>
    private IEnumerable<int> Cells(int column)
    {
        for (table.Place = Layout.Start; table.ReadWholeRow();)
        {
            for (int cell = column; cell < (IsOneLine ? table.Row.Filled : column + 1); cell++)
            {
                yield return cell;
            }
        }
    }

    private ColumnSample? SampleOf(int column, List<string> cells)
    {
        var parser = new ColumnParser();
        cells.ForEach(cell => parser.Observe(cell, quoted: false));
        try
        {
            parser.Settle(Name, Layout.Delimiter, wholeIsLikely: false);
        }
        catch (InvalidInputException)
        {
            // Either reading will do for choosing. The chosen column is refused when it is read.
        }

        int read = cells.Count(cell => parser.TryAdd(cell));
        return read > 0 && 2 * read >= cells.Count ? new ColumnSample(column, parser.ToColumn(Layout.Headings[column])) : null;
    }
}
