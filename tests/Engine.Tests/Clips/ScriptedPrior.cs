using SpadFast.Engine.Hosting;
using SpadFast.Engine.Operations;
using SpadFast.Engine.Schedules.Clips;
using SpadFast.Engine.Sources;

namespace SpadFast.Engine.Tests.Clips;

/// <summary>
/// Stands in for a network on the CPU. It keeps what it is fed, and returns the depth in bins that a script gives for (pass, frame, pixel).
/// </summary>
internal sealed unsafe class ScriptedPrior(Func<int, int, int, float> script) : DepthPrior, INetworkSource, IDepthNetwork
{
    public const int Bins = 96;

    private NetworkPlan plan;
    private int pass;

    public override string Name => "scripted";

    /// <summary>The number of frames in each clip.</summary>
    public List<int> Clips { get; } = [];

    /// <summary>The counts of one cell, by clip, pass and frame.</summary>
    public Dictionary<(int Clip, int Pass, int Frame), float[]> Fed { get; } = [];

    /// <summary>
    /// A still, flat view with bins of 1 cm. Each pixel counts 100 photons in the bin that is given for (period, frame), both from 1.
    /// </summary>
    public static MemoryCapture Capture(int guides, int framesPerGuide, Func<int, int, int> bin) => new()
    {
        Sensor = new()
        {
            Rows = 2,
            Columns = 2,
            Bins = Bins,
            BinWidthMetres = 0.01,
            PulseSigmaMetres = 0.005,
            GuideWidth = 32,
            GuideHeight = 32,
            GuidePeriodSeconds = 1,
            FramesPerGuide = framesPerGuide,
        },
        Guides = [.. Enumerable.Repeat(Enumerable.Repeat(1f, 32 * 32).ToArray(), guides)],
        GuideTimes = [.. Enumerable.Range(0, guides).Select(guide => (double)guide)],
        PhotonTimes = [.. Enumerable.Range(0, Math.Max(guides - 1, 1) * framesPerGuide).Select(frame => (frame + 0.5) / framesPerGuide)],
        Histograms =
        [
            .. Enumerable.Range(0, Math.Max(guides - 1, 1) * framesPerGuide).Select(frame =>
                Enumerable.Range(0, 4 * Bins)
                    .Select(at => at % Bins == bin((frame / framesPerGuide) + 1, (frame % framesPerGuide) + 1) ? 100f : 0).ToArray()),
        ],
    };

    public List<(DepthMapInfo Info, float[] Depth)> Run(MemoryCapture capture, EngineOptions options)
    {
        List<(DepthMapInfo, float[])> maps = [];
        using var run = new BatchRun(capture, options with { Prior = this, Backend = Backend.Cpu, Threads = 1 });
        run.Run((info, depth, _) => maps.Add((info, depth.ToArray())));
        return maps;
    }

    Cost IDepthNetwork.SetGuides(float* greys, int frames, CancellationToken cancellation)
    {
        Clips.Add(frames);
        pass = 1;
        return default;
    }

    Cost IDepthNetwork.Feed(int frame, float* histograms)
    {
        Fed[(Clips.Count - 1, pass, frame)] = new Span<float>(
            histograms + ((plan.Histograms.Width + 1) * plan.Stride), plan.Bins).ToArray();
        return default;
    }

    Cost IDepthNetwork.Infer(float* depths, CancellationToken cancellation)
    {
        for (int at = 0; at < Clips[^1] * plan.Image.Cells; at++)
        {
            depths[at] = script(pass, at / plan.Image.Cells, at % plan.Image.Cells);
        }

        pass++;
        return default;
    }

    IDepthNetwork INetworkSource.Open(NetworkPlan plan, int mostFrames, IBackend backend)
    {
        this.plan = plan;
        return this;
    }

    protected override void Dispose(bool disposing)
    {
    }
}
