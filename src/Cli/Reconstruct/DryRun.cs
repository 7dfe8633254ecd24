using System.Text.Json.Nodes;
using SpadFast.Engine;
using SpadFast.Engine.Hosting;
using SpadFast.Formats.Results;

namespace SpadFast.Cli;

/// <summary>--dry-run: what a run would make, and the disk and memory that it would take.</summary>
internal static class DryRun
{
    public static void DescribeResult(CommandContext context, OutputRequest request, CaptureInput input, MapRange range)
    {
        SensorDescription sensor = input.Source.Sensor;
        long bytes = request.LeastBytes((long)sensor.GuideWidth * sensor.GuideHeight, range.Count, mapsWritten: 0);
        context.Json["shape"] = new JsonArray(range.Count, sensor.GuideHeight, sensor.GuideWidth);
        context.Json["frames"] = new JsonArray(range.Start, range.End);
        context.Json["guides"] = range.Guides;
        context.Json["least_bytes"] = bytes;
        context.Json["capture"] = input.Keys;
        string maps = $"{range.Count} maps of {sensor.GuideWidth} x {sensor.GuideHeight}";
        context.Print($"Guides {range} of {range.Guides} would give {maps}, and take at least {bytes / 1e6:0.#} MB.");
    }

    public static void DescribeMemory(CommandContext context, CaptureInput input, EngineOptions options, bool withHvsr)
    {
        // HVSR is not loaded for a dry run. It runs in the published loop, which is planned in its place.
        MemoryPlan plan = BatchRun.PlanMemory(input.Source, withHvsr ? options with { Paper = true } : options);
        context.Json["memory"] = new JsonObject
        {
            ["cpu_bytes"] = plan.CpuBytes,
            ["cuda_host_bytes"] = plan.CudaHostBytes,
            ["cuda_device_bytes"] = plan.CudaDeviceBytes,
            ["available_bytes"] = plan.AvailableBytes,
        };
        context.Print(
            $"The engine would need {MiB(plan.CpuBytes)} of memory on the CPU, or with CUDA {MiB(plan.CudaHostBytes)} "
            + $"and {MiB(plan.CudaDeviceBytes)} on the card.{(withHvsr ? " HVSR's own memory comes on top." : "")}");

        // Not an error, because a cluster's jobs are tried on a machine that is smaller than those that run them.
        if (plan.Refusal is { } refusal)
        {
            context.Warn(refusal);
        }
    }

    private static string MiB(long bytes) => $"{Math.Ceiling(bytes / (double)(1 << 20)):0} MiB";
}
