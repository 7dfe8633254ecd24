using System.Runtime.CompilerServices;
using SpadFast.Engine;

namespace SpadFast.Cli;

/// <summary>Turns --prior hvsr and --weights into a prior.</summary>
internal static class PriorLoader
{
    /// <summary>The checkpoint's path, or null for a built-in prior.</summary>
    public static string? WeightsPath(EngineFlags flags, CommandContext context)
    {
        string? path = context.Get(flags.Weights);
        if (!flags.WantsHvsr(context))
        {
            string? stray = path is not null ? flags.Weights.Name : context.Get(flags.Bfloat16) ? flags.Bfloat16.Name : null;
            return stray is null ? null : throw Refuse($"{stray} is for the HVSR prior. Add --prior hvsr, or leave it out.");
        }

        bool naive = flags.Method.Read(context) == ReconstructionMethod.Naive;
        return naive ? throw Refuse("--method naive uses no prior. Leave out --prior hvsr.")
            : path is null ? throw Refuse("--prior hvsr needs --weights FILE, the network's checkpoint. docs/hvsr.md says where to get it.")
            : File.Exists(path) ? path
            : throw Refuse($"--weights: there is no file {path}.");
    }

    /// <summary>Null for a built-in prior.</summary>
    public static DepthPrior? Load(EngineFlags flags, CommandContext context) =>
        WeightsPath(flags, context) is { } path ? LoadHvsr(path, context.Get(flags.Bfloat16)) : null;

    // Not inlined, so that a run with a built-in prior never loads the network's assemblies.
    // The ahead-of-time compiler knows the condition to be false, and so leaves TorchSharp out.
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static DepthPrior LoadHvsr(string weightsPath, bool bfloat16) => RuntimeFeature.IsDynamicCodeSupported
        ? Hvsr.HvsrPrior.Load(weightsPath, bfloat16)
        : throw new MissingDependencyException(
            "HVSR needs the full build of SpadFast, which runs on .NET, and this is the one that needs no .NET. "
            + "Run ./build.sh in a clone and use dist/spadfast, or install the .NET tool: see docs/install.md.");

    private static InvalidInputException Refuse(string message) => new(message);
}
