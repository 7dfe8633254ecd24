using SpadFast.Engine.Cpu;
using SpadFast.Engine.Operations;

namespace SpadFast.Benchmarks.Cores;

/// <summary>
/// A model of <see cref="Crew"/> on any number of cores: a free thread leads a track that is ready, or else helps with a leader's
/// items. An item takes as long as it did on one core, so shared caches, memory bandwidth and a falling clock are left out.
/// </summary>
internal sealed class CrewModel(List<Step>[] steps, int cores)
{
    /// <summary>Assumed: for a sleeper to start, for a leader to see its job end, and for a spinning thread to see work.</summary>
    public const double WakeSeconds = 50e-6, BarrierSeconds = 2e-6, PollSeconds = 1e-6;

    private readonly TrackState[] tracks = [.. steps.Select(list => new TrackState(list))];
    private readonly TrackState[] led = new TrackState[cores];
    private readonly double[] idleSeconds = new double[cores];

    private TrackState Caller => tracks[(int)Track.Caller];

    /// <summary>The time until every track has ended.</summary>
    public double Seconds()
    {
        var threads = new PriorityQueue<int, double>(Enumerable.Range(0, cores).Select(thread => (thread, 0.0)));
        double now = 0;
        while (Array.Exists(tracks, track => !track.HasEnded) && threads.TryDequeue(out int thread, out now))
        {
            threads.Enqueue(thread, now + (led[thread] is null ? Seek(thread, now) : Lead(thread, now)));
        }

        return now;
    }

    private bool IsReady(TrackState track) =>
        !track.HasLeader && !track.HasEnded && tracks[(int)track.Step.After.Track].Done >= track.Step.After.Position;

    /// <summary>Returns how long the thread is busy with what it found. Only thread 0 leads the caller's track.</summary>
    private double Seek(int thread, double now)
    {
        TrackState toLead = thread == 0 && IsReady(Caller) ? Caller : Array.FindLast(tracks, track => track != Caller && IsReady(track));
        TrackState toHelp = Array.FindLast(tracks, track => track.HasItems);
        if (toLead is null && toHelp is null)
        {
            idleSeconds[thread] += PollSeconds;
            return PollSeconds;
        }

        bool asleep = idleSeconds[thread] > Crew.SpinSeconds;
        idleSeconds[thread] = 0;
        if (asleep)
        {
            return WakeSeconds;
        }

        led[thread] = toLead;
        return toLead is null ? toHelp.TakeItem(now) : toLead.Start();
    }

    private double Lead(int thread, double now)
    {
        TrackState track = led[thread];
        track.IsShared = true;
        if (track.HasItems)
        {
            return track.TakeItem(now);
        }

        if (track.JobEnd > now + 1e-12)
        {
            return track.JobEnd - now + BarrierSeconds;
        }

        track.Finish();
        bool goesOn = IsReady(track) && (thread != 0 || track == Caller || !IsReady(Caller));
        led[thread] = goesOn ? track : null;
        return goesOn ? track.Start() : 0;
    }

    private sealed class TrackState(List<Step> steps)
    {
        private int taken;

        public int Done { get; private set; }

        public bool HasLeader { get; private set; }

        /// <summary>Whether the leader is past the step's lone part.</summary>
        public bool IsShared { get; set; }

        /// <summary>When the last of the items that were taken ends.</summary>
        public double JobEnd { get; private set; }

        public Step Step => steps[Done];

        public bool HasEnded => Done == steps.Count;

        public bool HasItems => IsShared && taken < Step.ItemSeconds.Length;

        public double Start()
        {
            HasLeader = true;
            return Step.AloneSeconds;
        }

        public double TakeItem(double now)
        {
            double seconds = Step.ItemSeconds[taken++];
            JobEnd = Math.Max(JobEnd, now + seconds);
            return seconds;
        }

        public void Finish() => (Done, HasLeader, IsShared, taken) = (Done + 1, false, false, 0);
    }
}
