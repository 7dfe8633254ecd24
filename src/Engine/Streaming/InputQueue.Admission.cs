using System.Diagnostics;

namespace SpadFast.Engine.Streaming;

/// <summary>Decides whether a frame gets in, and what happens while its queue is full. The gate is held throughout.</summary>
internal sealed partial class InputQueue
{
    /// <summary>Whether an arrival is ready, but the only thread that could be expected to take it is this one.</summary>
    private bool NobodyElseReceives =>
        State == QueueState.Ready && receivers == 0
            && (lastReceiverThread == 0 || lastReceiverThread == Environment.CurrentManagedThreadId);

    private void CheckNotClosed(CancellationToken cancellation)
    {
        ObjectDisposedException.ThrowIf(closed, this);
        cancellation.ThrowIfCancellationRequested();
    }

    /// <summary>Judges a frame's time, and waits for room if the policy says so. A frame that is refused is counted here.</summary>
    private PushStatus Admit(StreamClock clock, double timeSeconds, ref Push push)
    {
        for (long? blockedSinceMilliseconds = null; ;)
        {
            ObjectDisposedException.ThrowIf(closed, this);
            if (epoch != push.Epoch)
            {
                return PushStatus.Dropped;
            }

            QueueState before = State;
            PushStatus status = flushed ? PushStatus.Dropped : clock.Judge(timeSeconds, takenSeconds - layout.InstantSeconds);
            bool blocked = status == PushStatus.Accepted && !MakeRoom(clock, timeSeconds);
            if (blocked && !MayWait(blockedSinceMilliseconds ??= Environment.TickCount64))
            {
                (status, blocked) = (PushStatus.Dropped, false);
            }

            if (status != PushStatus.Accepted)
            {
                clock.Count(status, timeSeconds);
            }

            AnnounceSince(before);
            if (!blocked)
            {
                return status;
            }

            long waitStartTicks = Stopwatch.GetTimestamp();
            Monitor.Wait(gate, PollMilliseconds);
            push.StartTicks += Stopwatch.GetTimestamp() - waitStartTicks;
            CheckNotClosed(push.Cancellation);
        }
    }

    /// <summary>Whether there is room for the frame, once all that can be given up has been.</summary>
    private bool MakeRoom(StreamClock clock, double timeSeconds)
    {
        bool photons = clock == photonClock;
        StreamClock other = photons ? guideClock : photonClock;
        if (options.InTimeOrder)
        {
            NoteOrder(photons, timeSeconds);
        }

        bool full = photons ? !slices.HasRoom(timeSeconds) : freeGuides.Count == 0;
        bool heldByOther = full && State == (photons ? QueueState.AwaitingGuide : QueueState.AwaitingPhotons);
        if (heldByOther)
        {
            other.Await(options.StallTimeout);
        }
        else
        {
            other.StopAwaiting();
        }

        if (!full)
        {
            return true;
        }

        if (heldByOther && other.Pace == StreamPace.Stalled)
        {
            if (photons)
            {
                guideClock.GiveUpUntil(timeSeconds);
            }
            else
            {
                GiveUpOnPhotons();
            }
        }

        DiscardFarSlices();
        return photons && slices.HasRoom(timeSeconds);
    }

    /// <summary>Whether a push that has found no room since that time goes on waiting. If not, its frame is dropped.</summary>
    private bool MayWait(long blockedSinceMilliseconds)
    {
        if (options.Overflow == OverflowPolicy.Drop)
        {
            return false;
        }

        if (!NobodyElseReceives || !StreamClock.HasPassed(options.StallTimeout, blockedSinceMilliseconds))
        {
            return true;
        }

        // A host that receives on this thread was held up by the silent array, and can make room once it is back.
        bool heldByArray = photonClock.Pace == StreamPace.Stalled && lastReceiverThread != 0;
        return heldByArray
            ? false
            : throw new InvalidOperationException(
                "The queue is full and no other thread receives. Call Receive between pushes, or on a thread of its own.");
    }

    /// <summary>A frame proves that the other stream has no earlier time stamp to come. It may still have the same one.</summary>
    private void NoteOrder(bool photons, double timeSeconds)
    {
        double sameStampSeconds = photons ? timeSeconds - lagSeconds : timeSeconds + lagSeconds;
        double justBeforeSeconds = sameStampSeconds - (2 * layout.InstantSeconds);
        if (photons)
        {
            guideClock.GiveUpUntil(justBeforeSeconds);
            return;
        }

        photonClock.GiveUpUntil(photonClock.NextIsAfter(sameStampSeconds) ? sameStampSeconds : justBeforeSeconds);
        slices.CloseUntil(photonClock.GivenUpSeconds);
    }

    /// <summary>Lets the oldest guide go on with the photons that it has.</summary>
    private void GiveUpOnPhotons()
    {
        photonClock.GiveUpUntil(guides.Peek().TimeSeconds);
        slices.Close();
    }
}
