using SpadFast.Engine.Operations;
using SpadFast.Engine.Sizes;
using SpadFast.Engine.Steps;
using SpadFast.Engine.Streaming;

namespace SpadFast.Engine.Schedules.Clips;

/// <summary>
/// The loop as published: each pass takes all frames of a clip, and one stopping rule judges them together. Clips are
/// counted from guide 0 and share nothing but their input, so a part of a capture gives the same bits as the whole.
/// </summary>
internal sealed unsafe class ClipSchedule : ISchedule
{
    private readonly Layout layout;
    private readonly EngineOptions options;
    private readonly IBackend backend;
    private readonly ClipPlan plan;

    /// <summary>A clip and the guide after it, each at its index in the capture modulo the length.</summary>
    private readonly WindowFrame[] ring;
    private readonly GuideFrame[] pictures = new GuideFrame[ClipPlan.Length];
    private readonly PhotonLoader loader;
    private readonly AlignedVolume aligned;
    private readonly ClipAlignment alignment;
    private readonly BetweenFrame? between;
    private readonly IClipPrior prior;
    private readonly float* deviceChange;
    private readonly float[] changes;

    /// <summary>[frame, cell] of the even passes, and of the odd ones.</summary>
    private readonly float* evenDepths, oddDepths;
    private long firstGuide, endGuide, nextMap, solvedStart;
    private int passes;
    private bool ended;

    public ClipSchedule(Layout layout, EngineOptions options, IBackend backend)
    {
        (this.layout, this.options, this.backend, plan) = (layout, options, backend, new ClipPlan(options));
        ring = [.. Enumerable.Range(0, plan.MostFrames + 1).Select(_ => new WindowFrame(layout, backend, 1, options.GuidePixelBytes))];
        loader = new PhotonLoader(layout, backend);
        aligned = new AlignedVolume(layout, backend, options.Ablation | (options.Paper ? Ablation.Trust : Ablation.None));
        alignment = new ClipAlignment(layout, options, backend, aligned);
        between = options.Rate > 1 ? new BetweenFrame(layout, backend) : null;
        deviceChange = backend.Allocate<float>(1);
        changes = GC.AllocateArray<float>(MaxIterations, pinned: true);
        prior = options.Prior is null
            ? new GuidedClipPrior(layout, options, plan, backend, aligned)
            : new NetworkClipPrior(layout, options, plan, backend, aligned, () => ClipStart);
        try
        {
            evenDepths = backend.Allocate<float>((long)plan.MostFrames * prior.Grid.Cells);
            oddDepths = backend.Allocate<float>((long)plan.MostFrames * prior.Grid.Cells);
        }
        catch
        {
            prior.Dispose();
            throw;
        }

        Reset(0);
    }

    /// <summary>A clip also takes the photons after its last guide.</summary>
    public int DelayGuides => ClipPlan.Length;

    public int MaxIterations => plan.MaxIterations;

    public double ToleranceMetres => plan.ToleranceMetres;

    public bool HasMap =>
        nextMap / options.Rate < options.OutputGuides.End
            && (ended ? nextMap <= (endGuide - 1) * options.Rate : ClipStart + ClipPlan.Length < endGuide);

    public ReadOnlySpan<float> LastChangesMetres => changes.AsSpan(0, Math.Max(passes - 1, 0));

    private long ClipStart => ClipPlan.StartOf(nextMap, options.Rate);

    public (int Start, int End) Context(int start, int end)
    {
        long firstClip = ClipPlan.StartOf((long)start * options.Rate, options.Rate);
        long lastClip = ClipPlan.StartOf(((long)end * options.Rate) - 1, options.Rate);
        return ((int)firstClip - 1, (int)lastClip + ClipPlan.Length + 1);
    }

    public void Reset(long firstGuide)
    {
        (this.firstGuide, endGuide, solvedStart, passes, ended) = (firstGuide, firstGuide, -1, 0, false);
        nextMap = Math.Max(options.OutputGuides.Start, firstGuide) * options.Rate;
    }

