using System.Diagnostics;
using SpadFast.Engine.Operations;
using SpadFast.Engine.Sizes;
using SpadFast.Engine.Steps;

namespace SpadFast.Engine.Schedules.Clips;

/// <summary>A network as the prior. It sees the guides through the array's outline, at 16 times the array's size.</summary>
internal sealed unsafe class NetworkClipPrior : IClipPrior
{
    /// <summary>The published code aligns histograms on a grid 4 times coarser than the network's guide.</summary>
    private const int HistogramCellsPerPixel = NetworkPlan.Patch / 4;

    private readonly Layout layout;
    private readonly IBackend backend;
    private readonly Profiler? profiler;
    private readonly AlignedVolume aligned;
    private readonly MapFinisher finisher;
    private readonly MatchedFilter unfiltered, matched;
    private readonly CellGrid histogramGrid;
    private readonly float* greys, cellDepth, maps;
    private readonly IDepthNetwork network;
    private readonly Func<long> currentGuide;

    /// <summary><paramref name="currentGuide"/> names the guide that the network's time is profiled under.</summary>
    public NetworkClipPrior(
        Layout layout, EngineOptions options, ClipPlan plan, IBackend backend, AlignedVolume aligned, Func<long> currentGuide)
    {
        (this.layout, this.backend, this.aligned, this.currentGuide, profiler) = (layout, backend, aligned, currentGuide, options.Profiler);
        Grid = layout.Fine with { CellsPerPixel = NetworkPlan.Patch };
        histogramGrid = layout.Fine with { CellsPerPixel = Math.Min(layout.Fine.CellsPerPixel, HistogramCellsPerPixel) };
        (unfiltered, matched) = (new MatchedFilter(backend, [1]), MatchedFilter.For(layout, backend));
        finisher = new MapFinisher(layout, backend, options.Ablation);
        cellDepth = backend.Allocate<float>(layout.Fine.Cells);
        maps = backend.Allocate<float>(2L * layout.GuidePixels);
        var networkPlan = new NetworkPlan(Grid, histogramGrid, layout.Bins.Count, layout.Bins.Stride, plan.Mu, options.Threads);
        network = ((INetworkSource)options.Prior!).Open(networkPlan, plan.MostFrames, backend);
        try
        {
            greys = backend.Allocate<float>((long)plan.MostFrames * Grid.Cells);
        }
        catch
        {
            network.Dispose();
            throw;
        }
    }

    public CellGrid Grid { get; }

    public int FewestPasses => 1;

    public void Begin(ReadOnlySpan<GuideFrame> guides, CancellationToken cancellation)
    {
        (GuidePoint across, GuidePoint down) = (layout.View.Across, layout.View.Down);
        for (int frame = 0; frame < guides.Length; frame++)
        {
            backend.Run(new ReduceGuide
            {
                Source = guides[frame].Pixels,
                Target = greys + ((long)frame * Grid.Cells),
                SourceWidth = layout.Sensor.GuideWidth,
                SourceHeight = layout.Sensor.GuideHeight,
                Width = Grid.Width,
                Height = Grid.Height,
                TargetToSource = layout.View.CellsToGuide(Grid),
                HalfWidth = 0.5f * (float)Math.Max(double.Hypot(across.X, down.X) / NetworkPlan.Patch, 1),
                HalfHeight = 0.5f * (float)Math.Max(double.Hypot(across.Y, down.Y) / NetworkPlan.Patch, 1),
                Gain = 1,
            });
        }

        long startTicks = Stopwatch.GetTimestamp();
        Record(Stage.Prior, 1, startTicks, network.SetGuides(greys, guides.Length, cancellation));
    }

    public void Feed(int frame, int pass, float* previous, float* depth)
    {
        aligned.Align(histogramGrid, unfiltered, normalise: false, allBins: true);
        long startTicks = Stopwatch.GetTimestamp();
        Record(Stage.DataStep, pass, startTicks, network.Feed(frame, aligned.Signal));
    }

    public void Complete(int pass, float* depths, CancellationToken cancellation)
    {
        long startTicks = Stopwatch.GetTimestamp();
        Record(Stage.Prior, pass, startTicks, network.Infer(depths, cancellation));
    }

    public void Finish(float* depth, GuideFrame guide, float* depthMetres, float* confidence)
    {
        // The network gives no usable confidence, so the photons judge its depth as they would the built-in prior's.
        aligned.Align(layout.Fine, matched);
        backend.Resample(depth, Grid, cellDepth, layout.Fine);
        finisher.Finish(aligned, cellDepth, guide, nearest: false, depthMetres, confidence);

        // The depth itself is only resampled. With no edges, the evidence and guide that it takes have no effect on it.
        backend.Run(new Upsample
        {
            CellDepth = depth,
            CellEvidence = depth,
            CellGuide = depth,
            Guide = guide.Pixels,
            DepthMetres = maps,
            Confidence = maps + layout.GuidePixels,
            Width = layout.Sensor.GuideWidth,
            Height = layout.Sensor.GuideHeight,
            GridWidth = Grid.Width,
            GridHeight = Grid.Height,
            GuideToCells = layout.View.GuideToCells(Grid),
            OffsetMetres = (float)layout.Bins.OffsetMetres,
            BinMetres = (float)layout.Bins.WidthMetres,
            EdgeBins = float.MaxValue,
            RadiusCells = 1,
            Contrast = 1,
            Doubt = 1,
        });
        backend.Download(depthMetres, maps, 4L * layout.GuidePixels);
    }

    public void Dispose() => network.Dispose();

    private void Record(Stage stage, int pass, long startTicks, Cost cost) =>
        profiler?.Add(
            new TraceSpan(stage, currentGuide(), pass, Environment.CurrentManagedThreadId, startTicks, Stopwatch.GetTimestamp()),
            cost.Bytes,
            cost.Operations);
}
