using System.CommandLine;
using SpadFast.Engine;

namespace SpadFast.Cli;

/// <summary>The flags that set <see cref="EngineOptions"/>.</summary>
internal sealed class EngineFlags
{
    public ChoiceOption<ReconstructionMethod> Method { get; } = new(
        "--method",
        "The full method, or the main peak of the unaligned sum.",
        ("pnp", ReconstructionMethod.PlugAndPlay),
        ("naive", ReconstructionMethod.Naive));

    public ChoiceOption<Alignment> Align { get; } =
        new("--align", "Motion to undo before frames are summed.", ("xyz", Alignment.Xyz), ("xy", Alignment.Xy), ("none", Alignment.None));

    /// <summary>Null stands for HVSR, which is not built in.</summary>
    public ChoiceOption<BuiltInPrior?> Prior { get; } = new(
        "--prior",
        "What sharpens the depth: a small built-in network, smoothing along the guide (which --paper and --mu use), or the HVSR network.",
        ("learned", BuiltInPrior.Learned),
        ("guided", BuiltInPrior.Guided),
        ("hvsr", null));

    public Option<string> Weights { get; } = Valued<string>("--weights", "FILE", "HVSR's checkpoint, for --prior hvsr.");

    public Option<bool> Bfloat16 { get; } =
        new("--bfloat16") { Description = "Run HVSR's convolutions in bfloat16: less exact, and faster on hardware that has it." };

    public Option<bool> Paper { get; } = new("--paper") { Description = "Run the loop as Ruget et al. published it." };

    public Option<int?> Iterations { get; } = Valued<int?>("--iterations", "N", "The most passes for one map, 1 to 32.");

    public Option<double?> Tolerance { get; } = Valued<double?>(
        "--tolerance-m",
        "X",
        "Skip ahead once a pass changes depth by less than X metres (RMS). "
        + "It acts only with --iterations 4 or more, or from 3 with --paper, --mu or --prior hvsr.");

    public Option<double?> Mu { get; } = Valued<double?>("--mu", "X", "Weight of the model in the published data step.");

    public Option<int?> Rate { get; } = Valued<int?>("--rate", "N", "Depth maps for each guide period, 1 to 64. Default: 1.");

    public ChoiceOption<Backend> Device { get; } =
        new("--backend", "Where the kernels run.", ("auto", Backend.Auto), ("cpu", Backend.Cpu), ("cuda", Backend.Cuda));

    public Option<int?> Threads { get; } =
        Valued<int?>("--threads", "N", "CPU threads. Depth does not depend on it. Default: one for each core.");

    /// <summary>Adds every flag. A command may instead add some of them: the others then keep their defaults.</summary>
    public void AddTo(Command command)
    {
        Option[] options = [Method, Align, Prior, Weights, Bfloat16, Paper, Iterations, Tolerance, Mu, Rate, Device, Threads];
        Array.ForEach(options, command.Add);
    }

    public bool WantsHvsr(CommandContext context) => Prior.Read(context) is null;

    /// <summary>The options, without HVSR.</summary>
    public EngineOptions Read(CommandContext context)
    {
        var options = new EngineOptions
        {
            Method = Method.Read(context),
            Alignment = Align.Read(context),
            BuiltInPrior = (context.Has(Prior) ? Prior.Read(context) : null) ?? BuiltInPrior.Auto,
            Paper = context.Get(Paper),
            Iterations = InRange(context, Iterations, 1, 32),
            ToleranceMetres = NotNegative(context, Tolerance),
            Mu = NotNegative(context, Mu),
            Rate = InRange(context, Rate, 1, 64) ?? 1,
            Backend = Device.Read(context),
            Threads = InRange(context, Threads, 0, 1024) ?? 0,
        };
        return options is { BuiltInPrior: BuiltInPrior.Learned, InClips: true }
            ? throw new InvalidInputException(
                $"{(options.Paper ? Paper.Name : Mu.Name)} runs the published loop, which takes --prior guided or hvsr, but not learned.")
            : options;
    }

    public static int? InRange(CommandContext context, Option<int?> option, int least, int most)
    {
        int? value = context.Get(option);
        return value < least || value > most
            ? throw new InvalidInputException($"{option.Name} is {value}. It must be from {least} to {most}.")
            : value;
    }

    public static double? NotNegative(CommandContext context, Option<double?> option)
    {
        double? value = context.Get(option);
        return value is null or (>= 0 and < double.PositiveInfinity)
            ? value
            : throw new InvalidInputException($"{option.Name} is {value}. It must be a number of 0 or more.");
    }

    private static Option<T> Valued<T>(string name, string valueName, string description) =>
        new(name) { HelpName = valueName, Description = description };
}