    public void Add(Arrival arrival)
    {
        WindowFrame frame = Frame(endGuide);
        backend.Label(endGuide, 0);
        frame.Load(arrival, loader);
        if (arrival.Guide is null)
        {
            ended = true;
            return;
        }

        if (endGuide++ > firstGuide)
        {
            frame.LinkTo(Frame(endGuide - 2), findMotion: options.Alignment != Alignment.None || between is not null);
        }
    }

    public DepthMapInfo Produce(float* depthMetres, float* confidence, CancellationToken cancellation)
    {
        long start = ClipStart, guide = nextMap / options.Rate;
        if (solvedStart != start)
        {
            Solve(start, (int)Math.Min(endGuide - start, ClipPlan.Length), cancellation);
            solvedStart = start;
        }

        WindowFrame frame = Frame(guide);
        int index = (int)(guide - start);
        double share = (double)(nextMap % options.Rate) / options.Rate;
        double timeSeconds = frame.Guide.TimeSeconds + (share * frame.Later.Seconds);
        backend.Label(guide, 0);
        if (share > 0 && between is not null)
        {
            // A clip of its own, with one frame and one pass, on the motion that the guides' clip found.
            between.Interpolate(frame, Frame(guide + 1), (float)share, timeSeconds);
            alignment.ChooseBetween(index, timeSeconds, between.Motion);
            float* spare = Depth(passes - 1, 0);
            prior.Begin([between.Guide], cancellation);
            prior.Feed(0, prior.FewestPasses, null, spare);
            prior.Complete(prior.FewestPasses, spare, cancellation);
            prior.Finish(spare, between.Guide, depthMetres, confidence);
        }
        else
        {
            alignment.Choose(index);
            prior.Finish(Depth(passes, index), frame.Guide, depthMetres, confidence);
        }

        backend.Wait();
        return new DepthMapInfo
        {
            Index = nextMap++,
            TimeSeconds = timeSeconds,
            Iterations = passes,
            ChangeMetres = passes > 1 ? changes[passes - 2] : double.NaN,
            PhotonFrames = aligned.PhotonFrames,
        };
    }

    public void Dispose() => prior.Dispose();

    private WindowFrame Frame(long guide) => ring[guide % ring.Length];

    private float* Depth(int pass, int frame) => (pass % 2 == 0 ? evenDepths : oddDepths) + ((long)frame * prior.Grid.Cells);

    private void Solve(long start, int frames, CancellationToken cancellation)
    {
        for (int index = 0; index < frames; index++)
        {
            pictures[index] = Frame(start + index).Guide;
        }

        backend.Label(start, 1);
        alignment.Begin(ring, start, frames);
        prior.Begin(pictures.AsSpan(0, frames), cancellation);
        for (int pass = 1; ; pass++)
        {
            backend.Label(start, pass);
            if (pass > 1 && options.Alignment == Alignment.Xyz)
            {
                alignment.Update(Depth(pass - 1, 0), prior.Grid);
            }

            for (int index = 0; index < frames; index++)
            {
                cancellation.ThrowIfCancellationRequested();
                backend.Label(start + index, pass);
                alignment.Choose(index);
                prior.Feed(index, pass, pass > 1 ? Depth(pass - 1, index) : null, Depth(pass, index));
            }

            prior.Complete(pass, Depth(pass, 0), cancellation);
            bool settled = pass > 1 && ChangeMetres(pass, frames) < ToleranceMetres;
            if (pass == MaxIterations || (settled && pass >= prior.FewestPasses))
            {
                passes = pass;
                return;
            }
        }
    }

    /// <summary>The RMS difference from the pass before, over all the clip's frames. It waits for the device.</summary>
    private float ChangeMetres(int pass, int frames)
    {
        backend.Run(new MeasureChange
        {
            Depth = Depth(pass, 0),
            Previous = Depth(pass - 1, 0),
            Change = deviceChange,
            Cells = frames * prior.Grid.Cells,
            Cap = float.MaxValue,
        });
        fixed (float* change = &changes[pass - 2])
        {
            backend.Download(change, deviceChange, sizeof(float));
            backend.Wait();
            return *change *= (float)layout.Bins.WidthMetres;
        }
    }
}
