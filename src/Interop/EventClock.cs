using System.Diagnostics;

namespace SpadFast.Interop;

/// <summary>Times queued work with events, without making the host wait for it. Marks are read in the order they were made.</summary>
internal sealed class EventClock(CudaContext context, DeviceStream stream) : IDisposable
{
    private readonly Queue<nint> unread = [];
    private readonly Stack<nint> spare = [];

    /// <summary>The mark last read, from which the next is timed, or 0.</summary>
    private nint previous;
    private long startTicks;
    private double secondsSinceStart;

    /// <summary>Queues a mark. If all earlier ones have been read, the stream is taken to be idle, which sets the clock.</summary>
    public void Mark()
    {
        using CudaContext.Scope scope = context.Enter();
        if (!spare.TryPop(out nint mark))
        {
            context.Check(Driver.CreateEvent(timed: true, out mark), "create an event");
        }

        if (unread.Count == 0)
        {
            ReplacePrevious(0);
            (startTicks, secondsSinceStart) = (Stopwatch.GetTimestamp(), 0);
        }

        unread.Enqueue(mark);
        context.Check(Driver.RecordEvent(mark, stream.Handle), "record an event");
    }

    /// <summary>When the device passed the oldest unread mark, in <see cref="Stopwatch"/> ticks. It must have been waited for.</summary>
    public long ReadTicks()
    {
        using CudaContext.Scope scope = context.Enter();
        float milliseconds = 0;
        if (previous != 0)
        {
            context.Check(Driver.GetElapsed(previous, unread.Peek(), ref milliseconds), "read an event");
        }

        ReplacePrevious(unread.Dequeue());
        secondsSinceStart += 1e-3 * milliseconds;
        return startTicks + (long)(secondsSinceStart * Stopwatch.Frequency);
    }

    public void Dispose() => context.CleanUp(() =>
    {
        ReplacePrevious(0);
        while (unread.TryDequeue(out nint mark) || spare.TryPop(out mark))
        {
            Driver.DestroyEvent(mark);
        }
    });

    private void ReplacePrevious(nint mark)
    {
        if (previous != 0)
        {
            spare.Push(previous);
        }

        previous = mark;
    }
}
