using System.Globalization;

namespace SpadFast.Formats.Text;

/// <summary>Numbers with a decimal point or a decimal comma.</summary>
internal static class NumberText
{
    /// <summary>The text as the invariant culture writes it.</summary>
    public static string Plain(string text) => text.Trim().Replace(',', '.').Replace('−', '-');

    public static bool TryParse(string text, out double value) =>
        double.TryParse(Plain(text), NumberStyles.Float, CultureInfo.InvariantCulture, out value);

    /// <summary>A quick way for the counts that fill a log.</summary>
    public static bool TryParseDigits(ReadOnlySpan<char> text, out double value)
    {
        long whole = 0;
        value = 0;
        foreach (char letter in text)
        {
            if (!char.IsAsciiDigit(letter))
            {
                return false;
            }

            whole = (whole * 10) + (letter - '0');
        }

        value = whole;
        return text.Length is > 0 and < 18;
    }

    /// <summary>Whether the text is like 1,250: a fraction to some people, and over a thousand to others.</summary>
    public static bool MayGroupThousands(ReadOnlySpan<char> text, char mark = ',')
    {
        text = text.Trim().TrimStart("+-−");
        return text.Length is >= 5 and <= 7 && text[^4] == mark && IsGrouped(text, mark);
    }

    /// <summary>Whether the text is one to three digits, and then the mark and three more digits at least once.</summary>
    public static bool IsGrouped(ReadOnlySpan<char> whole, char mark)
    {
        for (int at = 0; at < whole.Length; at++)
        {
            if ((whole.Length - at) % 4 == 0 ? whole[at] != mark : !char.IsAsciiDigit(whole[at]))
            {
                return false;
            }
        }

        return whole.Length > 4 && whole[0] is >= '1' and <= '9';
    }

    public static bool StartsLikeNumber(ReadOnlySpan<char> text) => text.TrimStart("+-−.,") is [>= '0' and <= '9', ..];

    /// <summary>Whether the text is how a program writes a value that it does not have.</summary>
    public static bool IsMissing(ReadOnlySpan<char> text) =>
        text.IsEmpty || text.TrimStart('-').Equals("nan", StringComparison.OrdinalIgnoreCase) || text is "NA" or "null" or "None";
}
