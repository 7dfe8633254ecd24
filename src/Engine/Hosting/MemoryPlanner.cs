using SpadFast.Engine.Cpu;
using SpadFast.Engine.Hosting.Checks;
using SpadFast.Engine.Sizes;
using SpadFast.Engine.Steps;
using SpadFast.Engine.Streaming;

namespace SpadFast.Engine.Hosting;

/// <summary>Totals a job's memory before any is taken, and finds by trial which settings would shrink it.</summary>
internal sealed class MemoryPlanner(Layout layout, EngineOptions options)
{
    /// <summary>A change is worth naming if it leaves at most this share of the memory.</summary>
    private const double UsefulShare = 0.9;

    /// <summary>The runtime's mark for high memory load follows a container's limit, but not a limit on the managed heap.</summary>
    public long AvailableBytes => options.MostHostBytes ?? GC.GetGCMemoryInfo().HighMemoryLoadThresholdBytes;

    private int Threads => options.Threads > 0 ? options.Threads : Environment.ProcessorCount;

    public MemoryPlan Plan()
    {
        long cpuBytes = HostBytes(Backend.Cpu);
        string? refusal = cpuBytes > AvailableBytes ? Refusal(Backend.Cpu, cpuBytes) : null;
        return new MemoryPlan(cpuBytes, HostBytes(Backend.Cuda), CardBytes(), AvailableBytes, refusal);
    }

    public long CardBytes() => ScheduleBytes(Backend.Cuda);

    /// <summary>Throws if the computer's memory cannot hold the job with that back end.</summary>
    public void RequireRoom(Backend kind)
    {
        if (HostBytes(kind) is long bytes && bytes > AvailableBytes)
        {
            throw new InvalidInputException(Refusal(kind, bytes));
        }
    }

    /// <summary>A sentence with the settings that would take less of a card.</summary>
    public string AdviceForCard() => Advice(static planner => planner.CardBytes());

    private static string Size(long bytes) => bytes >= 10L << 30 ? $"{bytes >> 30} GiB" : $"{(bytes + (1 << 20) - 1) >> 20} MiB";

    private string Refusal(Backend kind, long bytes) =>
        $"This job needs {Size(bytes)} of memory, and this computer allows {Size(AvailableBytes)}. "
        + Advice(planner => planner.HostBytes(kind));

    private long HostBytes(Backend kind)
    {
        SensorDescription sensor = layout.Sensor;
        long guideBytes = (long)options.GuidePixelBytes * layout.GuidePixels, mapBytes = 2L * sizeof(float) * layout.GuidePixels;
        long frameBytes = (long)sensor.Rows * sensor.Columns * (sensor.Format == PhotonFormat.Binary ? 2 : sizeof(float) * sensor.Bins);
        long slices = SliceQueue.Capacity(layout, InputQueue.PhotonPeriods(sensor, options));
        long photonBytes = (slices * PhotonSlice.PlannedBytes(layout)) + new PhotonSizes(layout).SumBytes;
        long queueBytes = photonBytes + (InputQueue.GuideSlots(sensor, options) * guideBytes);
        long deviceBytes = kind == Backend.Cpu ? ScheduleBytes(kind) + CpuBackend.ScratchBytes(layout, Threads) : 0;
        return guideBytes + frameBytes + mapBytes + queueBytes + deviceBytes;
    }

    private long ScheduleBytes(Backend kind)
    {
        // A prior from outside would load its network, so the published loop with the guided prior stands in for it.
        EngineOptions planned = options.Prior is null ? options : options with { Prior = null, Paper = true };
        using var backend = new PlanningBackend(kind, Threads);
        Choices.Schedule(layout, planned, backend).Dispose();
        return backend.Bytes;
    }

    private string Advice(Func<MemoryPlanner, long> bytesOf)
    {
        long usefulBytes = (long)(UsefulShare * bytesOf(this));
        string[] ways =
        [
            .. from change in Changes()
               let bytes = bytesOf(new MemoryPlanner(new Layout(change.Sensor, change.Options), change.Options))
               where bytes <= usefulBytes
               orderby bytes
               select $"{Size(bytes)} with {change.Name}",
        ];
        SensorDescription sensor = layout.Sensor;
        return ways.Length > 0
            ? $"One change at a time, it would need {string.Join("; ", ways)}."
            : $"No setting shrinks it much: it follows from the array of {sensor.Columns} x {sensor.Rows} pixels "
                + $"and the guide of {sensor.GuideWidth} x {sensor.GuideHeight}.";
    }

    /// <summary>Each is named by its flag, and by its property where that differs.</summary>
    private IEnumerable<(string Name, SensorDescription Sensor, EngineOptions Options)> Changes()
    {
        (SensorDescription sensor, RangeBins bins) = (layout.Sensor, layout.Bins);
        if (bins.Count >= 8)
        {
            double farMetres = bins.OffsetMetres + (bins.Count / 4 * bins.WidthMetres);
            SensorDescription gated = sensor with { GateFarMetres = farMetres };
            yield return ("--gate-m (GateNearMetres, GateFarMetres) around a quarter of the range", gated, options);
        }

        EngineOptions usualLoop = options with { Paper = false, Mu = null, Prior = null, BuiltInPrior = BuiltInPrior.Learned };
        yield return (options.InClips ? "--prior learned, and no --paper or --mu" : "--prior learned", sensor, usualLoop);
        yield return ("--rate 1", sensor, options with { Rate = 1 });
        int passes = options.Iterations > Tuning.Iterations ? Tuning.Iterations : 1;
        yield return ($"--iterations {passes}", sensor, options with { Iterations = passes });
        yield return ("--threads 1", sensor, options with { Threads = 1 });
        yield return ("QueueGuides = 2", sensor, options with { QueueGuides = 2 });
    }
}
