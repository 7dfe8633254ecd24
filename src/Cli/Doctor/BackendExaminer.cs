using SpadFast.Engine;
using SpadFast.Engine.Hosting;
using SpadFast.Engine.Hosting.Checks;
using SpadFast.Engine.Metrics;
using SpadFast.Engine.Operations;
using SpadFast.Engine.Simulation;
using SpadFast.Engine.Sources;

namespace SpadFast.Cli;

/// <summary>Puts each back end through the same simulated scenes.</summary>
internal sealed class BackendExaminer(CancellationToken cancellation)
{
    public static readonly SensorDescription TimedSensor = SensorPresets.Paper;

    private readonly MemoryCapture binary = Simulate(new SimulationOptions { Guides = 3 });
    private readonly ICaptureSource[] awkward = BackendTrial.AwkwardCaptures();
    private readonly MemoryCapture large = Simulate(new SimulationOptions { Sensor = TimedSensor, Guides = 2 });
    private float[][]? plainDepth;

    public BackendFindings Examine(Func<Profiler?, IBackend> create, bool timed)
    {
        Dictionary<string, Agreement> agreements = BackendTrial.CompareAll(() => create(null), awkward, cancellation);
        if (BackendTrial.Failures(agreements).Length > 0)
        {
            // A whole run would follow wrong indices.
            return new BackendFindings(agreements, null, null);
        }

        var plain = new EngineOptions { Backend = Backend.Cpu, Threads = 1, VectorBits = BackendTrial.PlainBits };
        plainDepth ??= BatchRun.Collect(binary, plain).Depth;
        float[][] depth = BatchRun.Collect(binary, new EngineOptions(), backend: create(null)).Depth;
        Dictionary<string, double>? seconds = timed ? BackendTrial.Time(create, large, cancellation) : null;
        return new BackendFindings(agreements, DepthScore.Of(depth, plainDepth).Within3Cm, seconds);
    }

    private static MemoryCapture Simulate(SimulationOptions options) => MemoryCapture.Load(new SimulatedCapture(options));
}
