using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace SpadFast.Engine.Streaming;

/// <summary>A push reserves room under the gate, copies without it, and commits. So no stream waits for the other's copy.</summary>
internal sealed partial class InputQueue
{
    /// <summary>Each keeps its stream's pushes in order, and its memory alive, while one copies.</summary>
    private readonly Lock photonPusher = new(), guidePusher = new();

    /// <summary>Pushes one frame for each time stamp.</summary>
    public PushStatus PushPhotons<T>(ReadOnlySpan<T> frames, ReadOnlySpan<double> stampsSeconds, CancellationToken cancellation)
        where T : unmanaged, INumberBase<T>
    {
        Push push = Begin(photonPusher, cancellation);
        try
        {
            PushStatus outcome = PushStatus.Accepted;
            int frameLength = frames.Length / Math.Max(stampsSeconds.Length, 1);
            for (int index = 0; index < stampsSeconds.Length; index++)
            {
                PushStatus status = PushFrame(frames.Slice(index * frameLength, frameLength), stampsSeconds[index] + lagSeconds, ref push);
                outcome = status == PushStatus.Accepted ? outcome : status;
            }

            Profile(push, frames);
            return outcome;
        }
        finally
        {
            photonPusher.Exit();
        }
    }

    /// <summary>Pushes a grey guide, or a colour one of three times the length.</summary>
    public PushStatus PushGuide<T>(ReadOnlySpan<T> values, double timeSeconds, CancellationToken cancellation)
        where T : unmanaged, INumberBase<T>
    {
        Push push = Begin(guidePusher, cancellation);
        try
        {
            GuideSlot slot;
            lock (gate)
            {
                if (Admit(guideClock, timeSeconds, ref push) is not PushStatus.Accepted and PushStatus refusal)
                {
                    return refusal;
                }

                slot = freeGuides.Pop();
            }

            bool filled = false, queued;
            try
            {
                slot.Fill(values);
                (slot.TimeSeconds, filled) = (timeSeconds, true);
                Profile(push, values);
            }
            finally
            {
                queued = CommitGuide(slot, wanted: filled, push);
            }

            return queued ? PushStatus.Accepted : PushStatus.Dropped;
        }
        finally
        {
            guidePusher.Exit();
        }
    }

    /// <summary>Takes the stream's turn, which the caller gives back unless this throws.</summary>
    private Push Begin(Lock pusher, CancellationToken cancellation)
    {
        long startEpoch;
        lock (gate)
        {
            CheckNotClosed(cancellation);
            startEpoch = !flushed
                ? epoch
                : throw new InvalidOperationException("The stream has been flushed. Reset the engine before pushing again.");
        }

        while (!pusher.TryEnter(PollMilliseconds))
        {
            cancellation.ThrowIfCancellationRequested();
        }

        return new Push(startEpoch, Stopwatch.GetTimestamp(), cancellation);
    }

    private PushStatus PushFrame<T>(ReadOnlySpan<T> frame, double timeSeconds, ref Push push)
        where T : unmanaged, INumberBase<T>
    {
        PhotonSlice slice;
        lock (gate)
        {
            if (Admit(photonClock, timeSeconds, ref push) is not PushStatus.Accepted and PushStatus refusal)
            {
                return refusal;
            }

            slice = slices.Reserve(timeSeconds);
        }

        bool filled = false, queued;
        try
        {
            slice.Add(frame, timeSeconds);
            filled = true;
        }
        finally
        {
            queued = CommitFrame(timeSeconds, wanted: filled, push);
        }

        return queued ? PushStatus.Accepted : PushStatus.Dropped;
    }

    private bool CommitFrame(double timeSeconds, bool wanted, in Push push)
    {
        lock (gate)
        {
            QueueState before = State;
            slices.Commit();
            wanted &= epoch == push.Epoch;
            if (wanted)
            {
                photonClock.Count(PushStatus.Accepted, timeSeconds);
            }

            AnnounceSince(before);
            return wanted;
        }
    }

    private bool CommitGuide(GuideSlot slot, bool wanted, in Push push)
    {
        lock (gate)
        {
            wanted &= epoch == push.Epoch;
            if (wanted)
            {
                guideClock.Count(flushed ? PushStatus.Dropped : PushStatus.Accepted, slot.TimeSeconds);
            }

            if (!wanted || flushed)
            {
                freeGuides.Push(slot);
                return false;
            }

            guides.Enqueue(slot);
            if (photonClock.Pace == StreamPace.Stalled && freeGuides.Count == 0)
            {
                // Now, so that there is room by the time the next guide comes.
                GiveUpOnPhotons();
            }

            Monitor.PulseAll(gate);
            return true;
        }
    }

    private void Profile<T>(in Push push, ReadOnlySpan<T> copied)
    {
        long guide = guideClock.Counters.Accepted;
        var span = new TraceSpan(Stage.Queue, guide, 0, Environment.CurrentManagedThreadId, push.StartTicks, Stopwatch.GetTimestamp());
        options.Profiler?.Add(span, bytes: 2.0 * copied.Length * Unsafe.SizeOf<T>());
    }

    /// <summary>One call of a push.</summary>
    /// <param name="Epoch">The stream that it was meant for.</param>
    /// <param name="StartTicks">Moved on by the time that it waits for room, which the profile leaves out.</param>
    /// <param name="Cancellation">Ends its waits.</param>
    private record struct Push(long Epoch, long StartTicks, CancellationToken Cancellation);
}
