using SpadFast.Engine;

namespace SpadFast.Benchmarks.Streaming;

/// <summary>Feeds each sensor's frames by the clock, to an engine that drops what it cannot queue.</summary>
internal static class RealTimeBenchmark
{
    private const double RunSeconds = 20, SearchSeconds = 4;

    public static bool Run()
    {
        Report.Table(
            "Sensor", "Guides a second", "Maps", "Dropped frames", "Keeps up", "Delay in guides", "Delay, 50th percentile", "99th");
        bool keptUp = true;
        foreach (Workload workload in new[] { Workload.KestrelRaw, Workload.Vl53l8 })
        {
            Outcome outcome = Stream(LoopedCapture.Of(workload, 0).At(workload.GuideRateHertz, RunSeconds));
            Print(workload.Name, outcome);
            keptUp &= outcome.KeptUp;
        }

        Print($"{Workload.Quantic.Name}, highest rate", HighestRate(LoopedCapture.Of(Workload.Quantic, 500)));
        return keptUp;
    }

    /// <summary>Starts at the rate of an unpaced run, and goes down 5% at a time.</summary>
    private static Outcome HighestRate(LoopedCapture capture)
    {
        double rateHertz = 0;
        using (DepthEngine engine = WarmEngine(capture, OverflowPolicy.Block))
        {
            new Acquisition(engine, capture, paced: false).Run((map, seconds) => rateHertz = (map.Index + 1) / seconds);
        }

        for (int tries = 1; ; tries++, rateHertz *= 0.95)
        {
            Outcome outcome = Stream(capture.At(rateHertz, SearchSeconds));
            if (outcome.KeptUp || tries == 20)
            {
                return outcome;
            }
        }
    }

    private static Outcome Stream(LoopedCapture capture)
    {
        using DepthEngine engine = WarmEngine(capture, OverflowPolicy.Drop);
        var delaysSeconds = new List<double>(capture.GuideCount);
        new Acquisition(engine, capture, paced: true).Run((map, seconds) => delaysSeconds.Add(seconds - map.TimeSeconds));
        return new Outcome(
            1 / capture.Sensor.GuidePeriodSeconds, engine.DelayGuides, engine.Counters, [.. delaysSeconds.SkipLast(engine.DelayGuides)]);
    }

    private static DepthEngine WarmEngine(LoopedCapture capture, OverflowPolicy overflow)
    {
        // The queue rides out 50 ms in which the system runs something else.
        int queueGuides = Math.Max(new EngineOptions().QueueGuides, (int)(0.05 / capture.Sensor.GuidePeriodSeconds));
        var engine = new DepthEngine(capture.Sensor, new EngineOptions
        {
            Backend = Backend.Cpu,
            Overflow = overflow,
            QueueGuides = queueGuides,
        });
        new Acquisition(
            engine,
            capture with { GuideCount = 2 * (engine.DelayGuides + queueGuides) },
            paced: overflow == OverflowPolicy.Drop).Run((_, _) => { });
        engine.Reset();
        return engine;
    }

    private static void Print(string name, Outcome outcome) => Report.Row(
        name, $"{outcome.RateHertz:0.#}", $"{outcome.Counters.Maps}", $"{outcome.Dropped}", outcome.KeptUp
            ? "yes"
            : "no", $"{outcome.DelayGuides}",
        $"{1000 * Report.Percentile(outcome.DelaysSeconds, 50):F1} ms", $"{1000 * Report.Percentile(outcome.DelaysSeconds, 99):F1} ms");

    /// <summary>A delay runs from a guide's time stamp to its map. The last maps, which the flush releases early, have none.</summary>
    private sealed record Outcome(double RateHertz, int DelayGuides, EngineCounters Counters, double[] DelaysSeconds)
    {
        public long Dropped => Counters.Photons.Dropped + Counters.Photons.Late + Counters.Guides.Dropped + Counters.Guides.Late;

        /// <summary>Nothing was lost, and no backlog built up: the last quarter's delay is within two periods of the first's.</summary>
        public bool KeptUp => Dropped == 0
            && Report.Percentile(DelaysSeconds.TakeLast(Quarter), 50) - Report.Percentile(DelaysSeconds.Take(Quarter), 50) < 2 / RateHertz;

        private int Quarter => (DelaysSeconds.Length + 3) / 4;
    }
}
