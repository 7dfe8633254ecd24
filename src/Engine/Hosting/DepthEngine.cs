using System.Numerics;
using System.Runtime.InteropServices;
using SpadFast.Engine.Cpu;
using SpadFast.Engine.Hosting;
using SpadFast.Engine.Operations;
using SpadFast.Engine.Schedules;
using SpadFast.Engine.Sizes;
using SpadFast.Engine.Streaming;

namespace SpadFast.Engine;

/// <summary>
/// Turns photon frames and guide frames into depth maps. Pushes copy and queue; <see cref="Receive"/> starts the work. If later
/// frames are already waiting, the engine's threads go on with them after it has returned. Every member may be called from any thread.
/// </summary>
public sealed class DepthEngine : IDisposable
{
    /// <summary>Held by the thread that computes.</summary>
    private readonly Lock work = new();
    private readonly IBackend backend;
    private readonly InputQueue queue;
    private readonly Arrival arrival;
    private long epoch, firstGuide;
    private bool disposed;
    private Exception? failure;

    /// <summary>Checks the description, plans the memory and picks a back end. A job that cannot fit is refused.</summary>
    public DepthEngine(SensorDescription sensor, EngineOptions? options = null)
        : this(sensor, options, given: null)
    {
    }

    /// <summary>With a <paramref name="given"/> back end, the engine uses that one, and disposes it.</summary>
    internal DepthEngine(SensorDescription sensor, EngineOptions? options, IBackend? given)
    {
        options ??= new EngineOptions();
        Layout layout = CheckedLayout(Sensor = sensor, options);
        string reason = "it was given";
        backend = given ?? Choices.Backend(layout, options, out reason);
        (Backend, BackendReason) = (backend.Kind, reason);
        try
        {
            arrival = new Arrival(layout.PeriodSlices);
            queue = new InputQueue(layout, options);
            Schedule = Choices.Schedule(layout, options, backend);
        }
        catch
        {
            backend.Dispose();
            throw;
        }
    }

    /// <summary>Width of the CPU kernels' vectors on this machine.</summary>
    public static int VectorBits => CpuBackend.WidestBits;

    /// <summary>The sensor that the engine was made for.</summary>
    public SensorDescription Sensor { get; }

    /// <summary>The map of guide g can be received once guide g + DelayGuides and the photons up to it are in.</summary>
    public int DelayGuides => Schedule.DelayGuides;

    /// <summary>The back end in use: never <see cref="Backend.Auto"/>.</summary>
    public Backend Backend { get; }

    /// <summary>Why that back end was chosen.</summary>
    public string BackendReason { get; }

    /// <summary>Totals since the engine was made or last reset.</summary>
    public EngineCounters Counters => queue.Counters;

    internal ISchedule Schedule { get; }

    /// <summary>The most passes for one map, with the default filled in.</summary>
    internal int MaxIterations => Schedule.MaxIterations;

    /// <summary>The stopping rule's tolerance, with the default filled in.</summary>
    internal double ToleranceMetres => Schedule.ToleranceMetres;

    /// <summary>The changes that the stopping rule saw for the map last received.</summary>
    internal ReadOnlySpan<float> LastChangesMetres => Schedule.LastChangesMetres;

    /// <summary>The memory that an engine would set aside on each back end. It takes none, and opens no device.</summary>
    public static MemoryPlan PlanMemory(SensorDescription sensor, EngineOptions? options = null)
    {
        options ??= new EngineOptions();
        return new MemoryPlanner(CheckedLayout(sensor, options), options).Plan();
    }

    /// <summary>Queues binary frames, [frame, row, column], with the middle of each one's exposure.</summary>
    /// <returns>Accepted if all were, else the last other status.</returns>
    public PushStatus PushBinaryFrames(
        ReadOnlySpan<ushort> frames, ReadOnlySpan<double> timesSeconds, CancellationToken cancellation = default)
    {
        RequireFormat(PhotonFormat.Binary);
        long values = (long)timesSeconds.Length * Sensor.Rows * Sensor.Columns;
        Validation.Length(frames.Length, values, "The block of binary frames", "times x rows x columns");
        foreach (double timeSeconds in timesSeconds)
        {
            Validation.Time(timeSeconds);
        }

        return queue.PushPhotons(frames, timesSeconds, cancellation);
    }

