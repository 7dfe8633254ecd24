using System.CommandLine;
using System.Text.Json.Nodes;
using SpadFast.Engine;
using SpadFast.Engine.Steps;
using SpadFast.Formats.Results;

namespace SpadFast.Cli;

/// <summary>The flags that reconstruct and bench share.</summary>
internal sealed class RunFlags
{
    public CaptureFlags Capture { get; } = new();

    public EngineFlags Engine { get; } = new();

    public FramesOption Frames { get; } = new();

    public Option<string> Trace { get; } =
        new("--trace") { HelpName = "FILE", Description = "Write a Chrome trace, for Perfetto: a span for each stage, frame and thread." };

    public void AddTo(Command command)
    {
        Engine.AddTo(command);
        command.Add(Frames);
        command.Add(Trace);
        Capture.AddTo(command);
    }

    /// <summary>Null without --trace. An earlier trace is replaced; any other file is not.</summary>
    public AtomicFile? OpenTrace(CommandContext context, InputGuard inputs)
    {
        if (context.Get(Trace) is not { } path)
        {
            return null;
        }

        inputs.Check(path);
        var file = new AtomicFile(path, replace: true);
        return File.Exists(path) && !ChromeTrace.IsTrace(path)
            ? throw new InvalidInputException($"{path} exists, and is not an earlier trace. Give --trace another name.")
            : file;
    }

    /// <summary>Every setting that changes depth, with the engine's defaults filled in.</summary>
    public JsonObject Settings(CommandContext context, DepthEngine engine) => Settings(context, Engine.Read(context), engine);

    /// <summary>For options that are not the flags' alone, as when a run is resumed.</summary>
    public JsonObject Settings(CommandContext context, EngineOptions options, DepthEngine engine)
    {
        string? weights = PriorLoader.WeightsPath(Engine, context);
        string? builtInWeights = options.UsesLearnedPrior ? LearnedWeights.ShippedId : null;
        return new JsonObject
        {
            ["method"] = Engine.Method.Word(context),
            ["align"] = Engine.Align.Word(context),
            ["prior"] = weights is null ? options.PriorName : Engine.Prior.Word(context),
            ["weights_id"] = weights is null ? builtInWeights : Fingerprint.OfContent([[weights]]),
            ["bfloat16"] = context.Get(Engine.Bfloat16),
            ["paper"] = options.Paper,
            ["iterations"] = engine.MaxIterations,
            ["tolerance_m"] = engine.ToleranceMetres,
            ["mu"] = options.Mu,
        };
    }
}
