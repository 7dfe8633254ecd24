using System.Runtime.ExceptionServices;
using SpadFast.Engine.Operations;
using SpadFast.Engine.Sources;

namespace SpadFast.Engine.Hosting;

/// <summary>Takes one map. The spans, each [y, x], are valid during the call only.</summary>
internal delegate void MapHandler(DepthMapInfo info, ReadOnlySpan<float> depthMetres, ReadOnlySpan<float> confidence);

/// <summary>Feeds a capture, or the part of it that some guides need, through a <see cref="DepthEngine"/>.</summary>
internal sealed class BatchRun : IDisposable
{
    private readonly CaptureFeeder feeder;
    private readonly Func<long, bool> lacksGuide;
    private readonly (int Start, int End) context;
    private readonly float[] depthMetres, confidence;

    /// <summary>Plans a run that gives the maps of guides [start, end), the same bits as in the whole run. Null means all.</summary>
    /// <remarks>A <paramref name="backend"/> is used instead of the one that the options ask for, and is disposed with the run.</remarks>
    public BatchRun(ICaptureSource source, EngineOptions options, (int Start, int End)? guides = null, IBackend? backend = null)
    {
        (int start, int end) = guides ?? (0, source.GuideCount);
        if (start < 0 || start >= end || end > source.GuideCount)
        {
            throw new InvalidInputException($"Guides {start}:{end} are not a part of the capture, which has guides 0:{source.GuideCount}.");
        }

        Engine = new DepthEngine(source.Sensor, InBatch(source, options) with { OutputGuides = (start, end) }, backend);
        (int first, int last) = Engine.Schedule.Context(start, end);
        context = (Math.Max(first, 0), Math.Min(last, source.GuideCount));
        MapCount = ((end - start) * options.Rate) - (end == source.GuideCount ? options.Rate - 1 : 0);
        feeder = new CaptureFeeder(source, options.Profiler);
        lacksGuide = map => source.IsGuideBlank((int)(map / options.Rate))
            || (map % options.Rate > 0 && source.IsGuideBlank((int)(map / options.Rate) + 1));
        depthMetres = GC.AllocateUninitializedArray<float>(source.Sensor.GuideWidth * source.Sensor.GuideHeight);
        confidence = GC.AllocateUninitializedArray<float>(depthMetres.Length);
    }

    public DepthEngine Engine { get; }

    /// <summary>Maps that <see cref="Run"/> gives.</summary>
    public int MapCount { get; }

    /// <summary>The memory for a run of the capture, or of any part of it.</summary>
    public static MemoryPlan PlanMemory(ICaptureSource source, EngineOptions options) =>
        DepthEngine.PlanMemory(source.Sensor, InBatch(source, options));

    /// <summary>All depth and confidence maps of a capture, for short ones.</summary>
    public static (float[][] Depth, float[][] Confidence) Collect(
        ICaptureSource source, EngineOptions options, (int Start, int End)? guides = null, IBackend? backend = null)
    {
        List<float[]> depths = [], confidences = [];
        using var run = new BatchRun(source, options, guides, backend);
        run.Run((_, depth, confidence) =>
        {
            depths.Add(depth.ToArray());
            confidences.Add(confidence.ToArray());
        });
        return ([.. depths], [.. confidences]);
    }

    /// <summary>Reads on a second thread, and calls the handler on this one, in order. It may be called again.</summary>
    public void Run(MapHandler handler, CancellationToken cancellation = default)
    {
        Engine.Restart(context.Start);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        ExceptionDispatchInfo? readFailure = null;
        var reader = new Thread(() =>
        {
            try
            {
                feeder.Feed(Engine, context.Start, context.End, stop.Token);
                Engine.Flush();
            }
            catch (Exception exception)
            {
                readFailure = ExceptionDispatchInfo.Capture(exception);
                stop.Cancel();
            }
        })
        { IsBackground = true, Name = "SpadFast reader" };
        reader.Start();
        try
        {
            for (int map = 0; map < MapCount; map++)
            {
                DepthMapInfo info = Receive(stop.Token);
                confidence.AsSpan(0, lacksGuide(info.Index) ? confidence.Length : 0).Clear();
                handler(info, depthMetres, confidence);
            }
        }
        catch (OperationCanceledException) when (readFailure is not null)
        {
            cancellation.ThrowIfCancellationRequested();
            readFailure.Throw();
        }
        finally
        {
            stop.Cancel();
            reader.Join();
        }
    }

    public void Dispose() => Engine.Dispose();

    private static EngineOptions InBatch(ICaptureSource source, EngineOptions options) => options with
    {
        InTimeOrder = true,
        Overflow = OverflowPolicy.Block,
        StallTimeout = Timeout.InfiniteTimeSpan,
        QueueGuides = 2,
        GuidePixelBytes = source.GuideFormat.PixelBytes,
        Extent = (source.GuideCount, source.PhotonFrameCount),
    };

    private DepthMapInfo Receive(CancellationToken cancellation) =>
        Engine.Receive(depthMetres, confidence, out DepthMapInfo info, Timeout.InfiniteTimeSpan, cancellation) == ReceiveStatus.Map
            ? info
            : throw new InvalidOperationException("The engine ended before its last map.");
}
