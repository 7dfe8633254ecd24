using SpadFast.Engine;
using SpadFast.Engine.Hosting;
using SpadFast.Formats.Captures;
using SpadFast.Formats.Results;

namespace SpadFast.Formats.Runs;

/// <summary>A reconstruction whose maps go to its caller and not to a folder.</summary>
internal sealed record MemoryRun(IReadOnlyList<MapRecord> Maps, Backend Backend)
{
    /// <summary>Finds what the capture leaves to "auto", and then makes the maps. A warning may come more than once.</summary>
    public static MemoryRun Run(
        Capture capture, EngineOptions options, MapRange range, MapHandler takeMap, Action<string> warn, CancellationToken cancellation)
    {
        WarnOf(capture.Warnings);
        WarnOf(AutoPairing.Resolve(capture, cancellation)?.Warnings ?? []);
        using var run = new BatchRun(capture, options, (range.Start, range.End));
        RequireRoom(capture.Sensor, BatchRun.PlanMemory(capture, options), run.MapCount);
        RunAdvice.Before(options, run.Engine, warn);
        List<MapRecord> maps = [];
        run.Run(
            (info, depthMetres, confidence) =>
            {
                maps.Add(MapRecord.Of(info, run.Engine.LastChangesMetres));
                takeMap(info, depthMetres, confidence);
            },
            cancellation);
        WarnOf(capture.Warnings);
        RunAdvice.After(maps, warn);
        return new MemoryRun(maps, run.Engine.Backend);

        void WarnOf(IEnumerable<string> warnings)
        {
            foreach (string warning in warnings)
            {
                warn(warning);
            }
        }
    }

    // Memory is granted when it is first touched, so without this check the system would end the caller's process halfway.
    private static void RequireRoom(SensorDescription sensor, MemoryPlan plan, int maps)
    {
        const double GiB = 1 << 30;
        double mapBytes = 2.0 * sizeof(float) * sensor.GuideWidth * sensor.GuideHeight, roomBytes = plan.AvailableBytes - plan.CpuBytes;
        if (maps > 1 && maps * mapBytes > roomBytes)
        {
            throw new InvalidInputException(
                $"The {maps} maps would take {maps * mapBytes / GiB:0.0} GiB, and this computer's memory has room for "
                + $"{Math.Max(roomBytes / mapBytes, 0):0} of them. Make a part at a time with frames, or write them to a folder: "
                + "give output in Python, or use the command.");
        }
    }
}
