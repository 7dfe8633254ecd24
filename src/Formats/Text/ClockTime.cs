using System.Globalization;
using System.Text.RegularExpressions;

namespace SpadFast.Formats.Text;

/// <summary>A clock's reading, with or without a date: 2025-03-10T23:59:59.9Z, 10/03/2025 11:59:59,9 PM, 23:59:59.900 or 59:59.9.</summary>
/// <param name="Day">Days since 1970, if the year comes first. Other dates may have the day or the month first, and stay text.</param>
/// <param name="DateText">Whatever stands before the time.</param>
/// <param name="Seconds">Since midnight, in UTC if a zone is given.</param>
/// <param name="TurnSeconds">After how long the reading starts again: a day, or an hour if it shows no hours.</param>
internal readonly partial record struct ClockTime(int? Day, string DateText, decimal Seconds, int TurnSeconds)
{
    public const int DaySeconds = 86_400;

    private const int MostLength = 80;

    public decimal EpochSeconds => ((decimal)(Day ?? 0) * DaySeconds) + Seconds;

    public static ClockTime? Parse(ReadOnlySpan<char> text)
    {
        if (text.Length is < 4 or > MostLength || !text.ContainsAny(":_T- "))
        {
            return null;
        }

        string written = text.ToString();
        Match match = WithColons().Match(written) is { Success: true } usual ? usual : AsInFileNames().Match(written);
        if (!match.Success)
        {
            return null;
        }

        int Whole(string group) => match.Groups[group].Success ? int.Parse(match.Groups[group].ValueSpan, CultureInfo.InvariantCulture) : 0;
        string date = match.Groups["date"].Value, half = match.Groups["half"].Value.ToUpperInvariant();
        (int hours, int minutes, int seconds) = (Whole("hours"), Whole("minutes"), Whole("seconds"));
        hours = half.Length == 0 ? hours : (hours % 12) + (half == "PM" ? 12 : 0);
        int zoneMinutes = ((Whole("zoneHours") * 60) + Whole("zoneMinutes")) * (match.Groups["sign"].Value == "-" ? -1 : 1);
        decimal fraction = decimal.Parse($"0.0{match.Groups["fraction"].Value}", CultureInfo.InvariantCulture) * 10;

        // After a date, two numbers are hours and minutes, which place no frame.
        bool hasHours = match.Groups["hours"].Success;
        return seconds > 60 || (hasHours ? minutes > 59 : date.Length > 0) ? null : new ClockTime(
            DayOf(date), date, (hours * 3600m) + ((minutes - zoneMinutes) * 60m) + seconds + fraction, hasHours ? DaySeconds : 3600);
    }

    /// <summary>Whether the text is a date with no time, in any order of day, month and year.</summary>
    public static bool IsDate(ReadOnlySpan<char> text) => text.Length <= MostLength && AnyDate().IsMatch(text);

    private static int? DayOf(string date)
    {
        string[] formats = ["yyyy-M-d", "yyyyMMdd"];
        string dashed = date.Replace('/', '-').Replace('.', '-').Replace('_', '-').Replace(':', '-');
        return DateOnly.TryParseExact(dashed, formats, CultureInfo.InvariantCulture, DateTimeStyles.None, out DateOnly day)
            ? day.DayNumber - DateOnly.FromDateTime(DateTime.UnixEpoch).DayNumber
            : null;
    }

    [GeneratedRegex("""
        ^((?<date>.*?[^ ,]),?[ T_]+)?
        ((?<hours>[0-9]{1,4}):(?<minutes>[0-9]{1,2}):(?<seconds>[0-9]{1,2})(([.,]|:(?=[0-9]{3}))(?<fraction>[0-9]{1,18}))?
          | (?<minutes>[0-9]{1,4}):(?<seconds>[0-9]{2})([.,](?<fraction>[0-9]{1,18}))?)
        \ ?(?<half>[AaPp][Mm])?
        \ ?(Z|UTC|GMT)?((?<sign>[+-])(?<zoneHours>[0-9]{2}):?(?<zoneMinutes>[0-9]{2})?)?$
        """, RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture)]
    private static partial Regex WithColons();

    [GeneratedRegex("""
        ^(?<date>[0-9]{4}[-_.]?[0-9]{2}[-_.]?[0-9]{2})[-T_ ]
        (?<hours>[0-9]{2})[-_.]?(?<minutes>[0-9]{2})[-_.]?(?<seconds>[0-9]{2})([-_.,]?(?<fraction>[0-9]{1,18}))?Z?$
        """, RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture)]
    private static partial Regex AsInFileNames();

    [GeneratedRegex("^[0-9]{1,4}([-/.])([0-9]{1,2}|[A-Za-z]{3})\\1[0-9]{1,4}$")]
    private static partial Regex AnyDate();
}
