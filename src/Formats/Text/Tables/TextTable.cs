using System.Globalization;
using System.IO.Enumeration;
using SpadFast.Engine;
using SpadFast.Formats.Bytes;

namespace SpadFast.Formats.Text;

/// <summary>
/// A table in a text file, read a row at a time. It is our own because the libraries for CSV must be told the delimiter and where the
/// header ends, and cannot go back to a row.
/// </summary>
internal sealed class TextTable
{
    private readonly TextCursor cursor;
    private long line;

    /// <param name="bytes">Not taken over.</param>
    /// <param name="hasColumns">Whether the caller expects several columns, so that no comma lies inside a number.</param>
    public TextTable(ByteSource bytes, bool hasColumns)
    {
        cursor = new TextCursor(bytes);
        Layout = new TableLayout(cursor, hasColumns);
        Place = Layout.Start;
    }

    public string Name => cursor.Name;

    public TableLayout Layout { get; }

    /// <summary>The row that was read last.</summary>
    public TableRow Row { get; } = new();

    /// <summary>Where the next row is looked for.</summary>
    public TextPlace Place
    {
        get => new(cursor.Position, line + 1);
        set => (cursor.Position, line) = (value.Position, value.Line - 1);
    }

    /// <summary>The first line among the rows that repeats the headings, if one was passed.</summary>
    public long? RestartLine { get; private set; }

    /// <summary>Whether the last row has the table's number of columns.</summary>
    public bool RowFits => Row.Count >= Layout.Width && Row.Filled <= Layout.Width;

    /// <summary>Moves to the next row, past blank lines and comments. False at the end.</summary>
    public bool ReadRow()
    {
        while (cursor.ReadLine(out ReadOnlyMemory<char> text))
        {
            line++;
            if (TableRow.IsBlank(text.Span) || TableRow.IsComment(text.Span))
            {
                continue;
            }

            if (Layout.HeadingLine is { } heading && text.Span.SequenceEqual(heading) && heading.Any(char.IsLetter))
            {
                RestartLine ??= line;
                continue;
            }

            Row.Split(TableRow.WithoutComment(text), Layout.Delimiter);
            return true;
        }

        return false;
    }

    /// <summary>As <see cref="ReadRow"/>, and refuses a row with more or fewer columns than the others.</summary>
    public bool ReadWholeRow() => ReadRow() && (RowFits ? true : throw Misfit());

    /// <summary>The columns, from 0, that a name, a pattern such as hist_*, a number from 1 or a range such as 3-50 means.</summary>
    public int[] Select(string choice)
    {
        int[] all = [.. Enumerable.Range(0, Layout.Width)];
        int[] Named(Func<string, bool> matches) => Array.FindAll(all, column => matches(Layout.Names[column]));
        choice = choice.Trim();
        int[] found = Named(name => name == choice);
        found = found.Length > 0 ? found : Named(name => name.Length > 0 && FileSystemName.MatchesSimpleExpression(choice, name));
        static string WithoutUnit(string name) => name.Split('(', '[', '/')[0].Trim();
        found = found.Length > 0 ? found : Named(name => WithoutUnit(name).Equals(choice, StringComparison.OrdinalIgnoreCase));
        if (found.Length > 0)
        {
            return found;
        }

        int[] ends = [.. choice.Split('-').Select(end => int.TryParse(end, CultureInfo.InvariantCulture, out int number) ? number : 0)];
        return ends.Length <= 2 && ends[0] >= 1 && ends[0] <= ends[^1] && ends[^1] <= Layout.Width
            ? all[(ends[0] - 1)..ends[^1]]
            : throw Refusal.Of(Name, $"there is no column {Refusal.Quote(choice)}. The file has {ColumnGroup.Describe(Layout)}.");
    }

    /// <summary>What selects a column: its name, or else its number.</summary>
    public string Label(int column) => Layout.Names[column] is { Length: > 0 } name && Layout.Names.Count(name.Equals) == 1
        ? name
        : $"{column + 1}";

    public InvalidInputException Misfit() => Refusal.Of(
        Name,
        $"line {line} has {Row.Filled} column{(Row.Filled == 1 ? "" : "s")}, but the table has {Layout.Width}: "
        + $"{Refusal.Quote(Row.Text.ToString())}. Mend the line, or start it with # if it is no data.");

    /// <summary>Refuses a cell of the last row.</summary>
    public InvalidInputException Unreadable(int column, string wanted)
    {
        string where = Layout.Width > 1 ? $"line {line}, column {Label(column)}," : $"line {line}";
        return Refusal.Of(Name, $"{where} is not {wanted}: {Refusal.Quote(Row[column].ToString())}.");
    }
}
