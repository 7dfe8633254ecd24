using System.Text.Json.Nodes;
using SpadFast.Engine;

namespace SpadFast.Formats.Results;

/// <summary>The content of run.json. Later releases may add keys, and must go on reading version 1.</summary>
internal sealed record RunRecord
{
    public const int FormatVersion = 1;
    public const string FileName = "run.json";

    public required MapRange Range { get; init; }

    public required int Width { get; init; }

    public required int Height { get; init; }

    /// <summary>Every setting that changes depth, by the name of its flag.</summary>
    public required JsonObject Settings { get; init; }

    /// <summary>Every key of the capture, as resolved.</summary>
    public required JsonObject Capture { get; init; }

    /// <summary>Tells one recording from another: see <see cref="Fingerprint.OfContent"/>.</summary>
    public required string DataId { get; init; }

    /// <summary>Tells whether the recording's files were written to: see <see cref="Fingerprint.OfState"/>.</summary>
    public string DataState { get; init; } = "";

    /// <summary>Whether the maps' times are in seconds. If not, they are in guide periods.</summary>
    public bool TimesAreSeconds { get; init; }

    public required string Backend { get; init; }

    public required int VectorBits { get; init; }

    public string BackendReason { get; init; } = "";

    public string Release { get; init; } = ProductVersion.Text;

    public double Seconds { get; init; }

    /// <summary>Seconds by name.</summary>
    public IReadOnlyDictionary<string, double> Stages { get; init; } = new Dictionary<string, double>();

    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>What a reader of each added format must know, such as the PNG scale.</summary>
    public JsonObject Formats { get; init; } = [];

    /// <summary>The result's other files. Replacing the result removes these and no others.</summary>
    public IReadOnlyList<string> Files { get; init; } = [];

    public IReadOnlyList<MapRecord> Maps { get; init; } = [];

    /// <summary>What must be the same for two runs to give the same bits, besides their settings.</summary>
    public string Maker => $"{Backend}, {VectorBits}-bit vectors, SpadFast {Release}";

    /// <summary>learned, guided or hvsr.</summary>
    public string? Prior => Settings["prior"]?.ToString();

    public static RunRecord Read(string path) => Parse(File.ReadAllText(path), path);

    /// <summary>The path is for messages.</summary>
    public static RunRecord Parse(string text, string path)
    {
        try
        {
            JsonNode json = JsonNode.Parse(text) ?? throw new FormatException("it is null");
            int version = (int)json.Need("version");
            return version == FormatVersion
                ? FromJson(json)
                : throw new InvalidInputException(
                    $"{path} has format version {version}, and this SpadFast reads version {FormatVersion}. Update SpadFast.");
        }
        catch (Exception exception) when (JsonText.IsMalformed(exception))
        {
            throw new InvalidInputException($"{path} is not a SpadFast run record: {exception.Message}", exception);
        }
    }

    /// <summary>Everything but the list of maps and files, which can be long.</summary>
    public JsonObject Summary() => new()
    {
        ["version"] = FormatVersion,
        ["release"] = Release,
        ["shape"] = new JsonArray(Range.Count, Height, Width),
        ["frames"] = new JsonArray(Range.Start, Range.End),
        ["guides"] = Range.Guides,
        ["rate"] = Range.Rate,
        ["backend"] = Backend,
        ["backend_reason"] = BackendReason,
        ["prior"] = Settings["prior"]?.DeepClone(),
        ["vector_bits"] = VectorBits,
        ["iterations"] = Maps.Count == 0 ? 0 : Maps.Max(map => map.Iterations),
        ["seconds"] = Math.Round(Seconds, 6),
        ["stages"] = JsonText.Object(Stages),
        ["warnings"] = JsonText.Array(Warnings),
        ["settings"] = Settings.DeepClone(),
        ["capture"] = Capture.DeepClone(),
        ["data_id"] = DataId,
        ["data_state"] = DataState,
        ["time_unit"] = TimesAreSeconds ? "s" : "guide_period",
        ["formats"] = Formats.DeepClone(),
    };

    public void Write(string path)
    {
        using var file = new StreamWriter(path);
        Write(file);
    }

