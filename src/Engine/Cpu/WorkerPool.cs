using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;

namespace SpadFast.Engine.Cpu;

/// <summary>
/// Runs the items of one job at a time, on the calling thread and on whoever of the <see cref="Crew"/> is free, with no
/// allocation. Each thread starts on the same range of every job, so the rows that it wrote are still in its cache. Then it
/// helps the others, so a worker that is busy or parked holds nobody up. Items never depend on who runs them.
/// </summary>
internal sealed unsafe class WorkerPool(Crew crew) : IDisposable
{
    private readonly WorkRange[] ranges = new WorkRange[crew.Threads];
    private delegate*<void*, int, NativeBuffer, void> body;
    private void* arguments;
    private int usedRanges, unfinished, vacancies;

    /// <summary>The number of the latest job, and of the latest that was seen to have no unclaimed item.</summary>
    private int postedJob, claimedJob;
    private ExceptionDispatchInfo? failure;

    /// <summary>The threads that a job should be cut for.</summary>
    public int Threads => crew.Log?.Threads ?? crew.Threads;

    /// <summary>Memory that the items of one operation share.</summary>
    public NativeBuffer Shared { get; } = new();

    /// <summary>What the helpers' trace spans are named after.</summary>
    public TraceSpan Label { get; set; }

    /// <summary>Which of the crew's threads calls <see cref="For"/>.</summary>
    public int Leader { get; set; }

    public bool HasItems => Volatile.Read(ref postedJob) != Volatile.Read(ref claimedJob);

    /// <summary>How many more threads the job could use.</summary>
    public int Vacancies => HasItems ? Math.Max(Volatile.Read(ref vacancies), 0) : 0;

    /// <summary>Calls the body for items 0 to count - 1, with the running thread's own scratch memory.</summary>
    public void For<TArguments>(int count, in TArguments shared, delegate*<in TArguments, int, NativeBuffer, void> item)
        where TArguments : unmanaged
    {
        fixed (TArguments* pinned = &shared)
        {
            Run(count, pinned, (delegate*<void*, int, NativeBuffer, void>)item);
        }
    }

    /// <summary>Runs items on another thread of the crew until none is unclaimed. False if the job needs no more threads.</summary>
    public bool TryHelp(int thread)
    {
        if (Vacancies == 0)
        {
            return false;
        }

        Interlocked.Decrement(ref vacancies);
        crew.Recruit();
        long startTicks = crew.Tracer is null ? 0 : Stopwatch.GetTimestamp();
        if (Drain(thread) is > 0 and int done)
        {
            int id = Environment.CurrentManagedThreadId;
            crew.Tracer?.Trace(Label with { Thread = id, StartTicks = startTicks, EndTicks = Stopwatch.GetTimestamp() });
            Interlocked.Add(ref unfinished, -done);
        }
        else
        {
            // The place that this thread took may already be one of the next job's.
            Interlocked.Increment(ref vacancies);
        }

        return true;
    }

    public void Dispose() => Shared.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Run(int count, void* shared, delegate*<void*, int, NativeBuffer, void> item)
    {
        int parts = Math.Min(count, ranges.Length);
        if (parts <= 1)
        {
            RunAlone(count, shared, item);
            return;
        }

        body = item;
        arguments = shared;
        (unfinished, usedRanges, vacancies) = (count, parts, parts - 1);
        for (int part = 0; part < parts; part++)
        {
            ranges[part].Set((int)((long)count * part / parts), (int)((long)count * (part + 1) / parts));
        }

        Interlocked.Increment(ref postedJob);
        crew.Recruit();
        Interlocked.Add(ref unfinished, -Drain(Leader));
        for (SpinWait wait = default; Volatile.Read(ref unfinished) > 0;)
        {
            wait.SpinOnce(sleep1Threshold: -1);
        }

        Interlocked.Exchange(ref failure, null)?.Throw();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void RunAlone(int count, void* shared, delegate*<void*, int, NativeBuffer, void> item)
    {
        NativeBuffer scratch = crew.Scratch(Leader);
        JobLog? log = crew.Log;
        log?.StartJob();
        for (int index = 0; index < count; index++)
        {
            item(shared, index, scratch);
            log?.EndItem();
        }
    }

    /// <summary>Returns how many items it ran. They keep the job unfinished, so the job's fields are safe to read after a claim.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Drain(int thread)
    {
        int job = Volatile.Read(ref postedJob), parts = Volatile.Read(ref usedRanges), done = 0;
        int own = thread * parts / ranges.Length;
        NativeBuffer scratch = crew.Scratch(thread);
        for (int turn = 0; turn < parts && Volatile.Read(ref claimedJob) != job; turn++)
        {
            // Odd ranges run backwards, so a pair of threads meets in the middle, and helps there.
            int part = (own + turn) % parts;
            while (ranges[part].TryTake(last: (part % 2 == 1) == (turn == 0), out int item))
            {
                done++;
                try
                {
                    body(arguments, item, scratch);
                }
                catch (Exception exception)
                {
                    failure = ExceptionDispatchInfo.Capture(exception);
                }
            }
        }

        Volatile.Write(ref claimedJob, job);
        return done;
    }
}
