using System.Runtime.CompilerServices;
using System.Text.Json.Nodes;
using SpadFast.Engine;
using SpadFast.Engine.Hosting;
using SpadFast.Engine.Metrics;
using SpadFast.Engine.Simulation;
using SpadFast.Engine.Sources;
using SpadFast.Formats.Results;
using SpadFast.Hvsr.Runtime;

namespace SpadFast.Cli;

/// <summary>The part of doctor that tries libtorch and, given a checkpoint, the whole network.</summary>
internal static class TorchCheck
{
    /// <summary>Slow and bright, so that one pass suffices and the error is that of the upsampling.</summary>
    private static readonly SimulationOptions Scene = new()
    {
        Sensor = SensorPresets.Paper with { Rows = 10, Columns = 12, GuideWidth = 192, GuideHeight = 160 },
        Guides = 3,
        Speed = new(3, 2, 0),
        SignalToBackground = 256,
    };

    public static void Run(CommandContext context, DepthPrior? prior)
    {
        JsonObject json = new() { ["available"] = false };
        context.Json["libtorch"] = json;
        context.Print();
        if (!RuntimeFeature.IsDynamicCodeSupported)
        {
            // The ahead-of-time compiler drops what follows, and TorchSharp with it.
            json["reason"] = "libtorch needs the full build";
            context.Print("libtorch: not available. Only --prior hvsr needs it, and that needs the full build: see docs/install.md.");
            return;
        }

        string folder;
        try
        {
            folder = Libtorch.Load();
        }
        catch (MissingDependencyException error)
        {
            json["reason"] = error.Message;
            context.Print("libtorch: not available. Only --prior hvsr needs it.");
            context.Print($"  {error.Message}");
            return;
        }

        bool seesCuda = TorchDevice.SeesCuda;
        (json["available"], json["folder"], json["cuda"]) = (true, folder, seesCuda);
        context.Print($"libtorch: {folder}");
        bool passed = Try(context, json, onCuda: false) & (!seesCuda || Try(context, json, onCuda: true));
        json["passed"] = passed;
        context.ExitCode = passed ? context.ExitCode : ExitCode.Failed;
        if (!seesCuda)
        {
            string why = Libtorch.HasCuda ? "sees no CUDA device" : "is a CPU build";
            context.Print($"  It {why}, so HVSR runs with the CPU back end only.");
        }

        if (prior is not null)
        {
            TryNetwork(context, prior);
        }
    }

    private static bool Try(CommandContext context, JsonObject json, bool onCuda)
    {
        double error = LibtorchTrial.Error(onCuda);
        bool passed = error <= LibtorchTrial.Tolerance;
        json[onCuda ? "cuda_error" : "cpu_error"] = JsonText.Number(error);
        string finding = $"A convolution on {(onCuda ? "CUDA" : "the CPU")} is within {error:0.0e0} of plain loops";
        context.Print($"  {(passed ? "" : "FAILED: ")}{finding} (allowed: {LibtorchTrial.Tolerance:0e0}).");
        return passed;
    }

    private static void TryNetwork(CommandContext context, DepthPrior prior)
    {
        (MemoryCapture capture, float[][] truth) = SimulatedCapture.InMemory(Scene);
        JsonObject json = [];
        context.Json["hvsr"] = json;
        DepthScore Score(string key, string name, EngineOptions options)
        {
            var score = new DepthScore();
            using var run = new BatchRun(capture, options);
            run.Run((info, depthMetres, _) => score.Add(depthMetres, truth[info.Index]), context.Cancellation);
            json[key] = new JsonObject
            {
                ["rmse_m"] = JsonText.Number(score.RmseMetres),
                ["within_3_cm"] = score.Within3Cm,
                ["within_5_cm"] = score.Within5Cm,
            };
            context.Print($"  {name,-7}{score}");
            return score;
        }

        context.Print();
        context.Print($"HVSR: one pass over {Scene.Guides} simulated frames of {Scene.Sensor.GuideWidth} x {Scene.Sensor.GuideHeight}");
        DepthScore naive = Score("naive", "Naive", new() { Method = ReconstructionMethod.Naive, Backend = Backend.Cpu });
        DepthScore network = Score("network", "HVSR", new() { Prior = prior, Iterations = 1 });
        bool better = network.RmseMetres < naive.RmseMetres && network.Within5Cm > naive.Within5Cm;
        json["beats_naive"] = better;
        context.Print(better
            ? "  HVSR beats the naive method, as trained weights should."
            : "  HVSR does NOT beat the naive method on both RMSE and the fraction within 5 cm. Untrained weights give that. "
                + "If these are the authors' hvsr_tartan.pth, please report this output.");
    }
}
