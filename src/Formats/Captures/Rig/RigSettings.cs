using System.Text.Json.Nodes;
using SpadFast.Formats.Files;

namespace SpadFast.Formats.Captures;

/// <summary>The keys that describe a real rig, each checked on its own. Null means absent.</summary>
internal sealed record RigSettings
{
    private const double MostLagPeriods = 1000;

    public RigSettings(KeyValues keys)
    {
        Calibration = keys.Location(CaptureKeys.Calibration);
        PixelOffsets = keys.Location(CaptureKeys.PixelOffsetsMetres);
        BadPixels = keys.Location(CaptureKeys.BadPixels);
        PulsesPerFrame = keys.Number(CaptureKeys.PulsesPerFrame, least: 1);
        WrapBeforeMetres = keys.Number(CaptureKeys.WrapBeforeMetres);
        BinsReversed = keys.Boolean(CaptureKeys.BinsReversed);
        FindPhotonLag = keys.IsAuto(CaptureKeys.PhotonLag);
        PhotonLag = FindPhotonLag ? null : keys.Number(CaptureKeys.PhotonLag, -MostLagPeriods, MostLagPeriods);
        CameraMatrix = ReadCameraMatrix(keys);
        CameraDistortion = ReadDistortion(keys);
        ArrayOffsetMetres = keys.Numbers(CaptureKeys.ArrayOffsetMetres);
        if (ArrayOffsetMetres is { Length: not 3 })
        {
            throw keys.Refuse(CaptureKeys.ArrayOffsetMetres, "must be three distances in metres: [right, down, ahead].");
        }
    }

    public Location? Calibration { get; init; }

    public Location? PixelOffsets { get; init; }

    public Location? BadPixels { get; init; }

    public double? PulsesPerFrame { get; init; }

    public double? WrapBeforeMetres { get; init; }

    public bool? BinsReversed { get; init; }

    /// <summary>Whether photon_lag is "auto" and has not been found yet.</summary>
    public bool FindPhotonLag { get; init; }

    /// <summary>In the guide periods of the files, whatever guide_step is.</summary>
    public double? PhotonLag { get; init; }

    /// <summary>OpenCV's 3 x 3, row by row.</summary>
    public double[]? CameraMatrix { get; init; }

    /// <summary>k1, k2, p1, p2, k3.</summary>
    public double[]? CameraDistortion { get; init; }

    /// <summary>Right, down and ahead of the camera.</summary>
    public double[]? ArrayOffsetMetres { get; init; }

    public IEnumerable<Location?> Locations => [Calibration, PixelOffsets, BadPixels];

    /// <summary>Absent keys stay null, so that a run recorded before they existed still compares as equal.</summary>
    public void AddTo(JsonObject keys)
    {
        keys[CaptureKeys.Calibration] = Calibration?.ToString();
        keys[CaptureKeys.PixelOffsetsMetres] = PixelOffsets?.ToString();
        keys[CaptureKeys.BadPixels] = BadPixels?.ToString();
        keys[CaptureKeys.PulsesPerFrame] = PulsesPerFrame;
        keys[CaptureKeys.WrapBeforeMetres] = WrapBeforeMetres;
        keys[CaptureKeys.BinsReversed] = BinsReversed;
        keys[CaptureKeys.PhotonLag] = FindPhotonLag ? JsonValue.Create("auto") : JsonValue.Create(PhotonLag);
        keys[CaptureKeys.CameraMatrix] = CameraMatrix is null ? null : new JsonArray([.. CameraMatrix.Chunk(3).Select(ToJson)]);
        keys[CaptureKeys.CameraDistortion] = ToJson(CameraDistortion);
        keys[CaptureKeys.ArrayOffsetMetres] = ToJson(ArrayOffsetMetres);
    }

    private static JsonArray? ToJson(double[]? values) => values is null ? null : [.. values.Select(value => (JsonNode)value)];

    private static double[]? ReadCameraMatrix(KeyValues keys) => keys.Numbers(CaptureKeys.CameraMatrix) switch
    {
        null => null,
        [> 0, _, _, 0, > 0, _, 0, 0, 1] and var matrix => matrix,
        [> 0, 0, 0, _, > 0, 0, _, _, 1] => throw keys.Refuse(
            CaptureKeys.CameraMatrix, "is transposed, as MATLAB's IntrinsicMatrix is. Give [[fx, 0, cx], [0, fy, cy], [0, 0, 1]]."),
        _ => throw keys.Refuse(CaptureKeys.CameraMatrix, "must be [[fx, 0, cx], [0, fy, cy], [0, 0, 1]], with fx and fy above 0."),
    };

    private static double[]? ReadDistortion(KeyValues keys) => keys.Numbers(CaptureKeys.CameraDistortion) switch
    {
        null => null,
        { Length: 4 } four => [.. four, 0],
        { Length: >= 5 } terms when !terms.AsSpan(5).ContainsAnyExcept(0) => terms[..5],
        _ => throw keys.Refuse(CaptureKeys.CameraDistortion, "must be OpenCV's [k1, k2, p1, p2, k3]. Its longer models are not supported."),
    };
}
