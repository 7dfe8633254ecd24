using System.Diagnostics;
using SpadFast.Engine.Cpu;
using SpadFast.Engine.Hosting.Checks;
using SpadFast.Engine.Operations;

namespace SpadFast.Benchmarks.Cores;

/// <summary>One step of a track: it waits for the fence, works alone for a while, and then shares out its items.</summary>
/// <param name="After">Its position counts steps.</param>
/// <param name="AloneSeconds">What no other thread can help with.</param>
/// <param name="ItemSeconds">Each item's time.</param>
internal sealed record Step(Fence After, double AloneSeconds, double[] ItemSeconds);

/// <summary>Runs everything on one thread, cut up and ordered as for many, and notes each track's steps.</summary>
internal sealed unsafe class WorkRecorder(JobLog log) : InterceptingBackend(CpuBackend.Create(new Crew(1, log: log))), IBackend
{
    private Track track;
    private Fence signal;
    private long hostSinceTicks;

    /// <summary>By <see cref="Track"/>. The caller's also has the time between calls.</summary>
    public List<Step>[] Tracks { get; } = [.. Enum.GetValues<Track>().Select(_ => new List<Step>())];

    public override bool SharesHostMemory => true;

    public override bool WorksAhead => log.Threads > 1;

    public override bool OverlapsTracks => log.Threads > 1;

    public void Restart()
    {
        Array.ForEach(Tracks, steps => steps.Clear());
        (signal, hostSinceTicks) = (default, Stopwatch.GetTimestamp());
    }

    public override void Upload(void* target, void* hostSource, long bytes) => Record(() => Inner.Upload(target, hostSource, bytes));

    public override void Download(void* hostTarget, void* source, long bytes) => Record(() => Inner.Download(hostTarget, source, bytes));

    public override void Copy(void* target, void* source, long bytes) => Record(() => Inner.Copy(target, source, bytes));

    public void Enter(Track track) => this.track = OverlapsTracks ? track : Track.Caller;

    public Fence Mark() => End(track);

    public void After(Fence fence) => Hold(track, fence);

    public void Signal() => signal = Mark();

    public void WaitForSignal() => Hold(Track.Caller, signal);

    void IBackend.Wait()
    {
        foreach (Track awaited in track == Track.Caller ? Enum.GetValues<Track>() : [track])
        {
            Hold(Track.Caller, End(awaited));
        }
    }

    protected override void Intercept<T>(T operation, Action<IBackend, T> run) => Record(() => run(Inner, operation));

    private static double Seconds(long ticks) => (double)ticks / Stopwatch.Frequency;

    private Fence End(Track of) => new(of, Tracks[(int)of].Count);

    private void Hold(Track held, Fence fence) => Tracks[(int)held].Add(new Step(fence, 0, []));

    private void Record(Action call)
    {
        log.Moments.Clear();
        long ticks = Stopwatch.GetTimestamp();
        call();
        long endTicks = Stopwatch.GetTimestamp();

        // No track starts a call before the caller has issued it.
        Tracks[(int)Track.Caller].Add(new Step(default, Seconds(ticks - hostSinceTicks), []));
        Hold(track, End(Track.Caller));
        for (int moment = 0; moment < log.Moments.Count;)
        {
            double aloneSeconds = Seconds(log.Moments[moment].Ticks - ticks);
            List<double> itemSeconds = [];
            for (moment++; moment < log.Moments.Count && !log.Moments[moment].StartsJob; moment++)
            {
                itemSeconds.Add(Seconds(log.Moments[moment].Ticks - log.Moments[moment - 1].Ticks));
            }

            ticks = log.Moments[moment - 1].Ticks;
            Tracks[(int)track].Add(new Step(default, aloneSeconds, [.. itemSeconds]));
        }

        Tracks[(int)track].Add(new Step(default, Seconds(endTicks - ticks), []));
        hostSinceTicks = Stopwatch.GetTimestamp();
    }
}
