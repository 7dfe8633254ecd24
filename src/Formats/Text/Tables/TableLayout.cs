using System.Globalization;

namespace SpadFast.Formats.Text;

/// <summary>Where a line of a text file starts, and its number from 1.</summary>
internal readonly record struct TextPlace(long Position, long Line);

/// <summary>How a table is written, from its first few hundred lines: its delimiter, its header, and where its rows start.</summary>
internal sealed class TableLayout
{
    private const int MostLines = 400, MostCharacters = 1 << 20, LeastLines = 8, TypicalRows = 20;

    private readonly List<(TextPlace Place, string Text)> lines = [];

    // Null for a comment.
    private readonly List<TableRow?> rows;
    private readonly int[] numberColumns;

    /// <param name="cursor">At the start of the file.</param>
    /// <param name="hasColumns">Whether the caller expects several columns, so that no comma lies inside a number.</param>
    public TableLayout(TextCursor cursor, bool hasColumns)
    {
        ReadLeadingLines(cursor);
        List<string> bare = lines.ConvertAll(line => TableRow.WithoutComment(line.Text.AsMemory()).ToString());
        List<int> typical = [.. Enumerable.Range(0, bare.Count).Where(at => !IsComment(at) && bare[at].Any(char.IsAsciiDigit))];
        typical = typical[^Math.Min((typical.Count + 1) / 2, TypicalRows)..];
        int lastWords = typical.Count == 0 ? -1 : bare.FindLastIndex(typical[0], text => !StartsLikeNumber(text));
        List<string> numbers = [.. bare.Skip(lastWords + 1).Where(StartsLikeNumber)];
        string words = lastWords < 0 ? "" : lines[lastWords].Text;
        Delimiter = Delimiters.Find(typical.ConvertAll(at => bare[at]), numbers, words, hasColumns, cursor.Name);
        rows = [.. bare.Select((text, at) => IsComment(at) ? null : TableRow.Of(text, Delimiter))];

        List<TableRow> usual = typical.ConvertAll(at => rows[at]!);
        Width = usual.CountBy(row => row.Filled).OrderBy(width => (width.Value, width.Key)).LastOrDefault().Key;
        numberColumns = [.. Enumerable.Range(0, Width).Where(column => 2 * usual.Count(row => IsValue(row[column])) >= usual.Count)];
        int first = FindFirstRow();
        if (first < 0)
        {
            throw Refusal.Of(cursor.Name, "the file holds no list of numbers. Write one number a line, or a table with a row a line.");
        }

        (Start, Header) = (lines[first].Place, lines[..first].ConvertAll(line => line.Text));
        (Names, Headings, HeadingLine) = ReadHeadings(first);
        Width = Names.Length;
    }

    public char Delimiter { get; }

    /// <summary>The number of columns.</summary>
    public int Width { get; }

    /// <summary>The first row.</summary>
    public TextPlace Start { get; }

    /// <summary>The lines above the first row, comments too.</summary>
    public List<string> Header { get; }

    /// <summary>Of each column; empty where it has none.</summary>
    public string[] Names { get; }

    /// <summary>The names, with the units that a second row of headings gives.</summary>
    public string[] Headings { get; }

    /// <summary>The line of names, which a logger that was started again repeats.</summary>
    public string? HeadingLine { get; }

    private static bool StartsLikeNumber(string line) => NumberText.StartsLikeNumber(line.AsSpan().TrimStart(" \t\"'"));

    // Loose on purpose: a mistyped number must count as data, so that it is refused and not skipped with the header.
    private static bool IsValue(ReadOnlySpan<char> cell)
    {
        bool isName = cell.LastIndexOfAny('.', '_') is int mark and >= 0
            && cell[(mark + 1)..] is [var one, var two, ..] && char.IsLetter(one) && char.IsLetter(two);
        return NumberText.StartsLikeNumber(cell) ? !isName : !cell.IsEmpty && (NumberText.IsMissing(cell) || cell[0] == '#');
    }

    /// <summary>Whether the row's numbers rise in equal steps, as the names that pandas gives do, or the ranges of bins.</summary>
    private static bool CountsColumns(TableRow row, out int count)
    {
        List<double> values = [];
        for (int column = 0; column < row.Filled; column++)
        {
            if (double.TryParse(row[column], NumberStyles.Float, CultureInfo.InvariantCulture, out double value))
            {
                values.Add(value);
            }
        }

        count = values.Count;
        double step = count > 1 ? (values[^1] - values[0]) / (count - 1) : 1;
        return count > 0 && step > 0 && values.Index().All(item => Math.Abs(item.Item - values[0] - (item.Index * step)) < 0.02 * step);
    }

