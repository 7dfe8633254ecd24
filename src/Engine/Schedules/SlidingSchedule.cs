using SpadFast.Engine.Operations;
using SpadFast.Engine.Sizes;
using SpadFast.Engine.Steps;
using SpadFast.Engine.Streaming;

namespace SpadFast.Engine.Schedules;

/// <summary>
/// The loop as a wave through a window of guides. When guide g arrives, guide g - p gets its pass p. All passes but the
/// last are coarse and serve only the range motion. So a map depends on as many guides at each side as there are passes.
/// </summary>
/// <remarks>
/// Data flows one way through the tracks: the caller's loads a guide and bins its photons, the next finds the flow, the next runs
/// the coarse passes, and the last two take turns at maps. No later wave writes what an earlier map reads, so they all overlap.
/// </remarks>
internal sealed unsafe class SlidingSchedule : ISchedule
{
    private readonly Layout layout;
    private readonly EngineOptions options;
    private readonly IBackend backend;
    private readonly Overlap overlap;
    private readonly WindowFrame[] window;

    /// <summary>Where each of the latest waves ends on the coarse track.</summary>
    private readonly Fence[] waveEnds;
    private readonly PhotonLoader loader;
    private readonly CoarsePass? coarse;
    private readonly MapMaker[] makers;

    /// <summary>[pass - 2], in metres: of the last map, and of the guide that the stopping rule last judged.</summary>
    private readonly float[] mapChanges, judgedChanges;
    private readonly bool findsMotion;
    private long firstGuide, guides, wave, nextMap, nextToStart;
    private int changeCount;
    private bool ended;

    public SlidingSchedule(Layout layout, EngineOptions options, IBackend backend)
    {
        (this.layout, this.options, this.backend, overlap) = (layout, options, backend, Overlap.For(layout, backend));
        bool naive = options.Method == ReconstructionMethod.Naive;
        findsMotion = !naive && (options.Alignment != Alignment.None || options.Rate > 1);
        MaxIterations = naive || options.Alignment != Alignment.Xyz ? 1 : options.Iterations ?? Tuning.Iterations;
        ToleranceMetres = options.ToleranceMetres ?? Tuning.ToleranceMetres;
        window = new WindowFrame[Math.Min(MaxIterations + overlap.GuidesAhead, Math.Max(options.Extent.Guides, 1)) + 1];
        for (int index = 0; index < window.Length; index++)
        {
            window[index] = new WindowFrame(layout, backend, MaxIterations, options.GuidePixelBytes);
        }

        waveEnds = new Fence[window.Length];
        loader = new PhotonLoader(layout, backend);
        var weights = new DeviceWeights(backend, options.NetworkWeights);
        AlignedVolume firstVolume = Volume(layout.Histograms);
        makers = new MapMaker[overlap.Maps];
        for (int index = 0; index < makers.Length; index++)
        {
            makers[index] = new MapMaker(layout, options, backend, index == 0 ? firstVolume : Volume(layout.Histograms), weights);
        }

        if (MaxIterations > 1)
        {
            // Without work ahead, no coarse pass falls between a map's start and its end.
            coarse = new CoarsePass(layout, options, backend, overlap.WorksAhead ? Volume(layout.Coarse) : firstVolume);
        }

        mapChanges = GC.AllocateArray<float>(MaxIterations, pinned: true);
        judgedChanges = GC.AllocateArray<float>(MaxIterations, pinned: true);
        Reset(0);

        AlignedVolume Volume(CellGrid finestGrid) => new(layout, backend, options.Ablation, finestGrid);
    }

    public int DelayGuides => MaxIterations;

    public int MaxIterations { get; }

    public double ToleranceMetres { get; }

    public bool HasMap => HasInputFor(nextMap);

    public bool HasRoomAhead => !ended && guides <= (nextMap / options.Rate) + MaxIterations + overlap.GuidesAhead;

    public ReadOnlySpan<float> LastChangesMetres => mapChanges.AsSpan(0, changeCount);

    public (int Start, int End) Context(int start, int end) => (start - MaxIterations, end + MaxIterations);

    public void Reset(long firstGuide)
    {
        if (guides > 0)
        {
            backend.Enter(Track.Caller);
            backend.Wait();
        }

        (this.firstGuide, guides, wave, ended, changeCount) = (firstGuide, 0, 0, false, 0);
        nextMap = nextToStart = Math.Max(options.OutputGuides.Start - firstGuide, 0) * options.Rate;
    }

    public void Add(Arrival arrival)
    {
        WindowFrame frame = Frame(guides);
        backend.Enter(Track.Caller);
        backend.Label(firstGuide + guides, 0);
        if (guides >= window.Length)
        {
            // The guide that was here may have had no map, and then nothing has yet waited for the last wave that read it.
            backend.After(WaveEnd(guides - window.Length + MaxIterations));
        }

        frame.Clear();
        Fence motion = arrival.Guide is null ? default : AddGuide(frame, arrival.Guide);
        backend.Enter(Track.Caller);
        loader.Load(arrival.Slices, frame.Before);
        ended = arrival.Guide is null;
        if (!ended)
        {
            backend.Enter(Track.Coarse);
            backend.After(motion);
            AdvanceWave(guides++);
        }

        StartMapsAhead();
    }

