namespace SpadFast.Engine.Streaming;

/// <summary>How a stream keeps up with the other one.</summary>
internal enum StreamPace
{
    Flowing,

    /// <summary>The other stream's queue is full, and only a frame of this one can make room. The stall timeout is running.</summary>
    Awaited,

    /// <summary>The timeout has passed. Nothing waits for this stream until it sends a frame that is not late.</summary>
    Stalled,
}

/// <summary>Follows one stream's time stamps, and counts what becomes of its frames.</summary>
internal sealed class StreamClock(double spacingSeconds)
{
    private long accepted, late, repeated, dropped, missing, unused;
    private long awaitedSinceMilliseconds;

    /// <summary>The latest frame that came in order, dropped or not.</summary>
    public double LastSeconds { get; private set; } = double.NegativeInfinity;

    /// <summary>No more frames are awaited up to this time, because the other stream has passed it.</summary>
    public double GivenUpSeconds { get; private set; } = double.NegativeInfinity;

    public StreamPace Pace { get; private set; }

    public StreamCounters Counters =>
        new() { Accepted = accepted, Late = late, Repeated = repeated, Dropped = dropped, Missing = missing, Unused = unused };

    public static bool HasPassed(TimeSpan timeout, long sinceMilliseconds) =>
        timeout != Timeout.InfiniteTimeSpan && Environment.TickCount64 - sinceMilliseconds >= timeout.TotalMilliseconds;

    /// <summary>Whether the next frame is due clearly after this time.</summary>
    public bool NextIsAfter(double timeSeconds) => LastSeconds + (0.75 * spacingSeconds) > timeSeconds;

    public PushStatus Judge(double timeSeconds, double closedSeconds) =>
        timeSeconds == LastSeconds ? PushStatus.Repeated
        : timeSeconds < Math.Max(LastSeconds, closedSeconds) ? PushStatus.Late
        : PushStatus.Accepted;

    public PushStatus Count(PushStatus status, double timeSeconds)
    {
        accepted += status == PushStatus.Accepted ? 1 : 0;
        late += status == PushStatus.Late ? 1 : 0;
        repeated += status == PushStatus.Repeated ? 1 : 0;
        dropped += status == PushStatus.Dropped ? 1 : 0;
        if (timeSeconds > LastSeconds)
        {
            double spacings = double.IsFinite(LastSeconds) ? (timeSeconds - LastSeconds) / spacingSeconds : 0;
            missing += (long)Math.Clamp(Math.Ceiling(spacings - 1.5), 0, 1e15);
            LastSeconds = timeSeconds;
            Pace = Pace == StreamPace.Stalled && status != PushStatus.Late ? StreamPace.Flowing : Pace;
        }

        return status;
    }

    /// <summary>Notes that the other stream is held up by this one, which stalls if that has lasted for the timeout.</summary>
    public void Await(TimeSpan timeout)
    {
        if (Pace == StreamPace.Flowing)
        {
            (Pace, awaitedSinceMilliseconds) = (StreamPace.Awaited, Environment.TickCount64);
        }

        Pace = HasPassed(timeout, awaitedSinceMilliseconds) ? StreamPace.Stalled : Pace;
    }

    /// <summary>Notes that the other stream is not held up by this one. A stall lasts, so that it is waited for only once.</summary>
    public void StopAwaiting() => Pace = Pace == StreamPace.Awaited ? StreamPace.Flowing : Pace;

    public void CountUnused(int frames) => unused += frames;

    public void GiveUpUntil(double timeSeconds) => GivenUpSeconds = Math.Max(GivenUpSeconds, timeSeconds);

    public void Reset()
    {
        accepted = late = repeated = dropped = missing = unused = 0;
        LastSeconds = GivenUpSeconds = double.NegativeInfinity;
        Pace = StreamPace.Flowing;
    }
}
