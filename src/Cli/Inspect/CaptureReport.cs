using System.Text.Json.Nodes;
using SpadFast.Engine;
using SpadFast.Formats.Captures;
using SpadFast.Formats.Results;

namespace SpadFast.Cli;

/// <summary>What inspect says about a capture.</summary>
internal sealed class CaptureReport(CommandContext context, Capture capture, CaptureStatistics statistics)
{
    private const int MostPixelsShown = 6;

    private readonly SensorDescription sensor = capture.Sensor;
    private readonly JsonObject keys = capture.ResolvedKeys;

    private string Kind => capture.Photons switch { ArrivalFrames => "arrival times", BinaryFrames => "binary", _ => "histogram" };

    public void Write(bool verify)
    {
        if (verify)
        {
            ReadEverything();
        }

        PrintPhotons();
        PrintPairing();
        context.Print();
        PrintLight();
        if (verify)
        {
            Line("Verified", "every guide and photon frame can be read");
        }

        foreach (string warning in capture.Warnings)
        {
            context.Warn(warning);
        }

        FillJson(context.Json);
    }

    private static string Count(long count, string noun) => $"{count} {noun}{(count == 1 ? "" : "s")}";

    private static string Round(double value) => value >= 100 ? $"{value:F0}" : $"{value:G3}";

    private static string List(List<(int Row, int Column)> pixels)
    {
        string shown = string.Join(", ", pixels.Take(MostPixelsShown)), more = pixels.Count > MostPixelsShown ? ", ..." : "";
        return pixels.Count == 0 ? "none" : $"{pixels.Count}, at (row, column) {shown}{more}";
    }

    private static JsonArray ToJson(List<(int Row, int Column)> pixels) =>
        new([.. pixels.Select(pixel => (JsonNode)new JsonArray(pixel.Row, pixel.Column))]);

    private void Line(string title, string text) => context.Print($"{title,-12}{text}");

    private void PrintPhotons()
    {
        string array = $"{sensor.Rows} rows and {sensor.Columns} columns{(sensor.Interleaved ? ", interleaved" : "")}";
        Line("Photons", $"{keys[CaptureKeys.Photons]}, axes {keys[CaptureKeys.Axes]}");
        Line("", $"{Count(capture.PhotonFrameCount, "frame")} ({Kind}) of {array}");

        double nearest = sensor.RangeOffsetMetres, farthest = nearest + ((sensor.Bins - 1) * sensor.BinWidthMetres);
        string gate = keys[CaptureKeys.GateMetres] is null ? "" : $", gated from {sensor.GateNearMetres:G6} to {sensor.GateFarMetres:G6} m";
        Line("Range", $"{sensor.Bins} bins of {sensor.BinWidthMetres:G4} m, from {nearest:G6} to {farthest:G6} m{gate}");

        string source = !sensor.PulseShape.IsEmpty ? $", measured over {sensor.PulseShape.Length} bins"
            : capture.PulseIsEstimated ? ", estimated"
            : "";
        Line("Pulse", $"sigma {sensor.PulseSigmaMetres:G3} m{source}");
        if (Corrections().ToArray() is { Length: > 0 } corrections)
        {
            Line("Corrects", string.Join(", ", corrections));
        }
    }

    private IEnumerable<string> Corrections()
    {
        int ignored = sensor.BadPixels.Length - sensor.BadPixels.Span.Count((byte)0);
        (bool Applies, string Name)[] faults =
        [
            (sensor.Format == PhotonFormat.Binary ? sensor.PileUp : sensor.PulsesPerFrame > 0, "pile-up"),
            (sensor.BinsReversed, "reversed bins"),
            (sensor.WrapBeforeMetres is not null, $"a wrap before {sensor.WrapBeforeMetres:G6} m"),
            (!sensor.RelativeBinWidths.IsEmpty, "uneven bins"),
            (!sensor.FixedReturns.IsEmpty, "fixed returns"),
            (!sensor.PixelOffsetsMetres.IsEmpty, "timing offsets"),
            (ignored > 0, Count(ignored, "bad pixel")),
            (sensor.Lens is { } lens && (lens.K1, lens.K2, lens.P1, lens.P2, lens.K3) != default, "the lens"),
            (sensor.ArrayOffsetMetres != default, "parallax"),
            (sensor.PhotonLagPeriods != 0 || capture.WantsPhotonLag, "the photons' lag"),
        ];
        return faults.Where(fault => fault.Applies).Select(fault => fault.Name);
    }

    private void PrintPairing()
    {
        string view = capture.WantsRegistration
            ? "a part of the guide that reconstruct will find"
            : keys[CaptureKeys.SensorCorners]?.ToJsonString() ?? "the whole guide";
        Line("Guides", $"{capture.GuideCount}, {sensor.GuideWidth} wide and {sensor.GuideHeight} high ({capture.Guides.Description})");
        Line("Array sees", view);

        string guides = $"guides from 0 to {capture.GuideTime(capture.GuideCount - 1):G6}";
        string frames = $"frames from {capture.PhotonTime(0):G6} to {capture.PhotonTime(capture.PhotonFrameCount - 1):G6}";
        string unit = capture.Timeline.GuideTimes is null ? "guide periods" : "s";
        Line("Time", $"{sensor.FramesPerGuide:G6} frames a guide period; {guides}, {frames} {unit}");
    }

    private void PrintLight()
    {
        string scale = sensor.CountsPerPhoton == 1 ? "" : $", at {sensor.CountsPerPhoton:G6} counts a photon";
        context.Print($"From the first {Count(statistics.Frames, "frame")}:");
        Line("Photons", $"{Round(statistics.PhotonsPerPixel)} a pixel and guide period{scale}");
        double sbr = statistics.SignalToBackground;
        Line("SBR", double.IsFinite(sbr) ? $"about {Round(sbr)}" : "no background seen");
        Line("Peak", $"{statistics.PeakRangeMetres:G6} m");
        Line("Hot pixels", List(statistics.HotPixels));
        Line("Dead pixels", List(statistics.DeadPixels));
    }

    private void FillJson(JsonObject json)
    {
        (json["capture"], json["kind"], json["frames"]) = (keys, Kind, capture.PhotonFrameCount);
        (json["rows"], json["columns"], json["bins"]) = (sensor.Rows, sensor.Columns, sensor.Bins);
        (json["guides"], json["guide_width"], json["guide_height"]) = (capture.GuideCount, sensor.GuideWidth, sensor.GuideHeight);
        json["photons_per_pixel"] = JsonText.Number(statistics.PhotonsPerPixel);
        json["sbr"] = JsonText.Number(statistics.SignalToBackground);
        json["peak_range_m"] = statistics.PeakRangeMetres;
        (json["hot_pixels"], json["dead_pixels"]) = (ToJson(statistics.HotPixels), ToJson(statistics.DeadPixels));
    }

    private void ReadEverything()
    {
        float[] grey = new float[sensor.GuideWidth * sensor.GuideHeight];
        var nothing = new PhotonTally(capture.Photons.Pixels, 0, 0, mostValues: 0);
        using ProgressMeter meter = context.Progress("guides", capture.GuideCount);
        long frame = 0;
        for (int guide = 0; guide < capture.GuideCount; guide++)
        {
            capture.ReadGuide(guide, grey);
            for (long end = capture.PhotonFrameCount * (guide + 1) / capture.GuideCount; frame < end; frame++)
            {
                context.Cancellation.ThrowIfCancellationRequested();
                capture.Photons.AddTo(frame, nothing);
            }

            meter.Advance();
        }
    }
}
