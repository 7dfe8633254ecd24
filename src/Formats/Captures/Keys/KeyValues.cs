using SpadFast.Engine;
using SpadFast.Formats.Arrays;
using SpadFast.Formats.Files;
using SpadFast.Formats.Text;

namespace SpadFast.Formats.Captures;

/// <summary>The keys that capture.json and the flags give, read by type. A key that is absent or null gives null.</summary>
internal sealed class KeyValues
{
    // Keys that say one thing: a flag for any of them replaces all of them in the file.
    private static readonly string[][] Alternatives =
    [
        [CaptureKeys.BinWidthMetres, CaptureKeys.BinWidthPicoseconds],
        [CaptureKeys.PulseSigmaMetres, CaptureKeys.PulseSigmaPicoseconds, CaptureKeys.PulseShape],
    ];

    private static readonly string[] ArrayKeys =
    [
        CaptureKeys.Photons, CaptureKeys.Guide, CaptureKeys.PulseShape, CaptureKeys.PhotonTimes, CaptureKeys.GuideTimes,
        CaptureKeys.PixelOffsetsMetres, CaptureKeys.BadPixels,
    ];

    private readonly Dictionary<string, object?> values = [];
    private readonly IReadOnlyDictionary<string, string> flags;
    private readonly string? file;

    /// <param name="file">The path of capture.json, if there is one.</param>
    /// <param name="json">Its text.</param>
    /// <param name="flags">Text as typed, by the key's name.</param>
    /// <param name="arrays">Arrays in memory, by the key whose file each stands for.</param>
    public KeyValues(
        string? file, string? json, IReadOnlyDictionary<string, string> flags, IReadOnlyDictionary<string, NumericArray>? arrays = null)
    {
        (this.file, this.flags) = (file, flags);
        if (file is not null && json is not null)
        {
            values = LenientJson.Parse(json, file) as Dictionary<string, object?>
                ?? throw Refusal.Of(file, "keys in braces are needed, as in {\"photons\": \"photons.npy\"}.");
            if (Number(CaptureKeys.Version) is { } version && version != 1)
            {
                throw Refuse(CaptureKeys.Version, $"is {version}, but this SpadFast reads version 1. Install a later one.");
            }
        }

        foreach (string[] group in Alternatives)
        {
            if (Array.Exists(group, flags.ContainsKey))
            {
                Array.ForEach(group, key => values.Remove(key));
            }
        }

        foreach ((string key, string text) in flags)
        {
            values[key] = text == "null" ? null : text;
        }

        foreach ((string key, NumericArray array) in arrays ?? new Dictionary<string, NumericArray>())
        {
            values[key] = ArrayKeys.Contains(key)
                ? Files.Location.Of(array)
                : throw Refusal.Of(key, $"this key takes no array of data. Those that do are {string.Join(", ", ArrayKeys)}.");
        }

        foreach (string key in values.Keys)
        {
            if (key != CaptureKeys.Version && !CaptureKeys.All.Any(known => known.Name == key))
            {
                throw Refusal.Of(file ?? "flags", $"there is no key {Refusal.Quote(key)}. The nearest is {CaptureKeys.Nearest(key)}.");
            }
        }
    }

    public InvalidInputException Refuse(string key, string problem)
    {
        string subject = flags.ContainsKey(key) ? $"--{key.Replace('_', '-')} ({key})" : file is null ? key : $"{file}: {key}";
        return new InvalidInputException($"{subject} {problem}");
    }

    public InvalidInputException Missing(string key, string advice) =>
        Refuse(key, $"is missing. {advice} Give it in capture.json or as --{key.Replace('_', '-')}.");

    public object? Raw(string key) => values.GetValueOrDefault(key);

    public string? Text(string key) => Raw(key) is { } value ? value as string ?? throw Refuse(key, "must be text in quotes.") : null;

    public Location? Location(string key)
    {
        string folder = file is null || flags.ContainsKey(key) ? Environment.CurrentDirectory : Path.GetDirectoryName(file)!;
        return Raw(key) as Location ?? (Text(key) is { } text ? Files.Location.Find(text, folder, key) : null);
    }

    /// <summary>Any number, NaN and the infinities too.</summary>
    public double? AnyNumber(string key) => Raw(key) is { } value ? ToNumber(key, value) : null;

    public double? Number(string key, double least = -1e12, double most = 1e12) => AnyNumber(key) is not { } number ? null
        : number >= least && number <= most ? number
        : throw Refuse(key, $"is {number}, but must be {(number <= 0 && least > 0 ? "above 0" : $"from {least:G4} to {most:G6}")}.");

    public double? Positive(string key) => Number(key, least: 1e-12);

    public int? Whole(string key, int most, int least = 1) => Number(key, least, most) is not { } number ? null
        : double.IsInteger(number) ? (int)number : throw Refuse(key, $"is {number}, but must be a whole number.");

    public bool? Boolean(string key) => Raw(key) switch
    {
        null => null,
        bool value => value,
        var other => (other as string)?.Trim().ToLowerInvariant() switch
        {
            "true" or "yes" or "1" or "" => true,
            "false" or "no" or "0" => false,
            _ => throw Refuse(key, "must be true or false."),
        },
    };

    /// <summary>A list, which a flag gives as JSON. Null for anything else.</summary>
    public List<object?>? List(string key) =>
        (Raw(key) is string text && text.TrimStart().StartsWith('[') ? LenientJson.Parse(text, key) : Raw(key)) as List<object?>;

    public bool IsAuto(string key) => Raw(key) is string word && word.Trim().Equals("auto", StringComparison.OrdinalIgnoreCase);

    /// <summary>The finite numbers of a list, or of its lists one after another. A flag may leave out the brackets: 0.05,0,0.</summary>
    public double[]? Numbers(string key)
    {
        static IEnumerable<object?> Flatten(object? item) => item is List<object?> list ? list.SelectMany(Flatten) : [item];
        if (Raw(key) is not { } value)
        {
            return null;
        }

        char[] separators = value is string text && text.Contains(';') ? [';', ' '] : [',', ' '];
        string[]? words = (value as string)?.Split(separators, StringSplitOptions.RemoveEmptyEntries);
        object items = List(key) ?? words?.ToList<object?>() ?? value;
        double[] numbers = [.. Flatten(items).Select(item => ToNumber(key, item))];
        return Array.TrueForAll(numbers, number => Math.Abs(number) <= 1e12) ? numbers : throw Refuse(key, "must hold ordinary numbers.");
    }

    public double ToNumber(string key, object? value)
    {
        if (value is not string text || !NumberText.TryParse(text, out double number))
        {
            throw Refuse(key, value is string word ? $"is {Refusal.Quote(word)}, but must be a number." : "must be a number.");
        }

        return text.Contains(',') && NumberText.MayGroupThousands(text)
            ? throw Refuse(key, $"is {text}, which may mean {text.Replace(',', '.')} or {text.Replace(",", "")}. "
                + "Write the one that is meant.")
            : number;
    }
}
