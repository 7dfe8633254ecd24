using System.CommandLine;
using System.Text.Json.Nodes;
using SpadFast.Engine;
using SpadFast.Engine.Simulation;
using SpadFast.Formats.Results;

namespace SpadFast.Cli;

/// <summary>Writes a simulated capture with its true depth.</summary>
internal sealed class SimulateCommand : CliCommand
{
    private readonly Option<string> output = new("--output", "-o")
    {
        HelpName = "CAPTURE",
        Description = "The folder to write.",
        Required = true,
    };

    private readonly Option<double> photons = new("--ppp")
    {
        HelpName = "X",
        Description = "Mean photons of a pixel in a guide period, background included.",
        DefaultValueFactory = _ => 64,
    };

    private readonly Option<double> sbr = new("--sbr")
    {
        HelpName = "X",
        Description = "Signal over background photons.",
        DefaultValueFactory = _ => 16,
    };

    private readonly Option<int?> rate = new("--rate")
    {
        HelpName = "N",
        Description = "True maps for each guide period, to score 'reconstruct --rate N'. Default: 1.",
    };

    private readonly Option<bool> recordings = new("--recordings")
    {
        Description = "Also write what 'spadfast calibrate' needs, in the folders laser-off, empty and wall.",
    };

    private readonly Option<bool> force = new("--force") { Description = "Replace an earlier simulated capture." };
    private readonly SceneFlags scene = new(SceneKind.Movers);
    private readonly SensorFlags sensor = new();
    private readonly FaultFlags faults = new();

    public SimulateCommand()
        : base("simulate", "Write a simulated capture, with its true depth in truth.npy.")
    {
        Option[] options = [output, force, photons, sbr, .. scene.Options, rate, .. sensor.Options, .. faults.Options, recordings];
        foreach (Option option in options)
        {
            Add(option);
        }
    }

    public override IReadOnlyList<string> Examples =>
    [
        "spadfast simulate -o capture --scene room",
        "spadfast simulate -o capture --scene shift --ppp 4 --sbr 256 --speed 80,80,0.1",
        "spadfast simulate -o capture --scene fan --sensor quantic4x4 --ppp 600 --sbr 2",
        "spadfast simulate -o capture --image view.png --disparity disp.png --depth-range-m 1.5:3.5",
        "spadfast simulate -o capture --skew-bins 2 --uneven-bins 0.3 --glass 1 --recordings",
    ];

    public override void Run(CommandContext context)
    {
        string path = context.Get(output) is { Length: > 0 } given
            ? given
            : throw new InvalidInputException("-o is empty. Give it a folder.");
        int truthRate = EngineFlags.InRange(context, rate, 1, 64) ?? 1;
        SimulationOptions options = scene.Read(context, faults.Read(context, sensor.Read(context))) with
        {
            PhotonsPerPixel = context.Get(photons),
            SignalToBackground = context.Get(sbr),
            Faults = faults.ReadHidden(context),
        };
        var capture = new SimulatedCapture(options);
        var files = new SimulatedFiles(capture, truthRate, context.Cancellation);
        SimulatedRecordings? forCalibration = context.Get(recordings) ? new SimulatedRecordings(options, context.Cancellation) : null;
        JsonObject settings = Settings(context, options, truthRate), manifest = SensorJson.CaptureKeys(options.Sensor);
        manifest.Insert(0, "version", 1);
        manifest.Insert(1, "photons", SimulatedFolder.Photons);
        manifest.Insert(2, "guide", SimulatedFolder.Guides);
        if (options is { Scene: SceneKind.Room, Sensor.Lens: null })
        {
            double halfRadians = Math.Atan(options.Sensor.GuideWidth / 2.0 / RoomScene.FocalPixels(options.Sensor));
            manifest["field_of_view_degrees"] = Math.Round(2 * double.RadiansToDegrees(halfRadians), 2);
        }

        using (var folder = new SimulatedFolder(path, context.Get(force), withRecordings: forCalibration is not null))
        using (ProgressMeter meter = context.Progress("frames", files.Frames + (forCalibration?.Frames ?? 0)))
        {
            CheckSpace(path, files.Bytes + (forCalibration?.Bytes ?? 0));
            files.Write(folder, meter);
            forCalibration?.Write(folder, meter);
            File.WriteAllText(folder.Staged(SimulatedFolder.Settings), JsonText.Format(settings) + "\n");
            File.WriteAllText(folder.Staged(SimulatedFolder.Manifest), JsonText.Format(manifest) + "\n");
            folder.Commit();
        }

        Report(context, path, capture, files.Photons);
        context.Json["settings"] = settings;
        if (forCalibration?.CalibrateFlags(path) is { } flags)
        {
            context.Print($"To calibrate this rig, give 'spadfast calibrate' the flags {string.Join(' ', flags)}");
            context.Json["calibrate_flags"] = new JsonArray([.. flags.Select(word => (JsonNode)word)]);
        }
    }

    private static void Report(CommandContext context, string path, SimulatedCapture capture, long photons)
    {
        SensorDescription made = capture.Sensor;
        double photonsPerPixel = photons * made.FramesPerGuide / capture.PhotonFrameCount / (made.Rows * made.Columns);
        string frames = $"{capture.PhotonFrameCount} {(made.Format == PhotonFormat.Binary ? "binary frames" : "histograms")}";
        context.Print($"Wrote {path}: {capture.GuideCount} guides of {made.GuideWidth} x {made.GuideHeight}, and {frames} "
            + $"of {made.Rows} rows by {made.Columns}, with {photonsPerPixel:0.##} photons a pixel and guide period.");
        context.Json["capture"] = path;
        context.Json["truth"] = Path.Combine(path, SimulatedFolder.Truth);
        context.Json["photon_frames"] = capture.PhotonFrameCount;
        context.Json["measured_ppp"] = photonsPerPixel;
    }

    private static void CheckSpace(string path, double bytes)
    {
        string full = Path.GetFullPath(path);
        bool onNetwork = full.StartsWith(@"\\", StringComparison.Ordinal);
        if (!onNetwork && new DriveInfo(full) is { TotalSize: > 0, TotalFreeSpace: long free } && free < bytes)
        {
            throw new IOException($"No space: the capture needs {bytes / 1e6:0} MB, and the disk of {path} has {free / 1e6:0} MB free.");
        }
    }

    private JsonObject Settings(CommandContext context, SimulationOptions options, int truthRate)
    {
        JsonObject settings = scene.Settings(context, options);
        settings.Insert(0, "version", 1);
        settings["ppp"] = options.PhotonsPerPixel;
        settings["sbr"] = JsonText.Number(options.SignalToBackground);
        settings["rate"] = truthRate;
        faults.AddHidden(context, settings);
        return settings;
    }
}
