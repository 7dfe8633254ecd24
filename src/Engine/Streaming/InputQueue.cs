using SpadFast.Engine.Sizes;

namespace SpadFast.Engine.Streaming;

/// <summary>Joins the photon stream and the guide stream into arrivals. It is bounded, and safe for any threads.</summary>
/// <remarks>Times in here are true ones: a photon frame's stamp has had the sensor's lag added.</remarks>
internal sealed partial class InputQueue : IDisposable
{
    /// <summary>Waits poll for cancellation, because registering a callback would allocate.</summary>
    private const int PollMilliseconds = 20;

    /// <summary>Guards every field. No frame is copied while it is held.</summary>
    private readonly object gate = new();
    private readonly Layout layout;
    private readonly EngineOptions options;
    private readonly double lagSeconds;
    private readonly StreamClock photonClock, guideClock;
    private readonly SliceQueue slices;
    private readonly GuideSlot[] allGuides;
    private readonly Stack<GuideSlot> freeGuides;
    private readonly Queue<GuideSlot> guides;
    private double takenSeconds = double.NegativeInfinity;
    private long epoch, maps;
    private int receivers, lastReceiverThread;
    private bool flushed, ended, closed;

    public InputQueue(Layout layout, EngineOptions options)
    {
        (this.layout, this.options) = (layout, options);
        SensorDescription sensor = layout.Sensor;
        lagSeconds = sensor.PhotonLagPeriods * sensor.GuidePeriodSeconds;
        photonClock = new StreamClock(sensor.GuidePeriodSeconds / sensor.FramesPerGuide);
        guideClock = new StreamClock(sensor.GuidePeriodSeconds);
        slices = new SliceQueue(layout, PhotonPeriods(sensor, options), photonClock);
        allGuides = new GuideSlot[GuideSlots(sensor, options)];
        for (int index = 0; index < allGuides.Length; index++)
        {
            allGuides[index] = new GuideSlot(layout.GuidePixels);
        }

        freeGuides = new Stack<GuideSlot>(allGuides);
        guides = new Queue<GuideSlot>(allGuides.Length);
    }

    /// <summary>What stands between the queue and its next arrival.</summary>
    private enum QueueState
    {
        AwaitingGuide,

        /// <summary>The photons up to the oldest guide, or after a flush the frame that is still being copied.</summary>
        AwaitingPhotons,

        /// <summary>Nothing: the arrival waits for a receiver.</summary>
        Ready,

        /// <summary>The last arrival has been taken.</summary>
        Ended,
    }

    /// <summary>Counts the resets.</summary>
    public long Epoch => Volatile.Read(ref epoch);

    public EngineCounters Counters
    {
        get
        {
            lock (gate)
            {
                return new EngineCounters { Photons = photonClock.Counters, Guides = guideClock.Counters, Maps = maps };
            }
        }
    }

    private QueueState State =>
        ended ? QueueState.Ended
        : flushed ? (slices.IsFilling ? QueueState.AwaitingPhotons : QueueState.Ready)
        : guides.Count == 0 ? QueueState.AwaitingGuide
        : PhotonsReach(guides.Peek().TimeSeconds) ? QueueState.Ready
        : QueueState.AwaitingPhotons;

    /// <summary>Photons that were taken later than their stamps say come early, and queue until their guide is there.</summary>
    public static int PhotonPeriods(SensorDescription sensor, EngineOptions options) =>
        options.QueueGuides + (int)Math.Ceiling(Math.Max(sensor.PhotonLagPeriods, 0));

    /// <summary>Photons that were taken earlier than their stamps say come late, and guides queue until they are there.</summary>
    public static int GuideSlots(SensorDescription sensor, EngineOptions options) =>
        options.QueueGuides + (int)Math.Ceiling(Math.Max(-sensor.PhotonLagPeriods, 0));

    /// <summary>Fills the arrival, which must be released. A stream that was reset since that epoch gives nothing.</summary>
    public ReceiveStatus TryTake(Arrival arrival, long expectedEpoch)
    {
        lock (gate)
        {
            if (epoch != expectedEpoch || State != QueueState.Ready)
            {
                return epoch == expectedEpoch && ended ? ReceiveStatus.Ended : ReceiveStatus.NeedsInput;
            }

            DiscardFarSlices();
            ended = guides.Count == 0;
            arrival.Guide = ended ? null : guides.Dequeue();
            takenSeconds = arrival.Guide?.TimeSeconds ?? double.PositiveInfinity;
            slices.TakeUntil(takenSeconds, arrival.Slices);
            return ReceiveStatus.Map;
        }
    }