    private bool IsComment(int line) => TableRow.IsComment(lines[line].Text);

    private void ReadLeadingLines(TextCursor cursor)
    {
        (int counted, long characters) = (0, 0);
        for (long number = 1; counted < MostLines && (counted < LeastLines || characters < MostCharacters); number++)
        {
            var place = new TextPlace(cursor.Position, number);
            if (!cursor.ReadLine(out ReadOnlyMemory<char> text))
            {
                return;
            }

            bool comment = TableRow.IsComment(text.Span);
            if (!TableRow.IsBlank(text.Span))
            {
                // Of a long run of comments, the last may name the columns.
                if (comment && lines.Count > 2 * MostLines && IsComment(lines.Count - 1))
                {
                    lines.RemoveAt(lines.Count - 1);
                }

                lines.Add((place, text.ToString()));
                (counted, characters) = comment ? (counted, characters) : (counted + 1, characters + text.Length);
            }
        }
    }

    private int Values(TableRow row) => numberColumns.Count(column => IsValue(row[column]));

    private bool IsData(int line) => line < rows.Count && rows[line] is { } row && row.Count >= Width && Values(row) is int values and > 0
        && values + numberColumns.Count(column => row[column].IsEmpty) == numberColumns.Length && (Width > 1 || row.Filled == 1);

    private bool IsLabel(int line) => line >= 0 && line < rows.Count && !IsData(line) && !IsFaultyData(line);

    private bool NamesAll(int line) => Width > 1 && IsLabel(line) && Heading(line).Filled >= Width;

    private bool IsFaultyData(int line) => rows[line] is { } row && (row.Filled == Width
        ? 2 * Values(row) >= numberColumns.Length && Values(row) > 0
        : Enumerable.Range(0, row.Filled).All(column => IsValue(row[column])));

    private int FindFirstRow()
    {
        // A header may have numbers too, each under its label: "#channels", "65536", "#counts".
        int block = Enumerable.Range(0, rows.Count).FirstOrDefault(line => IsData(line) && IsData(line + 1));
        bool InHeader(int line) => line < block && (NamesAll(line + 1) || (IsLabel(line - 1) && IsLabel(line + 1) && !NamesAll(line - 1)));
        int first = Enumerable.Range(0, rows.Count).FirstOrDefault(line => IsData(line) && !InHeader(line), -1);
        while (first > 0 && IsFaultyData(first - 1))
        {
            first--;
        }

        bool numbersAreNames = first >= 0 && !NamesAll(first - 1) && IsData(first + 1) && CountsColumns(rows[first]!, out int count)
            && (count > 3 ? !CountsColumns(rows[first + 1]!, out _) : rows[first]![0].IsEmpty && rows[first]![1] is "0");
        return numbersAreNames ? first + 1 : first;
    }

    private TableRow Heading(int line) => TableRow.Of(lines[line].Text.TrimStart(' ', '#', '%', '/'), Delimiter);

    private (string[] Names, string[] Headings, string? Line) ReadHeadings(int first)
    {
        string[] none = [.. Enumerable.Repeat("", Width)];
        int most = rows[first]!.Count;
        string[] Cells(int line) => Heading(line) is var row && row.Filled >= Width && row.Filled <= Math.Max(Width, most)
            ? [.. Enumerable.Range(0, row.Filled).Select(column => row[column].ToString())]
            : none;

        // Comments and a rule of dashes may lie between the names and the rows.
        int line = first - 1;
        while (line > 0 && (!lines[line].Text.Any(char.IsLetterOrDigit) || (IsComment(line) && Width > 1 && Cells(line) == none)))
        {
            line--;
        }

        if (line < 0 || (Width > 1 && Cells(line) == none))
        {
            return (none, none, null);
        }

        string[] names = Width == 1 ? [lines[line].Text.Trim(' ', '\t', '#', '%', '/', '"', ',', ';')] : Cells(line);
        bool areUnits = names.Any(name => TimeUnits.OfWord(name.Trim('(', ')', '[', ']')) is not null);
        return areUnits && line > 0 && NamesAll(line - 1) && Cells(line - 1) is var above && above != none
            ? (above, [.. above.Select((name, column) => $"{name} ({names.ElementAtOrDefault(column)})")], lines[line - 1].Text)
            : (names, names, lines[line].Text);
    }
}
