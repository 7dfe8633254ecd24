namespace SpadFast.Cli;

/// <summary>Every command, in the order of the help. A run builds only the one that it needs.</summary>
internal static class CommandList
{
    public static readonly (string Name, Func<CliCommand> Create)[] All =
    [
        // Making depth.
        ("reconstruct", () => new ReconstructCommand()),
        ("merge", () => new MergeCommand()),

        // Captures.
        ("inspect", () => new InspectCommand()),
        ("calibrate", () => new CalibrateCommand()),

        // Studies.
        ("score", () => new ScoreCommand()),
        ("simulate", () => new SimulateCommand()),
        ("sweep", () => new SweepCommand()),

        // Speed.
        ("flow", () => new FlowCommand()),
        ("bench", () => new BenchCommand()),

        // The machine.
        ("doctor", () => new DoctorCommand()),
    ];
}