    /// <summary>The maps go a line at a time, so that a long run's record takes little memory.</summary>
    public void Write(TextWriter file)
    {
        JsonObject json = Summary();
        json["files"] = JsonText.Array(Files);
        file.Write(JsonText.Format(json).AsSpan()[..^"\n}".Length]);
        file.Write(",\n  \"maps\": [");
        for (int map = 0; map < Maps.Count; map++)
        {
            file.Write($"{(map > 0 ? "," : "")}\n    {{{Maps[map].ToJsonMembers()}}}");
        }

        file.Write("\n  ]\n}\n");
    }

    /// <summary>Each way in which another run's maps would not belong with these, such as "rate: 1 against 2".</summary>
    public List<string> Mismatches(RunRecord other)
    {
        List<string> found = [.. Differences(Settings, other.Settings), .. Differences(Capture, other.Capture)];
        if ((Width, Height, Range.Guides) != (other.Width, other.Height, other.Range.Guides))
        {
            found.Add($"guides: {Range.Guides} of {Width} x {Height} against {other.Range.Guides} of {other.Width} x {other.Height}");
        }

        if (Range.Rate != other.Range.Rate)
        {
            found.Add($"rate: {Range.Rate} against {other.Range.Rate}");
        }

        if (DataId != other.DataId)
        {
            found.Add("the capture's files hold other data");
        }

        return found;
    }

    private static IEnumerable<string> Differences(JsonObject ours, JsonObject theirs) =>
        from key in ours.Select(pair => pair.Key).Union(theirs.Select(pair => pair.Key))
        let values = (Ours: Comparable(ours[key]), Theirs: Comparable(theirs[key]))
        where values.Ours != values.Theirs && !IsNewAndUnused(key, ours, theirs) && !IsNewAndUnused(key, theirs, ours)
        select $"{key}: {values.Ours} against {values.Theirs}";

    // An earlier release did not record a key that it did not have, and behaved as a run that leaves the key off.
    private static bool IsNewAndUnused(string key, JsonObject earlier, JsonObject later) => !earlier.ContainsKey(key) && IsOff(later[key]);

    private static bool IsOff(JsonNode? value) =>
        value is JsonArray items ? items.All(IsOff) : value is null || JsonText.Format(value) is "false" or "0";

    private static string Comparable(JsonNode? value)
    {
        if (value is not JsonValue leaf || !leaf.TryGetValue(out string? text))
        {
            return value is null ? "none" : JsonText.Format(value, indented: false);
        }

        // Nodes of a cluster may mount one capture in different places, so "folder/file:group/variable" counts from its file.
        int variable = text.LastIndexOf(':') is > 1 and int colon ? colon : text.Length;
        return text[(text.AsSpan(0, variable).LastIndexOfAny('/', '\\') + 1)..];
    }

    private static RunRecord FromJson(JsonNode json)
    {
        JsonNode shape = json.Need("shape"), frames = json.Need("frames");
        var record = new RunRecord
        {
            Range = new MapRange((int)frames.Need(0), (int)frames.Need(1), (int)json.Need("guides"), (int)json.Need("rate")),
            Height = (int)shape.Need(1),
            Width = (int)shape.Need(2),
            Settings = json.Need("settings").AsObject(),
            Capture = json.Need("capture").AsObject(),
            DataId = json.Need("data_id").GetValue<string>(),
            DataState = json.Need("data_state").GetValue<string>(),
            TimesAreSeconds = json.Need("time_unit").GetValue<string>() == "s",
            Backend = json.Need("backend").GetValue<string>(),
            BackendReason = json.Need("backend_reason").GetValue<string>(),
            VectorBits = (int)json.Need("vector_bits"),
            Release = json.Need("release").GetValue<string>(),
            Seconds = (double)json.Need("seconds"),
            Stages = json.Need("stages").AsObject().ToDictionary(pair => pair.Key, pair => (double?)pair.Value ?? 0),
            Warnings = Texts(json.Need("warnings")),
            Formats = json.Need("formats").AsObject(),
            Files = Texts(json.Need("files")),
            Maps = [.. json.Need("maps").AsArray().OfType<JsonNode>().Select(MapRecord.FromJson)],
        };
        bool sound = record.Range.IsValid && record.Range.Count == (int)shape.Need(0)
            && record.Width > 0 && record.Height > 0 && (long)record.Width * record.Height <= int.MaxValue / sizeof(float);
        return sound ? record : throw new FormatException("its shape, frames, guides and rate disagree.");
    }

    private static string[] Texts(JsonNode list) => [.. list.AsArray().OfType<JsonNode>().Select(item => item.GetValue<string>())];
}
