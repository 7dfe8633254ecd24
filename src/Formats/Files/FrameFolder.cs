using System.IO.Enumeration;

namespace SpadFast.Formats.Files;

/// <summary>The files of a folder that make one series of frames, in natural order: 2 before 10.</summary>
internal sealed class FrameFolder
{
    private readonly string folder;
    private readonly string[] names;

    // What the names say, where they are times or the parts of a split recording.
    private readonly decimal[]? numbers;

    /// <param name="location">A folder, and perhaps a pattern.</param>
    /// <param name="rawDumps">Whether raw dumps are meant, and not the pictures beside them.</param>
    public FrameFolder(Location location, bool rawDumps = false)
    {
        folder = location.Path;
        names = List(location, rawDumps);
        Array.Sort(names, NumberedName.Compare);
        numbers = OrderSplitParts();
        if (numbers is null && location.Pattern is null)
        {
            RequireOneSeries();
        }

        numbers ??= TimeNames.Order(folder, names);
    }

    private FrameFolder(string folder, string[] parts)
    {
        (this.folder, names) = (folder, parts);
        numbers = OrderSplitParts();
    }

    public int Count => names.Length;

    public string[] Paths => Array.ConvertAll(names, name => Path.Join(folder, name));

    public string this[int index] => Path.Join(folder, names[index]);

    /// <summary>A file and those beside it that continue it, or null if none does.</summary>
    public static FrameFolder? OfParts(string path)
    {
        (string folder, string first) = (Path.GetDirectoryName(path)!, Path.GetFileName(path));
        string[] later = Array.FindAll(List(new Location(folder, "*", null), false), name => SplitNames.PartNumber(first, name) > 0);
        return later.Length == 0 ? null : new FrameFolder(folder, [first, .. later]);
    }

    /// <summary>Where the files' numbers skip, or null. A camera that drops frames leaves such gaps.</summary>
    public string? FindGap()
    {
        decimal[] steps = new decimal[names.Length - 1];
        for (int index = 0; index < steps.Length; index++)
        {
            steps[index] = (Number(index + 1) - Number(index)) ?? 0;
            if (steps[index] <= 0)
            {
                return null;
            }
        }

        // Counters step by 1. Times jitter, so their shortest step says little.
        bool areCounters = steps.Length == 0 || steps.Min() == 1;
        decimal usual = areCounters ? 1 : steps.Order().ElementAt((steps.Length - 1) / 2);
        return Array.FindIndex(steps, step => step > 1.5m * usual) is int gap and >= 0
            ? $"{folder}: the numbers skip from {names[gap]} to {names[gap + 1]}, but the frames are taken as evenly spaced. "
                + "If some were dropped, give photon_times and guide_times."
            : null;

        decimal? Number(int index) => numbers?[index] ?? NumberedName.LastNumber(Path.GetFileNameWithoutExtension(names[index].AsSpan()));
    }

    /// <summary>For files of several frames each, which only their numbers show to be parts of one recording.</summary>
    public void RequireNumbered()
    {
        // Micro-Manager numbers the positions of a stage too, and each is a recording of its own.
        static string Series(string name) => name.Split("_MMStack_Pos", 2) is [string run, string rest]
            ? run + string.Concat(rest.TakeWhile(char.IsAsciiDigit))
            : NumberedName.Outline(name).ToUpperInvariant();
        if (numbers is null && Array.Find(names, name => Series(name) != Series(names[0])) is { } other)
        {
            throw Refusal.Of(folder, $"{names[0]} and {other} each hold several frames, "
                + "and are not numbered as the parts of one recording. Name the file that is meant, or number the parts.");
        }
    }

    private static string[] List(Location location, bool rawDumps)
    {
        List<string> found = [];
        try
        {
            foreach (string path in Directory.EnumerateFiles(location.Path))
            {
                string name = Path.GetFileName(path);
                bool fits = location.Pattern is { } pattern ? FileSystemName.MatchesSimpleExpression(pattern, name) : Rank(name) >= 0;
                if (name[0] != '.' && fits)
                {
                    found.Add(found.Count < Limits.Items ? name : throw Refusal.TooLarge(location.Path, "files", Limits.Items));
                }
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw Refusal.Of(location.Path, $"the folder cannot be read. {error.Message}", error);
        }

        if (found.Count == 0)
        {
            string problem = location.Pattern is { } pattern ? $"no file in the folder matches {pattern}" : "the folder holds no frames.";
            throw Refusal.Of(location.Path, problem);
        }

        int best = found.Max(Rank);
        return [.. location.Pattern is null ? found.FindAll(name => Rank(name) == best) : found];

        // A video beside pictures is their preview, and a table beside either holds their times.
        int Rank(string name) => FileKinds.Of(name) switch
        {
            FileKind.RawDump => rawDumps ? 4 : 1,
            FileKind.Picture or FileKind.Array => 3,
            FileKind.Video => 2,
            FileKind.Log when name != "capture.json" => 0,
            _ => -1,
        };
    }

    /// <summary>If one file has no number and the others continue it, puts it first and returns the parts' numbers.</summary>
    private decimal[]? OrderSplitParts()
    {
        string first = names.MinBy(name => name.Length)!;
        if (names.Length == 1 || FileKinds.Of(first) == FileKind.Picture)
        {
            return null;
        }

        decimal[] parts = new decimal[names.Length];
        for (int index = 0; index < names.Length; index++)
        {
            parts[index] = names[index] == first ? -1 : SplitNames.PartNumber(first, names[index]) ?? 0;
            if (parts[index] == 0)
            {
                return null;
            }
        }

        // Some programs call the second part 1, and some 2.
        Array.Sort(parts, names);
        parts[0] = parts[1] == 1 ? 0 : 1;
        return parts;
    }

    // A dark frame, a second camera's files or previews among the frames would shift every later time.
    private void RequireOneSeries()
    {
        static string Outline(string name) => NumberedName.Outline(Path.GetFileNameWithoutExtension(name.AsSpan()));
        var stems = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        var outlines = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        foreach (string name in names)
        {
            stems.Add(Path.GetFileNameWithoutExtension(name));
            outlines.Add(Outline(name));
        }

        if (stems.Count < names.Length || (outlines.Count > 1 && outlines.Count < names.Length))
        {
            var series = names.GroupBy(name => Outline(name) + Path.GetExtension(name), StringComparer.OrdinalIgnoreCase)
                .OrderByDescending(group => group.Count()).ThenBy(group => group.Key, StringComparer.Ordinal).ToList();
            string listed = Refusal.Some(series.Select(group => $"{group.Key} ({group.Count()})"));
            throw Refusal.Of(folder, $"the folder holds more than one series: {listed}. "
                + $"Name the files that are meant, as in \"{Path.GetFileName(folder)}/{series[0].Key}\".");
        }
    }
}