    public void Release(Arrival arrival)
    {
        lock (gate)
        {
            slices.Release(arrival.Slices);
            if (arrival.Guide is not null)
            {
                freeGuides.Push(arrival.Guide);
            }

            arrival.Guide = null;
            Monitor.PulseAll(gate);
        }
    }

    /// <summary>Waits for an arrival or the end, until <see cref="Environment.TickCount64"/> passes the deadline.</summary>
    public bool WaitForArrival(long deadlineMilliseconds, CancellationToken cancellation)
    {
        lock (gate)
        {
            while (State is QueueState.AwaitingGuide or QueueState.AwaitingPhotons)
            {
                ObjectDisposedException.ThrowIf(closed, this);
                cancellation.ThrowIfCancellationRequested();
                long left = deadlineMilliseconds - Environment.TickCount64;
                if (left <= 0)
                {
                    return false;
                }

                Monitor.Wait(gate, (int)Math.Min(left, cancellation.CanBeCanceled ? PollMilliseconds : int.MaxValue));
            }

            return true;
        }
    }

    /// <summary>Notes that this thread enters (+1) or leaves (-1) a receive.</summary>
    public void NoteReceiver(int change)
    {
        lock (gate)
        {
            (receivers, lastReceiverThread) = (receivers + change, Environment.CurrentManagedThreadId);
        }
    }

    /// <summary>Counts a map, unless its stream has been reset.</summary>
    public bool CountMap(long expectedEpoch)
    {
        lock (gate)
        {
            maps += epoch == expectedEpoch ? 1 : 0;
            return epoch == expectedEpoch;
        }
    }

    public void Flush()
    {
        lock (gate)
        {
            ObjectDisposedException.ThrowIf(closed, this);
            flushed = true;
            slices.Close();
            Monitor.PulseAll(gate);
        }
    }

    public void Reset()
    {
        lock (gate)
        {
            ObjectDisposedException.ThrowIf(closed, this);
            Volatile.Write(ref epoch, epoch + 1);
            (flushed, ended, maps, takenSeconds) = (false, false, 0, double.NegativeInfinity);
            photonClock.Reset();
            guideClock.Reset();
            slices.Clear();
            while (guides.TryDequeue(out GuideSlot? slot))
            {
                freeGuides.Push(slot);
            }

            Monitor.PulseAll(gate);
        }
    }

    /// <summary>Makes every waiting and later call throw.</summary>
    public void Close()
    {
        lock (gate)
        {
            closed = true;
            Monitor.PulseAll(gate);
        }
    }

    /// <summary>Call it after <see cref="Close"/>, once no arrival is held. It waits for the copies that are under way.</summary>
    public void Dispose()
    {
        lock (photonPusher)
        {
            slices.Dispose();
        }

        lock (guidePusher)
        {
            Array.ForEach(allGuides, slot => slot.Dispose());
        }
    }

    private bool PhotonsReach(double timeSeconds)
    {
        bool passed = photonClock.LastSeconds >= timeSeconds - layout.InstantSeconds;
        return slices.IsClosedUntil(timeSeconds) && (passed || photonClock.GivenUpSeconds >= timeSeconds);
    }

    /// <summary>Frees the slices that the next arrival is sure not to take.</summary>
    private void DiscardFarSlices()
    {
        double periodSeconds = layout.Sensor.GuidePeriodSeconds;
        double noGuideBeforeSeconds = flushed ? double.PositiveInfinity : guideClock.GivenUpSeconds;
        double nextGuideSeconds = guides.Count > 0 ? guides.Peek().TimeSeconds : noGuideBeforeSeconds;
        slices.DiscardOutside(
            double.IsFinite(takenSeconds) ? double.NegativeInfinity : nextGuideSeconds - periodSeconds,
            flushed && guides.Count == 0 ? takenSeconds + periodSeconds : double.PositiveInfinity);
        slices.ShortenUntil(nextGuideSeconds);
    }

    /// <summary>Wakes the receivers if an arrival has become ready. Only news is told, or blocked pushers would wake each other.</summary>
    private void AnnounceSince(QueueState before)
    {
        if (before != QueueState.Ready && State == QueueState.Ready)
        {
            Monitor.PulseAll(gate);
        }
    }
}
