using SpadFast.Engine.Operations;
using SpadFast.Engine.Sizes;
using SpadFast.Engine.Steps;

namespace SpadFast.Engine.Schedules.Clips;

/// <summary>The built-in prior behind the published data step. It takes each frame on its own.</summary>
internal sealed unsafe class GuidedClipPrior : IClipPrior
{
    private readonly IBackend backend;
    private readonly AlignedVolume aligned;
    private readonly GuidedPrior prior;
    private readonly MapFinisher finisher;
    private readonly List<GuideFrame> guides = new(ClipPlan.Length);

    /// <summary>By pass, and the last for all later ones: the matched filter, and a return as it shows it.</summary>
    private readonly (MatchedFilter Filter, MatchedFilter Return)[] filters;
    private readonly float mu;
    private readonly bool unmix;

    public GuidedClipPrior(Layout layout, EngineOptions options, ClipPlan plan, IBackend backend, AlignedVolume aligned)
    {
        (this.backend, this.aligned, Grid, mu) = (backend, aligned, layout.Fine, (float)plan.Mu);
        prior = new GuidedPrior(layout, backend, options.Ablation, layout.Fine);
        finisher = new MapFinisher(layout, backend, options.Ablation);
        unmix = !options.Paper;
        bool widen = !options.Paper && options.Alignment == Alignment.Xyz && (options.Ablation & Ablation.WideFilter) == 0;
        float[] leastSigmasBins =
        [
            .. new[] { Tuning.FirstFilterBins, Tuning.SecondFilterBins }.Take(widen ? plan.MaxIterations - 1 : 0), 0,
        ];
        float[] pulse = Pulse.Taps(layout.Sensor, layout.Bins.Merged, 0);
        filters =
        [
            .. leastSigmasBins.Select(sigma => Pulse.Taps(layout.Sensor, layout.Bins.Merged, sigma))
                .Select(taps => (new MatchedFilter(backend, taps), new MatchedFilter(backend, Correlate(pulse, taps)))),
        ];
    }

    public CellGrid Grid { get; }

    public int FewestPasses => filters.Length;

    public void Begin(ReadOnlySpan<GuideFrame> guides, CancellationToken cancellation)
    {
        this.guides.Clear();
        this.guides.AddRange(guides);
    }

    public void Feed(int frame, int pass, float* previous, float* depth)
    {
        (MatchedFilter filter, MatchedFilter shape) = filters[Math.Min(pass, filters.Length) - 1];
        aligned.Align(Grid, filter);
        if (previous is not null && mu > 0)
        {
            backend.Run(new BlendModel
            {
                Signal = aligned.Signal,
                Facts = aligned.Facts,
                Depth = previous,
                Guide = guides[frame].Fine,
                Taps = shape.Taps,
                Slots = aligned.Slots,
                Grid = Grid,
                TapRadius = shape.Radius,
                Mu = mu,
            });
        }

        prior.FindDepth(aligned, guides[frame].Fine, refined: pass >= filters.Length, unmix && pass >= filters.Length, depth);
    }

    public void Complete(int pass, float* depths, CancellationToken cancellation) => cancellation.ThrowIfCancellationRequested();

    public void Finish(float* depth, GuideFrame guide, float* depthMetres, float* confidence)
    {
        // Aligned afresh, since the model would vouch for its own depth.
        aligned.Align(Grid, filters[^1].Filter);
        finisher.Finish(aligned, depth, guide, nearest: false, depthMetres, confidence);
    }

    /// <summary>The back end owns all the memory.</summary>
    public void Dispose()
    {
    }

    /// <summary>Taps that turn an impulse into the pulse as the filter shows it.</summary>
    private static float[] Correlate(float[] pulse, float[] filter)
    {
        var taps = new float[pulse.Length + filter.Length - 1];
        for (int first = 0; first < pulse.Length; first++)
        {
            for (int second = 0; second < filter.Length; second++)
            {
                taps[pulse.Length - 1 - first + second] += pulse[first] * filter[second];
            }
        }

        return taps;
    }
}
