using System.Globalization;
using SpadFast.Engine;
using SpadFast.Formats.Bytes;

namespace SpadFast.Formats.Text;

/// <summary>
/// Steps through JSON of any length. Utf8JsonReader would refuse what loggers write: Python's NaN and single quotes, and PowerShell's
/// UTF-16. The end of the text inside a value raises <see cref="EndOfStreamException"/>.
/// </summary>
internal sealed class JsonScanner(ByteSource bytes)
{
    private readonly TextCursor cursor = new(bytes);
    private readonly char[] token = new char[Limits.NameLength];

    public long Position
    {
        get => cursor.Position;
        set => cursor.Position = value;
    }

    /// <summary>The first character of the next value, or -1 at the end.</summary>
    public int Peek()
    {
        while (cursor.Peek() is ' ' or '\t' or '\r' or '\n' or '\x1E')
        {
            cursor.Advance();
        }

        return cursor.Peek();
    }

    /// <summary>Whether another value follows at the top of the file, as in JSON Lines.</summary>
    public bool NextAtTop()
    {
        if (Peek() == ',')
        {
            cursor.Advance();
        }

        return Peek() >= 0;
    }

    /// <summary>Whether the file holds a value a line, and not one in all. It leaves the position at the start.</summary>
    public bool HasLines()
    {
        Position = 0;
        bool lines = Path.GetExtension(cursor.Name).ToLowerInvariant() is ".jsonl" or ".ndjson";
        try
        {
            Skip(0);
            lines |= NextAtTop() && Peek() is '{' or '[';
        }
        catch (EndOfStreamException)
        {
            // The first value is all there is, and its logger was stopped.
        }

        Position = 0;
        return lines;
    }

    /// <summary>Passes the bracket or brace that <see cref="Peek"/> gave.</summary>
    public void Enter(int depth)
    {
        cursor.Advance();
        if (depth >= Limits.Nesting)
        {
            throw Refusal.TooLarge(cursor.Name, "levels of lists and keys", Limits.Nesting);
        }
    }

    /// <summary>Whether the list or object has another item. If not, its closing character is passed.</summary>
    public bool NextItem(char closer, bool first)
    {
        if (!first && Peek() != closer)
        {
            Expect(',');
        }

        bool closes = Peek() == closer;
        if (closes)
        {
            cursor.Advance();
        }

        return !closes;
    }

    /// <summary>The next key, and passes its colon. The text is valid until the next is read.</summary>
    public ReadOnlySpan<char> ReadKey()
    {
        ReadOnlySpan<char> key = ReadScalar();
        Expect(':');
        return System.Text.Ascii.IsValid(key) ? key : cursor.Decode(key);
    }

    /// <summary>A number or word, or what stands between quotes. Very long text is cut.</summary>
    public ReadOnlySpan<char> ReadScalar()
    {
        int quote = Peek();
        if (quote is '"' or '\'')
        {
            return ReadQuoted(quote);
        }

        int length = 0;
        for (; cursor.Peek() is int next && IsInWord(next) && length < token.Length; cursor.Advance())
        {
            token[length++] = (char)next;
        }

        return cursor.Peek() < 0 ? throw new EndOfStreamException() : length > 0 ? token.AsSpan(0, length) : throw Malformed("a value");
    }

    public void Skip(int depth)
    {
        if (Peek() is '[' or '{')
        {
            char closer = Peek() == '[' ? ']' : '}';
            Enter(depth);
            for (bool first = true; NextItem(closer, first); first = false)
            {
                _ = closer == '}' ? ReadKey() : [];
                Skip(depth + 1);
            }
        }
        else
        {
            ReadScalar();
        }
    }

    /// <summary>Refuses what lies at the position, by its line.</summary>
    public InvalidInputException Refuse(string problem) => Refusal.Of(cursor.Name, $"in line {cursor.CountLines()}, {problem}");

    private static bool IsInWord(int unit) => unit >= 0 && (char.IsAsciiLetterOrDigit((char)unit) || unit is '.' or '-' or '+' or '_');

    private InvalidInputException Malformed(string wanted) =>
        Refuse($"the text is not valid JSON: {wanted} is needed before {Refusal.Quote($"{(char)cursor.Peek()}")}.");

    private void Expect(char mark)
    {
        if (Peek() != mark)
        {
            throw Peek() < 0 ? new EndOfStreamException() : Malformed(mark == ',' ? "a comma" : "a colon");
        }

        cursor.Advance();
    }

    private char Take()
    {
        int unit = cursor.Peek() is int next and >= 0 ? next : throw new EndOfStreamException();
        cursor.Advance();
        return (char)unit;
    }

    private ReadOnlySpan<char> ReadQuoted(int quote)
    {
        cursor.Advance();
        int length = 0;
        for (char letter = Take(); letter != quote; letter = Take())
        {
            if (letter == '\\' && (letter = Take()) == 'u')
            {
                ReadOnlySpan<char> digits = [Take(), Take(), Take(), Take()];
                letter = ushort.TryParse(digits, NumberStyles.HexNumber, CultureInfo.InvariantCulture, out ushort code) ? (char)code : '?';
            }

            token[Math.Min(length++, token.Length - 1)] = letter;
            length = Math.Min(length, token.Length);
        }

        return token.AsSpan(0, length);
    }
}
