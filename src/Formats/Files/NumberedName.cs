using System.Globalization;
using System.Text;

namespace SpadFast.Formats.Files;

/// <summary>Names with numbers in them, of files or of columns.</summary>
internal static class NumberedName
{
    /// <summary>The natural order: 2 before 10.</summary>
    public static int Compare(string first, string second)
    {
        ReadOnlySpan<char> left = first, right = second;
        while (!left.IsEmpty && !right.IsEmpty)
        {
            int leftDigits = LeadingDigits(left), rightDigits = LeadingDigits(right), order;
            if (leftDigits > 0 && rightDigits > 0)
            {
                ReadOnlySpan<char> one = left[..leftDigits].TrimStart('0'), other = right[..rightDigits].TrimStart('0');
                order = one.Length != other.Length ? one.Length - other.Length : one.SequenceCompareTo(other);
            }
            else
            {
                (leftDigits, rightDigits, order) = (1, 1, char.ToUpperInvariant(left[0]) - char.ToUpperInvariant(right[0]));
            }

            if (order != 0)
            {
                return order;
            }

            left = left[leftDigits..];
            right = right[rightDigits..];
        }

        return left.Length != right.Length ? left.Length - right.Length : string.CompareOrdinal(first, second);
    }

    /// <summary>The name with a * for each number.</summary>
    public static string Outline(ReadOnlySpan<char> name)
    {
        var outline = new StringBuilder();
        for (int at = 0; at < name.Length; at += Math.Max(1, LeadingDigits(name[at..])))
        {
            outline.Append(char.IsAsciiDigit(name[at]) ? '*' : name[at]);
        }

        return outline.Replace("*.*", "*").ToString();
    }

    /// <summary>Each number of a name as it is written, with the text before it.</summary>
    public static List<(string Before, string Digits)> Numbers(ReadOnlySpan<char> name)
    {
        List<(string, string)> numbers = [];
        while (name.IndexOfAnyInRange('0', '9') is int start and >= 0)
        {
            int end = start + LeadingDigits(name[start..]);
            numbers.Add((name[..start].ToString(), name[start..end].ToString()));
            name = name[end..];
        }

        return numbers;
    }

    public static long? LastNumber(ReadOnlySpan<char> name)
    {
        name = name[..(name.LastIndexOfAnyInRange('0', '9') + 1)];
        ReadOnlySpan<char> digits = name[(name.LastIndexOfAnyExceptInRange('0', '9') + 1)..];
        return long.TryParse(digits, CultureInfo.InvariantCulture, out long number) ? number : null;
    }

    private static int LeadingDigits(ReadOnlySpan<char> text) =>
        text.IndexOfAnyExceptInRange('0', '9') is int end and >= 0 ? end : text.Length;
}