    /// <summary>Queues one histogram frame, [row, column, bin].</summary>
    public PushStatus PushHistogram(ReadOnlySpan<ushort> counts, double timeSeconds, CancellationToken cancellation = default) =>
        PushCounts(counts, timeSeconds, cancellation);

    /// <summary>Queues one histogram frame, [row, column, bin].</summary>
    public PushStatus PushHistogram(ReadOnlySpan<float> counts, double timeSeconds, CancellationToken cancellation = default) =>
        PushCounts(counts, timeSeconds, cancellation);

    /// <summary>Queues one grey guide, [y, x], of any scale.</summary>
    public PushStatus PushGuide(ReadOnlySpan<byte> grey, double timeSeconds, CancellationToken cancellation = default) =>
        PushPicture(grey, channels: 1, timeSeconds, cancellation);

    /// <summary>Queues one grey guide, [y, x], of any scale.</summary>
    public PushStatus PushGuide(ReadOnlySpan<ushort> grey, double timeSeconds, CancellationToken cancellation = default) =>
        PushPicture(grey, channels: 1, timeSeconds, cancellation);

    /// <summary>Queues one grey guide, [y, x], of any scale.</summary>
    public PushStatus PushGuide(ReadOnlySpan<float> grey, double timeSeconds, CancellationToken cancellation = default) =>
        PushPicture(grey, channels: 1, timeSeconds, cancellation);

#pragma warning disable RS0026 // As with PushGuide, the first argument's type always picks the overload.
    /// <summary>Queues one colour guide, [y, x, 3] in the order red, green, blue, of any scale.</summary>
    public PushStatus PushColourGuide(ReadOnlySpan<byte> rgb, double timeSeconds, CancellationToken cancellation = default) =>
        PushPicture(rgb, channels: 3, timeSeconds, cancellation);

    /// <summary>Queues one colour guide, [y, x, 3] in the order red, green, blue, of any scale.</summary>
    public PushStatus PushColourGuide(ReadOnlySpan<ushort> rgb, double timeSeconds, CancellationToken cancellation = default) =>
        PushPicture(rgb, channels: 3, timeSeconds, cancellation);

    /// <summary>Queues one colour guide, [y, x, 3] in the order red, green, blue, of any scale.</summary>
    public PushStatus PushColourGuide(ReadOnlySpan<float> rgb, double timeSeconds, CancellationToken cancellation = default) =>
        PushPicture(rgb, channels: 3, timeSeconds, cancellation);
#pragma warning restore RS0026

    /// <summary>
    /// Computes the next map into the caller's buffers, each [y, x]. Waits at most <paramref name="wait"/> for input (default: not at all).
    /// </summary>
    public ReceiveStatus Receive(
        Span<float> depthMetres, Span<float> confidence, out DepthMapInfo info, TimeSpan wait = default,
        CancellationToken cancellation = default)
    {
        long pixels = (long)Sensor.GuideWidth * Sensor.GuideHeight;
        Validation.Length(depthMetres.Length, pixels, "The depth buffer", "the guide's width x height");
        Validation.Length(confidence.Length, depthMetres.Length, "The confidence buffer", "the guide's width x height");
        if (depthMetres.Overlaps(confidence))
        {
            throw new InvalidInputException("The depth and confidence buffers overlap.");
        }

        long waitMilliseconds = (long)Math.Ceiling(wait.TotalMilliseconds);
        long deadlineMilliseconds = wait == Timeout.InfiniteTimeSpan ? long.MaxValue : Environment.TickCount64 + waitMilliseconds;
        queue.NoteReceiver(+1);
        try
        {
            ReceiveStatus status;
            do
            {
                status = Compute(depthMetres, confidence, out info, cancellation);
            }
            while (status == ReceiveStatus.NeedsInput && queue.WaitForArrival(deadlineMilliseconds, cancellation));
            return status;
        }
        finally
        {
            queue.NoteReceiver(-1);
        }
    }

    /// <summary>Ends the stream, so that its last maps can be received. Pushing again needs a <see cref="Reset"/>.</summary>
    public void Flush() => queue.Flush();

    /// <summary>Forgets all frames and counters, and starts a new stream.</summary>
    public void Reset() => queue.Reset();

    /// <summary>Wakes waiting calls, which throw <see cref="ObjectDisposedException"/>, and frees all memory.</summary>
    public void Dispose()
    {
        bool first = !Interlocked.Exchange(ref disposed, true);
        queue.Close();
        lock (work)
        {
            if (first)
            {
                Schedule.Dispose();
                backend.Dispose();
                queue.Dispose();
            }
        }
    }

