using System.Text;

namespace SpadFast.Formats.Text;

/// <summary>Units of time, as headings and cells spell them.</summary>
internal static class TimeUnits
{
    private static readonly (string Short, string Long, decimal Seconds)[] Prefixes =
    [
        ("m", "milli", 1e-3m), ("u", "micro", 1e-6m), ("µ", "mikro", 1e-6m), ("μ", "micro", 1e-6m), ("mu", "micro", 1e-6m),
        ("n", "nano", 1e-9m), ("p", "pico", 1e-12m), ("p", "piko", 1e-12m), ("", "", 1),
    ];

    private static readonly string[] Second =
        ["s", "sec", "secs", "sek", "second", "seconds", "seconde", "secondes", "secondi", "segundos", "sekunde", "sekunden"];

    private static readonly string[] JoinedNames = ["timestamp", "time", "stamp", "elapsed"];

    /// <summary>The seconds in a unit, or null if the word is none.</summary>
    public static decimal? OfWord(ReadOnlySpan<char> text)
    {
        string word = text.Length <= 16 ? text.ToString().ToLowerInvariant() : "";
        foreach ((string brief, string spelt, decimal seconds) in Prefixes)
        {
            if (Completes(brief) || Completes(spelt) || (word.Length > 0 && word == spelt))
            {
                return seconds;
            }
        }

        return word is "min" or "mins" or "minute" or "minutes" or "minuten" ? 60 : word is "hour" or "hours" or "hrs" ? 3600 : null;

        bool Completes(string prefix) => word.StartsWith(prefix, StringComparison.Ordinal) && Second.Contains(word[prefix.Length..]);
    }

    /// <summary>
    /// The seconds in the unit that a heading names, as "time (ms)", "t_us", "ElapsedTimeMs" and "ticks [100 ns]" do.
    /// Null if it names none, or several. The unit of a quantity, as in "exposure 15 ms", does not count.
    /// </summary>
    public static decimal? OfHeading(string heading)
    {
        List<string> words = Words(heading);
        bool namesTicks = heading.AsSpan().ContainsAny('(', '[', '_') || words.Exists(word => word is "unit" or "units" or "ticks");
        HashSet<decimal> units = [];
        for (int index = 0; index < words.Count; index++)
        {
            string before = index > 0 ? words[index - 1] : "";
            decimal? unit = OfWord(words[index]);
            if (unit is not null && before.Length > 3 && OfWord(before + words[index]) is { } compound)
            {
                unit = compound;
            }

            if (unit is not null && before is "10" or "100" && namesTicks)
            {
                units.Add(unit.Value * (before == "10" ? 10 : 100));
            }
            else if (unit is not null && !IsQuantity(before) && !(words[index] == "s" && heading.Contains("'s", StringComparison.Ordinal)))
            {
                units.Add(unit.Value);
            }
        }

        return units.Count == 1 ? units.Single() : null;

        // In "t1_ms" and "cam0 (ms)" the digits belong to the name.
        bool IsQuantity(string word) => word is [>= '0' and <= '9', ..] && !namesTicks && heading.Trim().Contains(' ');
    }

    /// <summary>The words and numbers of a heading in lower case. Case parts them too: "ElapsedTimeMs" has three.</summary>
    public static List<string> Words(string heading)
    {
        List<string> words = [];
        var word = new StringBuilder();
        char last = ' ';
        foreach (char letter in heading + ' ')
        {
            bool startsCapital = char.IsUpper(letter) && char.IsLower(last) && !(letter == 'S' && word.Length == 1);
            if (word.Length > 0 && (!char.IsLetterOrDigit(letter) || startsCapital || char.IsDigit(letter) != char.IsDigit(last)))
            {
                words.AddRange(Unjoined(word.ToString().ToLowerInvariant()));
                word.Clear();
            }

            word.Append(letter, char.IsLetterOrDigit(letter) ? 1 : 0);
            last = letter;
        }

        return words;
    }

    // "timems" is a time in ms, but "times" and "timestamps" are plurals.
    private static string[] Unjoined(string word)
    {
        foreach (string name in JoinedNames)
        {
            bool startsWithName = word.Length > name.Length + 1 && word.StartsWith(name, StringComparison.Ordinal);
            if (startsWithName && OfWord(word.AsSpan(name.Length)) is not null)
            {
                return [name, word[name.Length..]];
            }
        }

        return [word];
    }
}
