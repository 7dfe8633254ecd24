using System.Text.Json.Nodes;
using SpadFast.Engine;
using SpadFast.Engine.Simulation;
using SpadFast.Formats.Files;

namespace SpadFast.Formats.Captures;

/// <summary>A capture's keys, each checked on its own. Null means absent; opening the capture fills in what the data settles.</summary>
internal sealed record CaptureSettings
{
    public const double MetresPerPicosecond = 299_792_458e-12 / 2;

    public CaptureSettings(KeyValues keys)
    {
        PresetName = keys.Text(CaptureKeys.Sensor)?.Trim().ToLowerInvariant();
        Preset = PresetName switch
        {
            null => null,
            "quantic4x4" => SensorPresets.Quantic4x4,
            "vl53l8" => SensorPresets.Vl53l8,
            "kestrel" => SensorPresets.Kestrel,
            _ => throw keys.Refuse(
                CaptureKeys.Sensor, $"is {Refusal.Quote(PresetName)}, but the presets are quantic4x4, vl53l8 and kestrel."),
        };
        Photons = keys.Location(CaptureKeys.Photons)
            ?? throw keys.Missing(CaptureKeys.Photons, "It names the file or folder of photon data.");
        Guide = keys.Location(CaptureKeys.Guide);
        GuideStep = keys.Whole(CaptureKeys.GuideStep, Limits.Items) ?? 1;
        GuideAxes = Letters(keys, CaptureKeys.GuideAxes, 'c', "colour");
        GuideBayer = ReadBayer(keys);
        Axes = Letters(keys, CaptureKeys.Axes, 'b', "bin");
        Bins = keys.Whole(CaptureKeys.Bins, int.MaxValue);
        BinsAreGiven = Bins is not null;
        BinWidthMetres = Range(keys, CaptureKeys.BinWidthMetres, CaptureKeys.BinWidthPicoseconds) ?? Preset?.BinWidthMetres
            ?? throw keys.Missing(CaptureKeys.BinWidthMetres, "It is the range of one bin; bin_width_ps or a sensor preset will do too.");
        TickPicoseconds = keys.Positive(CaptureKeys.TickPicoseconds);
        PulseShape = keys.Location(CaptureKeys.PulseShape);
        PulseSigmaMetres = Range(keys, CaptureKeys.PulseSigmaMetres, CaptureKeys.PulseSigmaPicoseconds) ?? Preset?.PulseSigmaMetres;
        RangeOffsetMetres = keys.Number(CaptureKeys.RangeOffsetMetres) ?? 0;
        Gate = ReadGate(keys);
        NoPhoton = keys.AnyNumber(CaptureKeys.NoPhoton);
        CountsPerPhoton = keys.Number(CaptureKeys.CountsPerPhoton, 1e-30, 1e30);
        FramesPerGuide = keys.Number(CaptureKeys.FramesPerGuide, 1e-6);
        FirstPhotonTime = keys.Number(CaptureKeys.FirstPhotonTime, -Limits.Items, Limits.Items);
        PhotonTimes = keys.Location(CaptureKeys.PhotonTimes);
        GuideTimes = keys.Location(CaptureKeys.GuideTimes);
        Interleaved = keys.Boolean(CaptureKeys.Interleaved) ?? Preset?.Interleaved ?? false;
        PileUp = keys.Boolean(CaptureKeys.PileUp) ?? true;
        FindCorners = keys.IsAuto(CaptureKeys.SensorCorners);
        Corners = FindCorners ? null : CornerList.Read(keys);
        FieldOfViewDegrees = keys.Number(CaptureKeys.FieldOfViewDegrees, 1e-9, 179);
        Rows = keys.Whole(CaptureKeys.Rows, int.MaxValue);
        Columns = keys.Whole(CaptureKeys.Columns, int.MaxValue);
        DataType = keys.Text(CaptureKeys.DataType)?.Trim();
        SkipBytes = keys.Whole(CaptureKeys.SkipBytes, int.MaxValue, least: 0);
        Rig = new RigSettings(keys);
        CheckRawKeys(keys);
        if (Guide is null && (FindCorners || Corners is not null || GuideTimes is not null))
        {
            string needsGuide = GuideTimes is null ? CaptureKeys.SensorCorners : CaptureKeys.GuideTimes;
            throw keys.Refuse(needsGuide, "describes a guide, but none is given. Give guide, or leave this out.");
        }
    }

