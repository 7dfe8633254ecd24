using SpadFast.Engine.Simulation;
using SpadFast.Engine.Sources;

namespace SpadFast.Engine.Tests.Streaming;

internal sealed record Map(DepthMapInfo Info, float[] DepthMetres, float[] Confidence);

/// <summary>Replays a short simulated capture through the public API, in whatever order a test asks for.</summary>
internal sealed class Host(MemoryCapture capture, EngineOptions options = null) : IDisposable
{
    public const int Guides = 20, FramesPerGuide = 8;

    /// <summary>Reached only when a call hangs.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(120);

    public static MemoryCapture Binary { get; } = Simulate(PhotonFormat.Binary, FramesPerGuide);

    public static MemoryCapture Histograms { get; } = Simulate(PhotonFormat.Histogram, FramesPerGuide);

    public DepthEngine Engine { get; } = new(capture.Sensor, (options ?? new()) with
    {
        Backend = Backend.Cpu,
        Threads = Math.Max(1, options?.Threads ?? 0),
    });

    public List<Map> Maps { get; } = [];

    public static MemoryCapture Capture(PhotonFormat format) => format == PhotonFormat.Binary ? Binary : Histograms;

    public static MemoryCapture Simulate(PhotonFormat format, double framesPerGuide) =>
        MemoryCapture.Load(new SimulatedCapture(new SimulationOptions
        {
            Sensor = SensorPresets.Small with
            {
                Rows = 5,
                Columns = 7,
                Bins = 20,
                BinWidthMetres = 0.25,
                PulseSigmaMetres = 0.2,
                GuideWidth = 27,
                GuideHeight = 19,
                FramesPerGuide = framesPerGuide,
                Format = format,
            },
            Guides = Guides,
            PhotonsPerPixel = format == PhotonFormat.Binary ? Math.Min(60, 0.75 * framesPerGuide) : 60,
        }));

    /// <summary>The maps of an orderly run on one thread.</summary>
    public static List<Map> Expected(MemoryCapture capture, EngineOptions options = null)
    {
        using var host = new Host(capture, options);
        host.Play();
        return host.Finish();
    }

    public static void AssertSameDepth(IEnumerable<Map> expected, IEnumerable<Map> actual)
    {
        AssertSame(expected.Select(map => map.DepthMetres), actual.Select(map => map.DepthMetres));
        AssertSame(expected.Select(map => map.Confidence), actual.Select(map => map.Confidence));
    }

    public static void AssertSame(IEnumerable<float[]> expected, IEnumerable<float[]> actual)
    {
        Assert.Equal(expected.Count(), actual.Count());
        var differing = expected.Zip(actual).Index().Where(pair => !pair.Item.First.AsSpan().SequenceEqual(pair.Item.Second));
        Assert.Empty(differing.Select(pair => $"map {pair.Index} differs"));
    }

    /// <summary>Runs a call that may block on a thread of its own.</summary>
    public static Task<T> Start<T>(Func<T> call) =>
        Task.Factory.StartNew(call, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default).WaitAsync(Patience);

    /// <summary>Starts a call, and returns once its thread is asleep.</summary>
    public static Task<T> StartBlocked<T>(Func<T> call)
    {
        var started = new TaskCompletionSource<Thread>();
        Task<T> task = Start(() =>
        {
            started.SetResult(Thread.CurrentThread);
            return call();
        });
        Thread thread = started.Task.Result;
        for (int timesAsleep = 0; timesAsleep < 5 && !task.IsCompleted; Thread.Sleep(2))
        {
            timesAsleep = thread.ThreadState.HasFlag(ThreadState.WaitSleepJoin) ? timesAsleep + 1 : 0;
        }

        Assert.False(task.IsCompleted, $"The call did not wait. {task.Exception}");
        return task;
    }

    public PushStatus PushGuide(int guide, CancellationToken cancellation = default) =>
        Engine.PushGuide(capture.Guides[guide], capture.GuideTimes[guide], cancellation);

