using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;
using SpadFast.Engine.Operations;

namespace SpadFast.Engine.Cpu;

/// <summary>
/// The threads of a CPU back end. Thread 0 is the caller, which works while it waits. A free thread leads a track that nobody
/// leads, which costs no barrier, or else helps with a leader's items. Only as many sleepers are woken as there is work for.
/// </summary>
internal sealed class Crew : IDisposable
{
    /// <summary>A wake costs its sender microseconds. So each thread wakes only this many, and those wake more if work remains.</summary>
    public const int WakesAtOnce = 2;

    /// <summary>Operations follow each other within microseconds, and a sleeper takes tens of them to wake.</summary>
    public const double SpinSeconds = 100e-6;

    private static readonly long SpinTicks = (long)(SpinSeconds * Stopwatch.Frequency);

    private readonly Member[] members;
    private readonly List<Thread> workers = [];

    /// <summary>By <see cref="Track"/>. The one that the caller waits for is served first, and then those nearest to a map.</summary>
    private readonly CpuTrack[] tracks = new CpuTrack[(int)Track.SecondMap + 1];

    /// <summary>Seekers are looking for work, or have been woken to.</summary>
    private int seekers, sleepers;
    private long wakes;
    private SharedFence awaited;
    private volatile bool stopping;
    private volatile ExceptionDispatchInfo? failure;

    /// <param name="threads">The caller included.</param>
    /// <param name="profiler">Takes each operation's time.</param>
    /// <param name="log">Takes each item's time. It needs a crew of one.</param>
    public Crew(int threads, Profiler? profiler = null, JobLog? log = null)
    {
        (Profiler, Tracer, Log) = (profiler, profiler is { KeepsSpans: true } ? profiler : null, log);
        members = new Member[threads];
        for (int thread = 0; thread < threads; thread++)
        {
            members[thread] = new Member();
        }

        for (int track = 0; track < tracks.Length; track++)
        {
            tracks[track] = new CpuTrack(this, (Track)track);
        }

        for (int index = 1; index < threads; index++)
        {
            int thread = index;
            workers.Add(new Thread(() => Work(thread)) { IsBackground = true, Name = "SpadFast worker" });
            workers[^1].Start();
        }
    }

    public int Threads => members.Length;

    public Profiler? Profiler { get; }

    /// <summary>The profiler, if it keeps spans.</summary>
    public Profiler? Tracer { get; }

    public JobLog? Log { get; }

    /// <summary>How often a sleeper has been woken.</summary>
    public long Wakes => Volatile.Read(ref wakes);

    public int Sleepers => Volatile.Read(ref sleepers);

    /// <summary>Whether calls that are still queued are to be passed over. After a failure, their inputs cannot be trusted.</summary>
    public bool SkipsCalls => stopping || failure is not null;

    public CpuTrack this[Track track] => tracks[(int)track];

    public NativeBuffer Scratch(int thread) => members[thread].Scratch;

    public bool HasReached(Fence fence) => this[fence.Track].Done >= fence.Position;

    /// <summary>Makes the caller work until the fence is reached. Then it throws what any track's call has thrown.</summary>
    public void WorkUntil(Fence fence)
    {
        if (!HasReached(fence))
        {
            awaited.Value = fence;
            Work(0);
            Recruit();
        }

        if (failure is not null)
        {
            // No call may still be writing to the caller's buffers once it has left.
            Finish();
        }
    }

    /// <summary>Lets the caller work until every track is empty.</summary>
    public void Finish()
    {
        foreach (CpuTrack track in tracks)
        {
            awaited.Value = track.End;
            Work(0);
        }

        failure?.Throw();
    }

    /// <summary>Whether this thread has something better to do than the crew's work.</summary>
    public bool IsReleased(int thread) => thread == 0 ? HasReached(awaited.Value) : stopping;

    public void Fail(Exception exception) => Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(exception), null);

    /// <summary>Wakes sleepers for the work that the seekers cannot cover. Call it after an interlocked write that made work.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Recruit()
    {
        if (Sleepers == 0)
        {
            return;
        }

        if (IsReleased(0))
        {
            Wake(members[0]);
        }

        int wanted = Math.Min(Vacancies() - Volatile.Read(ref seekers), WakesAtOnce);
        for (int thread = 0; thread < members.Length && wanted > 0; thread++)
        {
            wanted -= Wake(members[thread]) ? 1 : 0;
        }
    }

    /// <summary>Waits for the calls that are running, and drops those that are queued.</summary>
    public void Dispose()
    {
        stopping = true;
        Interlocked.MemoryBarrier();
        Array.ForEach(members, member => Wake(member));
        workers.ForEach(worker => worker.Join());
        Array.ForEach(members, member => member.Scratch.Dispose());
        Array.ForEach(tracks, track => track.Dispose());
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Work(int thread)
    {
        while (!IsReleased(thread))
        {
            if (!TryWork(thread))
            {
                Seek(thread);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryWork(int thread)
    {
        CpuTrack urgent = this[awaited.Value.Track];
        if (urgent.TryLead(thread))
        {
            return true;
        }

        for (int track = tracks.Length - 1; track >= 0; track--)
        {
            if (tracks[track].TryLead(thread))
            {
                return true;
            }
        }

        if (urgent.Pool.TryHelp(thread))
        {
            return true;
        }

        for (int track = tracks.Length - 1; track >= 0; track--)
        {
            if (tracks[track].Pool.TryHelp(thread))
            {
                return true;
            }
        }

        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Vacancies()
    {
        int vacancies = 0;
        foreach (CpuTrack track in tracks)
        {
            vacancies += track.Pool.Vacancies + (track.NeedsLeader ? 1 : 0);
        }

        return vacancies;
    }

    /// <summary>Returns when there may be work, or the thread is released. It spins for a while, and then sleeps.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Seek(int thread)
    {
        Interlocked.Increment(ref seekers);
        for (long deadline = Stopwatch.GetTimestamp() + SpinTicks; Vacancies() == 0 && !IsReleased(thread); Thread.SpinWait(2))
        {
            if (Stopwatch.GetTimestamp() > deadline)
            {
                Sleep(thread);
                deadline = Stopwatch.GetTimestamp() + SpinTicks;
            }
        }

        Interlocked.Decrement(ref seekers);
    }

    private void Sleep(int thread)
    {
        Member member = members[thread];
        lock (member)
        {
            member.Asleep = true;
            Interlocked.Increment(ref sleepers);
            Interlocked.Decrement(ref seekers);

            // Work that came just before this thread counted as a sleeper has woken nobody.
            if (Vacancies() > 0 || IsReleased(thread))
            {
                Wake(member);
            }

            while (member.Asleep)
            {
                Monitor.Wait(member);
            }
        }
    }

    private bool Wake(Member member)
    {
        if (!member.Asleep)
        {
            return false;
        }

        lock (member)
        {
            if (!member.Asleep)
            {
                return false;
            }

            member.Asleep = false;
            Interlocked.Increment(ref seekers);
            Interlocked.Decrement(ref sleepers);
            Interlocked.Increment(ref wakes);
            Monitor.Pulse(member);
            return true;
        }
    }

    private sealed class Member
    {
        /// <summary>Written only while the member is locked.</summary>
        public volatile bool Asleep;

        public NativeBuffer Scratch { get; } = new();
    }
}