    public string? PresetName { get; }

    public SensorDescription? Preset { get; }

    public Location Photons { get; init; }

    public Location? Guide { get; init; }

    public int GuideStep { get; }

    public string? GuideAxes { get; init; }

    /// <summary>The colours of a guide's first 2 x 2 pixels, or "none".</summary>
    public string? GuideBayer { get; }

    public string? Axes { get; init; }

    public int? Bins { get; init; }

    /// <summary>False if <see cref="Bins"/> is absent, or was filled in from the photons.</summary>
    public bool BinsAreGiven { get; }

    public double BinWidthMetres { get; }

    public double? TickPicoseconds { get; }

    public Location? PulseShape { get; }

    public double? PulseSigmaMetres { get; init; }

    public double RangeOffsetMetres { get; }

    /// <summary>An open end is infinite.</summary>
    public (double Near, double Far) Gate { get; }

    public double? NoPhoton { get; }

    public double? CountsPerPhoton { get; init; }

    public double? FramesPerGuide { get; init; }

    public double? FirstPhotonTime { get; init; }

    public Location? PhotonTimes { get; }

    public Location? GuideTimes { get; }

    public bool Interleaved { get; }

    public bool PileUp { get; }

    public bool FindCorners { get; init; }

    public SensorCorners? Corners { get; init; }

    public double? FieldOfViewDegrees { get; }

    public int? Rows { get; init; }

    public int? Columns { get; init; }

    public string? DataType { get; }

    public int? SkipBytes { get; }

    public RigSettings Rig { get; init; }

    /// <summary>Every file and folder that a key names.</summary>
    public IEnumerable<Location> Locations =>
        new[] { Photons, Guide, PulseShape, PhotonTimes, GuideTimes }.Concat(Rig.Locations).OfType<Location>()
            .Where(location => location.Memory is null);

    private bool HasGate => double.IsFinite(Gate.Near) || double.IsFinite(Gate.Far);

    /// <summary>The bins [First, End), of so many, whose centres the gate lets through.</summary>
    public (long First, long End) GatedBins(long bins) => (
        (long)Math.Clamp(Math.Ceiling((Gate.Near - RangeOffsetMetres) / BinWidthMetres), 0, bins),
        (long)Math.Clamp(Math.Floor((Gate.Far - RangeOffsetMetres) / BinWidthMetres) + 1, 0, bins));

    /// <summary>Of a bin's centre, in metres.</summary>
    public double RangeOf(double bin) => RangeOffsetMetres + (bin * BinWidthMetres);

    /// <summary>Every key, as a capture.json that reads the same way from any folder.</summary>
    public JsonObject ToJson()
    {
        JsonObject keys = FileKeys();
        Rig.AddTo(keys);
        return keys;
    }

    private JsonObject FileKeys() => new()
    {
        [CaptureKeys.Version] = 1,
        [CaptureKeys.Photons] = Photons.ToString(),
        [CaptureKeys.Guide] = Guide?.ToString(),
        [CaptureKeys.GuideStep] = GuideStep,
        [CaptureKeys.GuideAxes] = GuideAxes,
        [CaptureKeys.GuideBayer] = GuideBayer,
        [CaptureKeys.Axes] = Axes,
        [CaptureKeys.Bins] = Bins,
        [CaptureKeys.BinWidthMetres] = BinWidthMetres,
        [CaptureKeys.BinWidthPicoseconds] = BinWidthMetres / MetresPerPicosecond,
        [CaptureKeys.TickPicoseconds] = TickPicoseconds,
        [CaptureKeys.PulseSigmaMetres] = PulseSigmaMetres,
        [CaptureKeys.PulseSigmaPicoseconds] = PulseSigmaMetres / MetresPerPicosecond,
        [CaptureKeys.PulseShape] = PulseShape?.ToString(),
        [CaptureKeys.RangeOffsetMetres] = RangeOffsetMetres,
        [CaptureKeys.GateMetres] = HasGate ? new JsonArray(Finite(Gate.Near), Finite(Gate.Far)) : null,
        [CaptureKeys.NoPhoton] = NoPhoton is { } code && !double.IsFinite(code) ? JsonValue.Create($"{code}") : JsonValue.Create(NoPhoton),
        [CaptureKeys.CountsPerPhoton] = CountsPerPhoton,
        [CaptureKeys.FramesPerGuide] = FramesPerGuide,
        [CaptureKeys.FirstPhotonTime] = FirstPhotonTime,
        [CaptureKeys.PhotonTimes] = PhotonTimes?.ToString(),
        [CaptureKeys.GuideTimes] = GuideTimes?.ToString(),
        [CaptureKeys.Interleaved] = Interleaved,
        [CaptureKeys.PileUp] = PileUp,
        [CaptureKeys.SensorCorners] = Corners is { } corners ? CornerList.ToJson(corners) : FindCorners ? JsonValue.Create("auto") : null,
        [CaptureKeys.FieldOfViewDegrees] = FieldOfViewDegrees,
        [CaptureKeys.Sensor] = PresetName,
        [CaptureKeys.Rows] = Rows,
        [CaptureKeys.Columns] = Columns,
        [CaptureKeys.DataType] = DataType,
        [CaptureKeys.SkipBytes] = SkipBytes,
    };