    public PushStatus PushFrame(int frame, CancellationToken cancellation = default) => capture.Sensor.Format == PhotonFormat.Binary
        ? Engine.PushBinaryFrames(capture.BinaryFrames[frame], capture.PhotonTimes.AsSpan(frame, 1), cancellation)
        : Engine.PushHistogram(capture.Histograms[frame], capture.PhotonTimes[frame], cancellation);

    /// <summary>Pushes a guide after the photon frames of the period before it, and tells whether all were accepted.</summary>
    public bool PushPeriod(int guide, CancellationToken cancellation = default)
    {
        bool accepted = true;
        for (int frame = Math.Max(0, guide - 1) * FramesPerGuide; frame < guide * FramesPerGuide; frame++)
        {
            accepted &= PushFrame(frame, cancellation) == PushStatus.Accepted;
        }

        return accepted & (PushGuide(guide, cancellation) == PushStatus.Accepted);
    }

    public PushStatus[] PushAllGuides(CancellationToken cancellation = default) =>
        [.. Enumerable.Range(0, capture.GuideCount).Select(guide => PushGuide(guide, cancellation))];

    public PushStatus[] PushAllFrames(CancellationToken cancellation = default) =>
        [.. Enumerable.Range(0, capture.PhotonTimes.Length).Select(frame => PushFrame(frame, cancellation))];

    /// <summary>
    /// Pushes guides [start, end), each after the photon frames before it, and receives what is ready. The last guide brings the remaining
    /// frames.
    /// </summary>
    public void Play(int start = 0, int end = int.MaxValue)
    {
        int frame = start == 0 ? 0 : capture.PhotonTimes.Count(time => time < capture.GuideTimes[start - 1]);
        for (int guide = start; guide < Math.Min(end, capture.GuideCount); guide++)
        {
            PushFramesBefore(capture.GuideTimes[guide]);
            Assert.Equal(PushStatus.Accepted, PushGuide(guide));
            Drain();
        }

        PushFramesBefore(end >= capture.GuideCount ? double.PositiveInfinity : double.NegativeInfinity);

        void PushFramesBefore(double timeSeconds)
        {
            for (; frame < capture.PhotonTimes.Length && capture.PhotonTimes[frame] < timeSeconds; frame++)
            {
                Assert.Equal(PushStatus.Accepted, PushFrame(frame));
                Drain();
            }
        }
    }

    public ReceiveStatus Receive(TimeSpan wait = default, CancellationToken cancellation = default)
    {
        float[] depthMetres = new float[capture.Sensor.GuideWidth * capture.Sensor.GuideHeight], confidence = new float[depthMetres.Length];
        ReceiveStatus status = Engine.Receive(depthMetres, confidence, out DepthMapInfo info, wait, cancellation);
        if (status == ReceiveStatus.Map)
        {
            lock (Maps)
            {
                Maps.Add(new Map(info, depthMetres, confidence));
            }
        }

        return status;
    }

    /// <summary>Receives until the engine has no map to give.</summary>
    public ReceiveStatus Drain(TimeSpan wait = default, CancellationToken cancellation = default)
    {
        ReceiveStatus status;
        while ((status = Receive(wait, cancellation)) == ReceiveStatus.Map)
        {
        }

        return status;
    }

    public List<Map> Finish()
    {
        Engine.Flush();
        Assert.Equal(ReceiveStatus.Ended, Drain());
        return Maps;
    }

    /// <summary>Resets the engine, and checks that nothing of the stream before shows in a whole new one.</summary>
    public void AssertStartsAfresh()
    {
        Engine.Reset();
        Maps.Clear();
        Assert.Equal(default, Engine.Counters);
        Play();
        List<Map> expected = Expected(capture, options);
        AssertSameDepth(expected, Finish());
        Assert.Equal(expected.Select(map => map.Info), Maps.Select(map => map.Info));
    }

    public void Dispose() => Engine.Dispose();
}