    /// <summary>Resets for a stream that starts at that guide of a capture.</summary>
    internal void Restart(long guide)
    {
        firstGuide = guide;
        Reset();
    }

    private static Layout CheckedLayout(SensorDescription sensor, EngineOptions options)
    {
        ArgumentNullException.ThrowIfNull(sensor);
        Validation.Check(sensor);
        Validation.Check(options);
        return new Layout(sensor, options);
    }

    private static void RequireFinite<T>(ReadOnlySpan<T> values, float lowest, string what, string rule)
        where T : unmanaged
    {
        if (typeof(T) == typeof(float) && Samples.FirstBad(MemoryMarshal.Cast<T, float>(values), lowest) is >= 0 and int index)
        {
            throw new InvalidInputException($"Value {index} of the {what} is {values[index]}. {rule}");
        }
    }

    private unsafe ReceiveStatus Compute(
        Span<float> depthMetres, Span<float> confidence, out DepthMapInfo info, CancellationToken cancellation)
    {
        lock (work)
        {
            if (failure is not null && !disposed)
            {
                throw new DeviceException($"The engine stopped after an earlier failure: {failure.Message}", failure);
            }

            try
            {
                fixed (float* depth = depthMetres, trust = confidence)
                {
                    return Advance(depth, trust, out info, cancellation);
                }
            }
            catch (Exception exception) when (exception is not (OperationCanceledException or ObjectDisposedException))
            {
                // The window may be half updated, and would give wrong depth without a word.
                failure = exception;
                throw;
            }
        }
    }

    private unsafe ReceiveStatus Advance(float* depthMetres, float* confidence, out DepthMapInfo info, CancellationToken cancellation)
    {
        while (true)
        {
            info = default;
            ObjectDisposedException.ThrowIf(Volatile.Read(ref disposed), this);
            cancellation.ThrowIfCancellationRequested();
            if (queue.Epoch is long current && current != epoch)
            {
                epoch = current;
                Schedule.Reset(firstGuide);
            }

            // Input that is already there is taken first, to keep the threads busy. A map never waits for more than it needs.
            bool hasMap = Schedule.HasMap;
            ReceiveStatus input = !hasMap || Schedule.HasRoomAhead ? queue.TryTake(arrival, epoch) : ReceiveStatus.NeedsInput;
            if (input == ReceiveStatus.Map)
            {
                AddArrival();
                continue;
            }

            if (!hasMap)
            {
                return input;
            }

            info = Schedule.Produce(depthMetres, confidence, cancellation);
            if (queue.CountMap(epoch))
            {
                return ReceiveStatus.Map;
            }
        }
    }

    private void AddArrival()
    {
        try
        {
            Schedule.Add(arrival);
        }
        finally
        {
            queue.Release(arrival);
        }
    }

    private void RequireFormat(PhotonFormat format)
    {
        if (Sensor.Format != format)
        {
            throw new InvalidInputException($"The sensor's format is {Sensor.Format}, but a {format} frame was pushed.");
        }
    }

    private PushStatus PushCounts<T>(ReadOnlySpan<T> counts, double timeSeconds, CancellationToken cancellation)
        where T : unmanaged, INumberBase<T>
    {
        RequireFormat(PhotonFormat.Histogram);
        Validation.Length(counts.Length, (long)Sensor.Rows * Sensor.Columns * Sensor.Bins, "The histogram frame", "rows x columns x bins");
        Validation.Time(timeSeconds);
        RequireFinite(counts, 0, "histogram frame", "Counts must be from 0 to 1e20.");
        return queue.PushPhotons(counts, new ReadOnlySpan<double>(in timeSeconds), cancellation);
    }

    private PushStatus PushPicture<T>(ReadOnlySpan<T> values, int channels, double timeSeconds, CancellationToken cancellation)
        where T : unmanaged, INumberBase<T>
    {
        (string what, string shape, string rule) = channels == 1
            ? ("The guide", "width x height", "Greys must be from -1e20 to 1e20.")
            : ("The colour guide", "width x height x 3", "Colours must be from -1e20 to 1e20.");
        Validation.Length(values.Length, (long)Sensor.GuideWidth * Sensor.GuideHeight * channels, what, shape);
        Validation.Time(timeSeconds);
        RequireFinite(values, -Samples.Largest, "guide", rule);
        return queue.PushGuide(values, timeSeconds, cancellation);
    }
}
