using System.Text.Json.Nodes;
using SpadFast.Engine;
using SpadFast.Formats.Captures;
using SpadFast.Formats.Results;
using SpadFast.Formats.Runs;

namespace SpadFast.Cli;

/// <summary>A run of reconstruct with no output folder, whose maps go to a host.</summary>
internal static class HostedRun
{
    public static void Run(CommandContext context, IReconstructHost host, Capture capture, EngineOptions options, MapRange range)
    {
        int done = 0;
        void Take(DepthMapInfo info, ReadOnlySpan<float> depthMetres, ReadOnlySpan<float> confidence)
        {
            host.TakeMap(range.Count, capture.Sensor, depthMetres, confidence);
            host.ShowProgress(++done, range.Count);
        }

        MemoryRun run = MemoryRun.Run(capture, options, range, Take, context.Warn, context.Cancellation);
        JsonObject json = context.Json;
        json["release"] = ProductVersion.Text;
        json["shape"] = new JsonArray(range.Count, capture.Sensor.GuideHeight, capture.Sensor.GuideWidth);
        (json["frames"], json["guides"], json["rate"]) = (new JsonArray(range.Start, range.End), range.Guides, range.Rate);
        (json["backend"], json["vector_bits"]) = (run.Backend == Backend.Cuda ? "cuda" : "cpu", DepthEngine.VectorBits);
        (json["prior"], json["seconds"], json["capture"]) = (options.PriorName, context.Seconds, capture.ResolvedKeys);
        json["times"] = JsonText.Array(run.Maps.Select(map => map.Time));
    }
}
