using System.CommandLine;
using SpadFast.Engine;
using SpadFast.Formats.Captures;

namespace SpadFast.Cli;

/// <summary>The flags that name a calibration's recordings, and the keys that say how to read them.</summary>
internal sealed class RecordingFlags
{
    // A recording is photons alone, and is read without the tables that are about to be measured.
    private static readonly string[] KeysOfACamera =
    [
        CaptureKeys.Guide, CaptureKeys.GuideAxes, CaptureKeys.GuideStep, CaptureKeys.GuideTimes, CaptureKeys.SensorCorners,
        CaptureKeys.PhotonTimes, CaptureKeys.PhotonLag, CaptureKeys.CameraMatrix, CaptureKeys.CameraDistortion,
        CaptureKeys.ArrayOffsetMetres,
    ];

    private static readonly string[] KeysToMeasure = [CaptureKeys.Calibration, CaptureKeys.PixelOffsetsMetres, CaptureKeys.PulseShape];

    private readonly Option<string> laserOff = Capture("--laser-off", "Ambient light alone. It shows uneven bins and bad pixels.");
    private readonly Option<string> empty = Capture("--empty", "The laser on, and nothing in range. It shows what the optics return.");
    private readonly Option<string> wall = Capture("--wall", "A flat wall, square on. It shows each pixel's timing offset, and the pulse.");
    private readonly Option<double?> wallMetres = new("--wall-m") { HelpName = "X", Description = "The wall's distance from the array." };
    private readonly CaptureFlags keys = new();

    public void AddTo(Command command)
    {
        foreach (Option option in (Option[])[laserOff, empty, wall, wallMetres])
        {
            command.Add(option);
        }

        var all = new Command("keys");
        keys.AddTo(all);
        foreach (Option option in all.Options)
        {
            string? key = (option as ICaptureKeyOption)?.Key;
            if (key == CaptureKeys.FieldOfViewDegrees)
            {
                option.Description = "The angle across the array's columns, not the camera's. A wall is further off towards the edges.";
            }

            if (key != CaptureKeys.Photons && !KeysOfACamera.Contains(key) && !KeysToMeasure.Contains(key))
            {
                command.Add(option);
            }
        }
    }

    public OpenRecordings Open(CommandContext context)
    {
        if (!context.Has(laserOff) && !context.Has(empty) && !context.Has(wall))
        {
            throw new InvalidInputException("There is nothing to calibrate from. Give any of --laser-off, --empty and --wall.");
        }

        if (context.Has(wall) != context.Has(wallMetres))
        {
            throw new InvalidInputException("--wall and --wall-m go together: the recording, and how many metres ahead the wall is.");
        }

        if (context.Get(wallMetres) is { } metres and not (> 0 and < 1e9))
        {
            throw new InvalidInputException($"--wall-m is {metres}. Give the wall's distance in metres, above 0.");
        }

        Dictionary<string, string> flags = keys.Values(context);
        foreach (string key in (string[])[.. KeysOfACamera, .. KeysToMeasure])
        {
            flags[key] = "null";
        }

        (string, string?) Named(Option<string> option) => (option.Name, context.Get(option));
        return new OpenRecordings([Named(laserOff), Named(empty), Named(wall)], flags, context.Get(wallMetres) ?? 0);
    }

    private static Option<string> Capture(string name, string help) => new(name) { HelpName = "CAPTURE", Description = help };
}
