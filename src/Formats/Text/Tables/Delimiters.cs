using System.Globalization;
using SpadFast.Engine;

namespace SpadFast.Formats.Text;

/// <summary>Finds what parts the columns of a table.</summary>
internal static class Delimiters
{
    /// <param name="rows">Lines that lie well below any header.</param>
    /// <param name="numbers">All the lines seen that start like a number.</param>
    /// <param name="heading">The last line of words above those.</param>
    /// <param name="hasColumns">Whether the caller expects several columns, so that no comma or space lies inside a number.</param>
    /// <param name="file">For the refusal, where two readings remain.</param>
    public static char Find(List<string> rows, List<string> numbers, string heading, bool hasColumns, string file)
    {
        foreach (char mark in "\t;|")
        {
            // Columns that are lined up with tabs have more of them after a short cell.
            List<TableRow> split = rows.ConvertAll(row => TableRow.Of(row, mark));
            bool regular = mark != '\t' || !rows.Exists(row => row.Contains("\t\t") || row.StartsWith('\t'))
                || split.Count(row => row.Count == TableRow.Of(heading, mark).Count) >= split.Count - 1;
            if (regular && Most(split, row => row.Filled > 1))
            {
                return mark;
            }
        }

        bool commas = Most(rows, row => TableRow.Of(row, ',').Filled > 1 && !row.Contains('\t'));
        bool namesColumns = heading.Trim().TrimEnd(',').Split(',') is [_, [not ' ', ..], ..];
        if (commas && (hasColumns || namesColumns))
        {
            return ',';
        }

        if (!hasColumns && AreGroupedNumbers(numbers, commas ? ',' : ' ', file))
        {
            return TableRow.Undivided;
        }

        if (commas && rows.Exists(HasSeparatingComma))
        {
            return ',';
        }

        if (commas && numbers.Count > 2 && MayBePairs(numbers))
        {
            throw TwoReadings(file, numbers[^1], "one number with a decimal comma, or a counter and a number");
        }

        return TableRow.Spaces;
    }

    private static bool Most<T>(List<T> items, Func<T, bool> holds) => items.Count > 0 && 2 * items.Count(holds) >= items.Count;

    private static bool HasSeparatingComma(string row)
    {
        foreach (string word in row.Trim().TrimEnd(',').Split(' '))
        {
            string[] sides = word.Split(',');
            bool decimalComma = sides is [[.., >= '0' and <= '9'], [>= '0' and <= '9', ..] and var fraction]
                && !word.Contains('.') && !fraction.Contains(':');
            if (sides.Length > 1 && !decimalComma)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Whether the lines are like 1,700,000.5 or 1 700 000.5, and are not a counter beside numbers of three digits.</summary>
    private static bool AreGroupedNumbers(List<string> lines, char mark, string file)
    {
        char[] decimalMarks = mark == ',' ? ['.'] : ['.', ','];
        List<string> wholes = lines.ConvertAll(line => line.Trim().Split(decimalMarks, 2))
            .ConvertAll(parts => parts.Length == 1 || parts[1].All(char.IsAsciiDigit) ? parts[0] : "?");
        List<string> grouped = wholes.FindAll(whole => NumberText.IsGrouped(whole, mark));
        int small = wholes.Count(whole => whole.Length <= 3 && whole.All(char.IsAsciiDigit));
        if (lines.Count < 2 || grouped.Count == 0 || grouped.Count + small < wholes.Count)
        {
            return false;
        }

        if (small > 0 || grouped.Exists(whole => whole.Contains($"{mark}0", StringComparison.Ordinal)))
        {
            return true;
        }

        // A lone comma may be a decimal one too, which the column's other numbers settle.
        bool counts = RisesEvenly(grouped.ConvertAll(whole => whole.Split(mark)[0]));
        bool loneComma = mark == ',' && lines.TrueForAll(line => NumberText.MayGroupThousands(line));
        return counts || loneComma ? false : throw TwoReadings(file, lines[^1], "one number with thousands separators, or several columns");
    }

    /// <summary>Whether the lines go on like 0,0 then 1,40 then 2,80, or the other way round.</summary>
    private static bool MayBePairs(List<string> lines)
    {
        List<string[]> pairs = lines.ConvertAll(line => line.Trim().Split(','));
        if (!pairs.TrueForAll(pair => pair is [_, not ['0', _, ..]]))
        {
            return false;
        }

        (List<string> left, List<string> right) = (pairs.ConvertAll(pair => pair[0]), pairs.ConvertAll(pair => pair[1]));
        return (RisesEvenly(left) && right.Distinct().Count() > 1) || (RisesEvenly(right) && left.Distinct().Count() > 1);
    }

    private static bool RisesEvenly(List<string> texts)
    {
        List<long?> values = texts.ConvertAll(text => long.TryParse(text, CultureInfo.InvariantCulture, out long n) ? n : (long?)null);
        return values is [long first, long second, ..] && second > first
            && values.Index().All(item => item.Item == first + (item.Index * (second - first)));
    }

    private static InvalidInputException TwoReadings(string file, string line, string readings) => Refusal.Of(
        file,
        $"a line such as {Refusal.Quote(line.Trim())} may be {readings}. For one number, write it with a decimal point and nothing else. "
        + $"For columns, say which one is meant, as in {Path.GetFileName(file)}:2");
}