    public DepthMapInfo Produce(float* depthMetres, float* confidence, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        if (nextToStart == nextMap)
        {
            StartMap();
        }

        long guide = nextMap / options.Rate;
        WindowFrame frame = Frame(guide);
        MapMaker maker = EnterTrackOf(nextMap);
        backend.Label(firstGuide + guide, 0);
        maker.Finish(depthMetres, confidence);
        changeCount = DownloadChanges(frame, mapChanges);
        backend.Signal();
        var info = new DepthMapInfo
        {
            Index = (firstGuide * options.Rate) + nextMap++,
            TimeSeconds = maker.TimeSeconds,
            Iterations = frame.CoarsePasses + 1,
            PhotonFrames = maker.PhotonFrames,
        };
        StartMapsAhead();
        backend.WaitForSignal();
        return info with { ChangeMetres = ToMetres(mapChanges.AsSpan(0, changeCount)) };
    }

    /// <summary>The back end owns all the memory.</summary>
    public void Dispose()
    {
    }

    private WindowFrame Frame(long guide) => window[guide % window.Length];

    /// <summary>If a later wave has taken its place, that one's end serves as well.</summary>
    private ref Fence WaveEnd(long number) => ref waveEnds[number % waveEnds.Length];

    private bool HasInputFor(long map)
    {
        long guide = map / options.Rate;
        bool hasInput = ended ? map <= (guides - 1) * options.Rate : guide + MaxIterations < guides;
        return hasInput && firstGuide + guide < options.OutputGuides.End;
    }

    /// <summary>Returns the point at which its grids and its flow are done. They run while the caller bins the photons.</summary>
    private Fence AddGuide(WindowFrame frame, GuideSlot slot)
    {
        frame.Guide.Store(slot);
        backend.Enter(Track.Motion);
        frame.Guide.FillGrids();
        if (guides > 0)
        {
            frame.LinkTo(Frame(guides - 1), findsMotion);
        }

        return backend.Mark();
    }

    private MapMaker EnterTrackOf(long map)
    {
        int turn = (int)(map % makers.Length);
        backend.Enter(Track.Map + turn);
        return makers[turn];
    }

    private void StartMapsAhead()
    {
        while (overlap.WorksAhead && nextToStart < nextMap + makers.Length && HasInputFor(nextToStart))
        {
            StartMap();
        }
    }

    private void StartMap()
    {
        (long guide, long step) = Math.DivRem(nextToStart, options.Rate);
        backend.Enter(Track.Coarse);
        AdvanceWave(guide + MaxIterations);
        MapMaker maker = EnterTrackOf(nextToStart++);
        backend.After(WaveEnd(guide + MaxIterations));
        backend.Label(firstGuide + guide, MaxIterations);
        maker.Start(Frame(guide), Frame(guide + 1), (double)step / options.Rate, isFirstGuide: guide == 0);
    }

    /// <summary>Runs the coarse passes that each guide up to the newest allows. After the end, guides are imagined.</summary>
    private void AdvanceWave(long newest)
    {
        for (; wave <= newest; wave++)
        {
            for (int pass = 1; pass < MaxIterations && guides > 1; pass++)
            {
                long guide = wave - pass;
                if (guide >= 0 && guide < guides)
                {
                    backend.Label(firstGuide + guide, pass);
                    RunCoarsePass(guide, pass);
                    if (guide > 0)
                    {
                        UpdateRangeMotion(Frame(guide - 1), Frame(guide), pass);
                    }
                }
            }

            WaveEnd(wave) = backend.Mark();
        }
    }

    private void RunCoarsePass(long guide, int pass)
    {
        WindowFrame frame = Frame(guide);
        frame.Settled = frame.Settled || !coarse!.TryRun(frame, Frame(guide + 1).Before, isFirstGuide: guide == 0, pass);

        // After the last coarse pass there is nothing to decide, and so no reason to wait for the device.
        if (!frame.Settled && pass > 1 && pass < MaxIterations - 1)
        {
            int count = DownloadChanges(frame, judgedChanges);
            backend.Wait();
            frame.Settled = ToMetres(judgedChanges.AsSpan(0, count)) < ToleranceMetres;
        }
    }

    private void UpdateRangeMotion(WindowFrame earlier, WindowFrame later, int pass)
    {
        bool bothHaveDepth = earlier.CoarsePasses > 0 && later.CoarsePasses > 0;
        if (bothHaveDepth && Math.Max(earlier.CoarsePasses, later.CoarsePasses) >= pass)
        {
            later.UpdateRangeMotion(earlier, overRelax: (options.Ablation & Ablation.OverRelaxation) == 0);
        }
    }

    /// <summary>Returns how many changes the frame has. They are in the pinned array, in bins, after the next wait.</summary>
    private int DownloadChanges(WindowFrame frame, float[] pinned)
    {
        int count = Math.Max(frame.CoarsePasses - 1, 0);
        if (count > 0)
        {
            fixed (float* host = pinned)
            {
                backend.Download(host, frame.Changes, sizeof(float) * count);
            }
        }

        return count;
    }

    /// <summary>Turns changes from bins into metres, and returns the last, or NaN.</summary>
    private double ToMetres(Span<float> changes)
    {
        foreach (ref float change in changes)
        {
            change *= (float)layout.Bins.WidthMetres;
        }

        return changes.IsEmpty ? double.NaN : changes[^1];
    }
}
