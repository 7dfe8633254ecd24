namespace SpadFast.Formats.Text;

/// <summary>The cells of one line of a table, trimmed and without their quotes. Splitting another line reuses it.</summary>
internal sealed class TableRow
{
    /// <summary>The delimiter of tables that any run of spaces and tabs parts.</summary>
    public const char Spaces = ' ';

    /// <summary>The delimiter of a table with one column.</summary>
    public const char Undivided = '\n';

    private readonly List<(int Start, int End)> cells = [];
    private ReadOnlyMemory<char> line;

    public int Count => cells.Count;

    /// <summary>The count without the empty cells that a delimiter at the end of the line makes.</summary>
    public int Filled { get; private set; }

    public ReadOnlySpan<char> Text => line.Span;

    public ReadOnlySpan<char> this[int column] => column < cells.Count ? line.Span[cells[column].Start..cells[column].End] : [];

    public static TableRow Of(string text, char delimiter)
    {
        var row = new TableRow();
        row.Split(text.AsMemory(), delimiter);
        return row;
    }

    public static bool IsBlank(ReadOnlySpan<char> text) => text.TrimStart(" \t,;\"\u00A0\f").IsEmpty;

    public static bool IsComment(ReadOnlySpan<char> text) =>
        text.TrimStart(" \t\"") is (['#' or '%', ..] or ['/', '/', ..]) and var comment && !IsSpreadsheetError(comment);

    /// <summary>A line of numbers without the comment that may end it.</summary>
    public static ReadOnlyMemory<char> WithoutComment(ReadOnlyMemory<char> line)
    {
        ReadOnlySpan<char> text = line.Span;
        for (int at = text.IndexOfAny('#', '%', '/'); at > 0 && at < text.Length; at++)
        {
            bool starts = text[at..] switch
            {
                ['#', ..] => !IsSpreadsheetError(text[at..]) && !char.IsLetter(text[at - 1]),
                ['%', ..] => text[(at + 1)..].TrimStart(' ') is [var next, ..] && char.IsLetter(next),
                ['/', '/', ..] => text[at - 1] != ':',
                _ => false,
            };
            if (starts && text[..at].Count('"') % 2 == 0)
            {
                return line[..at];
            }
        }

        return line;
    }

    public bool IsQuoted(int column) => column < cells.Count && Text[..cells[column].Start].TrimEnd() is [.., '"'];

    public void Split(ReadOnlyMemory<char> text, char delimiter)
    {
        line = delimiter is Spaces or Undivided ? text.TrimEnd().TrimEnd(",;").TrimStart(';') : text;
        cells.Clear();
        ReadOnlySpan<char> letters = line.Span;
        (bool spaces, bool quoted) = (delimiter == Spaces, false);
        for (int at = 0, start = 0; at <= letters.Length; at++)
        {
            if (at < letters.Length && (quoted || (spaces ? letters[at] is not (' ' or '\t') : letters[at] != delimiter)))
            {
                quoted ^= letters[at] == '"';
                continue;
            }

            if (spaces && cells.Count > 0 && at > start && Continues(this[cells.Count - 1], letters[start..at]))
            {
                cells[^1] = (cells[^1].Start, at);
            }
            else if (!spaces || at > start)
            {
                cells.Add(Trimmed(letters, start, at));
            }

            start = at + 1;
        }

        Filled = cells.FindLastIndex(cell => cell.End > cell.Start) + 1;
    }

    private static bool IsSpreadsheetError(ReadOnlySpan<char> text) =>
        text.StartsWith("#N/A") || text.StartsWith("#VALUE!") || text.StartsWith("#DIV/0!") || text.StartsWith("#REF!");

    private static (int Start, int End) Trimmed(ReadOnlySpan<char> text, int start, int end)
    {
        static bool IsPadding(char letter) => letter is '"' or '\'' || char.IsWhiteSpace(letter);
        while (start < end && IsPadding(text[start]))
        {
            start++;
        }

        while (end > start && IsPadding(text[end - 1]))
        {
            end--;
        }

        return (start, end);
    }

    // Where spaces part the cells, these still are one cell each: "time (100 ns)", "40 ms", "2025-03-10 11:59:00 PM".
    private static bool Continues(ReadOnlySpan<char> cell, ReadOnlySpan<char> word)
    {
        if (!NumberText.StartsLikeNumber(cell))
        {
            return word[0] is '(' or '[' || cell.LastIndexOfAny('(', '[') > cell.LastIndexOfAny(')', ']');
        }

        if (char.IsAsciiDigit(word[0]))
        {
            return word.Contains(':') && !cell.Contains(':') && Math.Max(cell.Count('-'), Math.Max(cell.Count('/'), cell.Count('.'))) == 2;
        }

        return cell.Contains(':')
            ? word is "AM" or "PM" or "am" or "pm" or "Z" or "UTC" or ['+' or '-', _, _, ':', _, _]
            : char.IsLetter(word[0]) && TimeUnits.OfWord(word) is not null;
    }
}
