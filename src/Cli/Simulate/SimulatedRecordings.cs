using System.Globalization;
using System.Text.Json.Nodes;
using SpadFast.Engine.Simulation;
using SpadFast.Formats.Results;

namespace SpadFast.Cli;

/// <summary>The three recordings that calibrate a simulated rig, each a capture with no guide in a folder of its own.</summary>
internal sealed class SimulatedRecordings
{
    // Enough for any calibration: photons of a pixel, and of a bin over the whole array.
    private const double PhotonsPerPixel = 1500, PhotonsPerBin = 4000, MostPeriods = 500;

    private static readonly RecordedView[] Views = [RecordedView.LaserOff, RecordedView.Empty, RecordedView.Wall];

    private readonly SimulationOptions options;
    private readonly SimulatedFiles[] files;

    public SimulatedRecordings(SimulationOptions scene, CancellationToken cancellation)
    {
        double wanted = Math.Max(PhotonsPerPixel, PhotonsPerBin * scene.Sensor.Bins / (scene.Sensor.Rows * scene.Sensor.Columns));
        options = scene with { Guides = 1 + (int)Math.Clamp(Math.Ceiling(wanted / scene.PhotonsPerPixel), 2, MostPeriods) };

        // The scene sets the laser's brightness, and a picture's framing depends on the number of guides.
        options = options with { CustomScene = scene.CustomScene ?? SimulatedCapture.BuiltInScene(scene) };
        IEnumerable<SimulatedCapture> captures = Views.Select(view => new SimulatedCapture(options with { View = view }));
        files = [.. captures.Select(capture => new SimulatedFiles(capture, rate: 1, cancellation))];
    }

    public long Frames => files.Sum(recording => recording.PhotonFrames);

    public double Bytes => files.Sum(recording => recording.PhotonBytes);

    public double WallMetres => options.WallMetres;

    /// <summary>The flags of 'spadfast calibrate' for the recordings in a folder.</summary>
    public string[] CalibrateFlags(string root) =>
    [
        .. SimulatedFolder.Recordings.SelectMany(name => (string[])[$"--{name}", Path.Combine(root, name)]),
        "--wall-m", WallMetres.ToString(CultureInfo.InvariantCulture),
    ];

    public void Write(SimulatedFolder folder, ProgressMeter meter)
    {
        for (int index = 0; index < Views.Length; index++)
        {
            string name = SimulatedFolder.Recordings[index], path = Directory.CreateDirectory(folder.Staged(name)).FullName;
            JsonObject manifest = SensorJson.ArrayKeys(options.Sensor), settings = new() { ["version"] = 1, ["recording"] = name };
            manifest.Insert(0, "version", 1);
            manifest.Insert(1, "photons", SimulatedFolder.Photons);
            if (Views[index] == RecordedView.Wall)
            {
                (manifest["field_of_view_degrees"], settings["wall_m"]) = (options.WallDegrees, WallMetres);
            }

            files[index].WritePhotons(Path.Combine(path, SimulatedFolder.Photons), meter);
            File.WriteAllText(Path.Combine(path, SimulatedFolder.Settings), JsonText.Format(settings) + "\n");
            File.WriteAllText(Path.Combine(path, SimulatedFolder.Manifest), JsonText.Format(manifest) + "\n");
        }
    }
}