    private static JsonValue? Finite(double value) => double.IsFinite(value) ? JsonValue.Create(value) : null;

    private static double? Range(KeyValues keys, string metresKey, string picosecondsKey)
    {
        double? metres = keys.Positive(metresKey), fromTime = keys.Number(picosecondsKey, 1e-9, 1e16) * MetresPerPicosecond;
        return Math.Abs((fromTime / metres ?? 1) - 1) > 0.002
            ? throw keys.Refuse(metresKey, $"is {metres}, but {picosecondsKey} makes it {fromTime:G6}. Keep one of them.")
            : metres ?? fromTime;
    }

    private static string? Letters(KeyValues keys, string key, char extra, string meaning)
    {
        if (keys.Text(key)?.ToLowerInvariant().Replace(",", "").Replace(" ", "") is not { } letters)
        {
            return null;
        }

        if (extra == 'b' && !BracketedAxes.IsWellFormed(letters))
        {
            throw keys.Refuse(key, $"is {Refusal.Quote(letters)}, but must be letters, and brackets around some of them, as in f(yx)b.");
        }

        int named = (extra == 'b' ? BracketedAxes.WithoutBrackets(letters) : letters).Length;
        int optional = (letters.Contains('f') ? 1 : 0) + (letters.Contains(extra) ? 1 : 0);
        return letters.Contains('y') && letters.Contains('x') && named == 2 + optional ? letters : throw keys.Refuse(
            key, $"is {Refusal.Quote(letters)}, but must name y and x, and may name f (frame) and {extra} ({meaning}), each once.");
    }

    private static string? ReadBayer(KeyValues keys) => keys.Text(CaptureKeys.GuideBayer)?.Trim().ToLowerInvariant() switch
    {
        (null or "rggb" or "bggr" or "grbg" or "gbrg" or "none") and var pattern => pattern,
        var other => throw keys.Refuse(CaptureKeys.GuideBayer, $"is {Refusal.Quote(other)}, but must be rggb, bggr, grbg, gbrg or none."),
    };

    private void CheckRawKeys(KeyValues keys)
    {
        if (DataType is not null && RawDump.ParseType(DataType) is null)
        {
            throw keys.Refuse(
                CaptureKeys.DataType, $"is {Refusal.Quote(DataType)}, but must be a NumPy type such as uint16, >u2 or float32.");
        }

        if (DataType is null ? SkipBytes > 0 : Photons.Memory is not null)
        {
            string misplaced = DataType is null ? CaptureKeys.SkipBytes : CaptureKeys.DataType;
            throw keys.Refuse(misplaced, "is only for a file of bare values, which dtype describes.");
        }
    }

    private static (double Near, double Far) ReadGate(KeyValues keys)
    {
        const string Key = CaptureKeys.GateMetres;
        if (keys.Raw(Key) is not { } value)
        {
            return (double.NegativeInfinity, double.PositiveInfinity);
        }

        if ((keys.List(Key) ?? [.. (value as string ?? "").Split(':')]) is not [var first, var second])
        {
            throw keys.Refuse(Key, "must be two ranges in metres: [near, far], or near:far as a flag.");
        }

        double near = first is null or "" or "-inf" ? double.NegativeInfinity : keys.ToNumber(Key, first);
        double far = second is null or "" or "inf" ? double.PositiveInfinity : keys.ToNumber(Key, second);
        return near < far ? (near, far) : throw keys.Refuse(Key, $"runs from {near} to {far}, but the near end must come first.");
    }
}
