using SpadFast.Engine;
using SpadFast.Engine.Simulation;

namespace SpadFast.Cli;

/// <summary>One simulated capture of a sweep.</summary>
/// <param name="Study">One of <see cref="Studies"/>.</param>
/// <param name="Sbr">Signal over background photons.</param>
/// <param name="Ppp">Photons of a pixel in a guide period.</param>
/// <param name="SpeedFactor">Times the scene's own speed.</param>
/// <param name="FramesPerGuide">M.</param>
internal readonly record struct SweepPoint(string Study, double Sbr, double Ppp, double SpeedFactor, double FramesPerGuide)
{
    public const string Grid = "grid", Speed = "speed", Frames = "frames";

    public static string[] Studies => [Grid, Speed, Frames];

    /// <summary>The study of M uses histograms throughout, as a few binary frames cannot hold its photons.</summary>
    public SimulationOptions Applied(SimulationOptions scene) => scene with
    {
        SignalToBackground = Sbr,
        PhotonsPerPixel = Ppp,
        Speed = SpeedFactor * scene.ResolvedSpeed,
        Sensor = scene.Sensor with
        {
            FramesPerGuide = FramesPerGuide,
            Format = Study == Frames ? PhotonFormat.Histogram : scene.Sensor.Format,
        },
    };

    public override string ToString() => Study switch
    {
        Grid => $"SBR {Sbr} and {Ppp} ppp",
        Speed => $"{SpeedFactor} times the speed",
        _ => $"M = {FramesPerGuide}",
    };
}
