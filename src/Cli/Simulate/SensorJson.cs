using System.Text.Json.Nodes;
using SpadFast.Engine;
using SpadFast.Formats.Results;

namespace SpadFast.Cli;

/// <summary>A sensor, in the words of capture.json.</summary>
internal static class SensorJson
{
    /// <summary>What its owner would know. That the clocks lag is known, but not by how much.</summary>
    public static JsonObject CaptureKeys(SensorDescription sensor)
    {
        JsonObject keys = ArrayKeys(sensor);
        AddIf(keys, "sensor_corners", sensor.Corners is { } corners ? Corners(corners) : null);
        AddIf(keys, "photon_lag", sensor.PhotonLagPeriods != 0 ? (JsonNode)"auto" : null);
        if (sensor.Lens is { } lens)
        {
            double[] terms = [lens.K1, lens.K2, lens.P1, lens.P2, lens.K3];
            (double x, double y, double z) = sensor.ArrayOffsetMetres;
            keys["camera_matrix"] = new JsonArray(
                JsonText.Array([lens.FocalX, 0, lens.CentreX]),
                JsonText.Array([0, lens.FocalY, lens.CentreY]),
                JsonText.Array([0.0, 0, 1]));
            AddIf(keys, "camera_distortion", Array.Exists(terms, term => term != 0) ? JsonText.Array(terms) : null);
            AddIf(keys, "array_offset_m", sensor.ArrayOffsetMetres != default ? JsonText.Array([x, y, z]) : null);
        }

        return keys;
    }

    /// <summary>The keys that hold with no camera.</summary>
    public static JsonObject ArrayKeys(SensorDescription sensor)
    {
        bool binary = sensor.Format == PhotonFormat.Binary;
        var keys = new JsonObject
        {
            ["axes"] = binary ? "fyx" : "fyxb",
            ["bins"] = sensor.Bins,
            ["bin_width_m"] = sensor.BinWidthMetres,
            ["irf_sigma_m"] = sensor.PulseSigmaMetres,
            ["range_offset_m"] = sensor.RangeOffsetMetres,
            ["frames_per_guide"] = sensor.FramesPerGuide,
            ["first_photon_time"] = 0.5 / sensor.FramesPerGuide,
            [binary ? "pile_up" : "interleaved"] = binary ? sensor.PileUp : sensor.Interleaved,
        };
        AddIf(keys, "pulses_per_frame", sensor.PulsesPerFrame > 0 ? (JsonNode)sensor.PulsesPerFrame : null);
        AddIf(keys, "wrap_before_m", sensor.WrapBeforeMetres);
        AddIf(keys, "bins_reversed", sensor.BinsReversed ? (JsonNode)true : null);
        return keys;
    }

    public static JsonArray Corners(SensorCorners corners)
    {
        GuidePoint[] points = [corners.Origin, corners.RowEnd, corners.Opposite, corners.ColumnEnd];
        return [.. points.Select(point => (JsonNode)JsonText.Array([point.X, point.Y]))];
    }

    private static void AddIf(JsonObject keys, string key, JsonNode? value)
    {
        if (value is not null)
        {
            keys[key] = value;
        }
    }
}
