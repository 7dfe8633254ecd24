using SpadFast.Engine;
using SpadFast.Engine.Simulation;

namespace SpadFast.Benchmarks.Streaming;

/// <summary>Streams 10,000 guides, and watches the whole process's memory after a warm-up.</summary>
internal static class SoakBenchmark
{
    private const int Guides = 10_000, WarmUpGuides = 200;

    /// <summary>A leak of 100 bytes a guide would exceed this.</summary>
    private const double AllowedGrowthMebibytes = 0.9;

    /// <summary>Tiny frames take the same paths as large ones, in seconds.</summary>
    public static Workload[] Tiny { get; } =
    [
        TinyWorkload("Tiny, binary frames", sensor => sensor),
        TinyWorkload("Tiny, interleaved histograms", sensor => sensor with
        {
            Format = PhotonFormat.Histogram,
            FramesPerGuide = 4,
            Interleaved = true,
        }),
    ];

    public static bool Run(params Workload[] workloads)
    {
        Report.Table("Sensor", "Maps", "Resident after warm-up", "Growth", "Managed bytes allocated", "Collections", "Flat");
        return workloads.Count(Soak) == workloads.Length;
    }

    private static Workload TinyWorkload(string name, Func<SensorDescription, SensorDescription> change) => new(name, new()
    {
        Sensor = change(SensorPresets.Small with
        {
            Rows = 8,
            Columns = 8,
            GuideWidth = 16,
            GuideHeight = 16,
            Bins = 16,
            BinWidthMetres = 0.3,
            PulseSigmaMetres = 0.25,
        }),
    });

    private static bool Soak(Workload workload)
    {
        // Readings stop before the flush: the threads that then end are the host's, not the engine's.
        var capture = LoopedCapture.Of(workload, WarmUpGuides + Guides + WarmUpGuides);
        using var engine = new DepthEngine(capture.Sensor, new EngineOptions { Backend = Backend.Cpu });
        (long Resident, long Allocated, int Collections) before = default, after = default;
        new Acquisition(engine, capture, paced: false).Run((map, _) =>
        {
            // Reading the resident size allocates, so it stays outside the other two readings.
            if (map.Index == WarmUpGuides)
            {
                before = (Environment.WorkingSet, GC.GetTotalAllocatedBytes(precise: true), GC.CollectionCount(0));
            }
            else if (map.Index == WarmUpGuides + Guides)
            {
                after.Collections = GC.CollectionCount(0);
                (after.Allocated, after.Resident) = (GC.GetTotalAllocatedBytes(precise: true), Environment.WorkingSet);
            }
        });

        double growthMebibytes = (after.Resident - before.Resident) / Report.Mebibyte;
        long allocated = after.Allocated - before.Allocated, collections = after.Collections - before.Collections;
        bool flat = engine.Counters.Maps == capture.GuideCount && growthMebibytes < AllowedGrowthMebibytes && allocated == 0
            && collections == 0;
        (string resident, string growth) = ($"{before.Resident / Report.Mebibyte:F1} MiB", $"{growthMebibytes:F2} MiB");
        Report.Row(workload.Name, $"{Guides:N0}", resident, growth, $"{allocated}", $"{collections}", flat ? "yes" : "no");
        return flat;
    }
}
