using System.Globalization;

namespace SpadFast.Formats.Text;

/// <summary>
/// Decides from all the numbers of a column whether points and commas mark decimals or group thousands.
/// Observe every number, settle, and then parse.
/// </summary>
internal sealed class NumberStyle
{
    /// <summary>Marks that can only group: spaces of three widths, and the Swiss apostrophe in two forms.</summary>
    private const string Spacers = " \u00A0\u202F'’";

    /// <summary>The root of 1000. Past this ratio, a number is nearer to its neighbour when read as thousands.</summary>
    private const double TellingJump = 31.6;

    private bool pointIsDecimal, commaIsDecimal;

    // What was seen of numbers such as 1,250 that read both ways, and of the whole numbers among them.
    private string? unsure;
    private bool unsureMarksDiffer, unsureEndsInZero, unsureIsQuoted, jumps;
    private double largestWhole, lastWhole, lastUnsure;
    private char? groupMark;

    public void Observe(ReadOnlySpan<char> text, bool quoted)
    {
        text = text.TrimStart("+-−");
        (double wholeBefore, double unsureBefore) = (lastWhole, lastUnsure);
        (lastWhole, lastUnsure) = (0, 0);
        if (NumberText.TryParseDigits(text, out double whole))
        {
            (largestWhole, lastWhole) = (Math.Max(largestWhole, whole), whole);
            jumps |= unsureBefore > 0 && whole > TellingJump * unsureBefore;
        }
        else if (text.LastIndexOfAny('.', ',') is int place and >= 0 && NumberText.MayGroupThousands(text, text[place]))
        {
            unsure ??= text.ToString();
            unsureMarksDiffer |= unsure[^4] != text[place];
            (unsureEndsInZero, unsureIsQuoted) = (unsureEndsInZero || text[^1] == '0', unsureIsQuoted || quoted);
            lastUnsure = int.Parse(text[..^4], CultureInfo.InvariantCulture) + 0.5;
            jumps |= wholeBefore > TellingJump * lastUnsure;
        }
        else if (text.LastIndexOfAny('.', ',') is int last and >= 0)
        {
            bool decimalPoint = (text[last] == '.') == (text.Count(text[last]) == 1);
            (pointIsDecimal, commaIsDecimal) = (pointIsDecimal || decimalPoint, commaIsDecimal || !decimalPoint);
        }
    }

    /// <param name="file">For the refusal, where two readings remain.</param>
    /// <param name="delimiter">That of the table. A semicolon is used where the comma marks decimals.</param>
    /// <param name="wholeIsLikely">Whether the column is of a kind that is mostly written without decimals.</param>
    public void Settle(string file, char delimiter, bool wholeIsLikely)
    {
        if (pointIsDecimal != commaIsDecimal)
        {
            groupMark = pointIsDecimal ? ',' : '.';
        }
        else if (unsure is not null)
        {
            bool? groups = pointIsDecimal || unsureMarksDiffer ? null : UnsureMarkGroups(delimiter, wholeIsLikely);
            groupMark = groups switch
            {
                true => unsure[^4],
                false => null,
                null => throw Refusal.Of(file, $"{unsure} may mean {NumberText.Plain(unsure)} or {unsure.Remove(unsure.Length - 4, 1)}. "
                    + "Save the numbers with decimal points and no thousands separator."),
            };
        }
    }

    public bool TryParse(ReadOnlySpan<char> text, out double value) => NumberText.TryParseDigits(text, out value)
        || double.TryParse(Plain(text), NumberStyles.Float, CultureInfo.InvariantCulture, out value);

    /// <summary>With all the digits of a date in nanoseconds.</summary>
    public bool TryParseExactly(ReadOnlySpan<char> text, out decimal value) =>
        decimal.TryParse(Plain(text), NumberStyles.Float, CultureInfo.InvariantCulture, out value) && Math.Abs(value) < 1e24m;

    private bool? UnsureMarkGroups(char delimiter, bool wholeIsLikely)
    {
        // Whoever groups thousands does not write 1250, and whoever pads 1,250 to three decimals does not write 960.
        (bool comma, bool amongWholes) = (unsure![^4] == ',', largestWhole > 0);
        if (largestWhole >= 1000 || (!comma && !jumps))
        {
            return false;
        }

        if (amongWholes && unsureEndsInZero)
        {
            return true;
        }

        bool looksDecimal = delimiter == ';' ? comma && !jumps : !amongWholes && !unsureIsQuoted && !wholeIsLikely;
        return looksDecimal ? false : null;
    }

    private ReadOnlySpan<char> Plain(ReadOnlySpan<char> text)
    {
        int signs = text.Length - text.TrimStart("+-−").Length, place = text[signs..].IndexOfAnyExceptInRange('0', '9');
        char mark = place < 0 ? '\0' : text[signs + place];
        if (mark == groupMark || Spacers.Contains(mark))
        {
            int end = signs + place;
            while (end < text.Length && (text[end] == mark || char.IsAsciiDigit(text[end])))
            {
                end++;
            }

            return NumberText.IsGrouped(text[signs..end], mark)
                ? NumberText.Plain(string.Concat(text[..end].ToString().Replace($"{mark}", ""), text[end..]))
                : "";
        }

        return text.ContainsAny(',', '−') ? NumberText.Plain(text.ToString()) : text;
    }
}
