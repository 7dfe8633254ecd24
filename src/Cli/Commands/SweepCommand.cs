using System.CommandLine;
using System.Text.Json.Nodes;
using SpadFast.Engine;
using SpadFast.Engine.Simulation;
using SpadFast.Formats.Results;

namespace SpadFast.Cli;

/// <summary>The paper's study: each method's error over signal level and background, speed, and the number of photon frames.</summary>
internal sealed class SweepCommand : CliCommand
{
    // The paper's main setting, at which speed and M are varied.
    private const double UsualSbr = 16, UsualPpp = 64;

    private const int MostValues = 64;

    private readonly Option<string> output = new("--output", "-o")
    {
        HelpName = "OUT",
        Description = "The folder for sweep.csv and the plots.",
        Required = true,
    };

    private readonly Option<bool> resume = new("--resume") { Description = "Keep the rows that OUT has, and add the missing ones." };
    private readonly Option<bool> force = new("--force") { Description = "Replace an earlier sweep." };
    private readonly Option<string> studies = List("--studies", "Any of grid (SBR by ppp), speed and frames (M). Default: all.");
    private readonly Option<string> methods =
        List("--methods", "Any of naive, xy, paper and full; with --weights, also hvsr (alone) and hvsr-loop. Default: all.");
    private readonly Option<string> ratios = List("--sbr", "The grid's signal to background ratios. Default: 4, 8, ..., 1024.");
    private readonly Option<string> levels = List("--ppp", "The grid's photons for a pixel and guide period. Default: 0.5, 1, ..., 64.");
    private readonly Option<string> speeds =
        List("--speed-factors", "Multiples of the scene's speed, at SBR 16 and 64 ppp. Default: 0, 0.5, 1, 2, 3, 4.");
    private readonly Option<string> frameCounts =
        List("--frame-counts", "Values of M, as histograms at SBR 16 and 64 ppp. Default: 1, 2, 4, 10, 25, 100.");
    private readonly EngineFlags engine = new();
    private readonly SceneFlags scene = new(SceneKind.Shift);
    private readonly SensorFlags sensor = new();

    public SweepCommand()
        : base("sweep", "Compare the methods on simulated captures, over photon level, background, speed and M.")
    {
        engine.Weights.Description = "HVSR's checkpoint, which adds its two methods.";
        Option[] own = [output, resume, force, studies, methods, ratios, levels, speeds, frameCounts];
        Option[] ofEngine = [engine.Weights, engine.Bfloat16, engine.Device, engine.Threads];
        foreach (Option option in (Option[])[.. own, .. ofEngine, .. scene.Options, .. sensor.Options])
        {
            Add(option);
        }
    }

    public override IReadOnlyList<string> Examples =>
    [
        "spadfast sweep -o study",
        "spadfast sweep -o study --studies grid --methods naive,full --resume",
        "spadfast sweep -o study --studies grid --sensor kestrel --scene movers --sbr 0.1,0.25,1 --ppp 50,150",
    ];

    public override void Run(CommandContext context)
    {
        string path = context.Get(output) is { Length: > 0 } given
            ? given
            : throw new InvalidInputException("-o is empty. Give it a folder.");
        SimulationOptions options = scene.Read(context, sensor.Read(context));
        SweepPoint[] points = Points(context, options);
        SweepMethod[] chosen = Methods(context);
        EngineOptions machine = engine.Read(context);
        string? weights = context.Get(engine.Weights);
        bool needsNetwork = chosen.Any(method => method.UsesNetwork);
        using DepthPrior? network = needsNetwork ? PriorLoader.LoadHvsr(weights!, context.Get(engine.Bfloat16)) : null;
        JsonObject settings = scene.Settings(context, options);
        settings["release"] = ProductVersion.Text;
        settings["weights"] = weights is null ? null : Fingerprint.OfContent([weights]);
        settings["bfloat16"] = context.Get(engine.Bfloat16);

        using var folder = new SweepFolder(path, settings, context.Get(resume), context.Get(force));
        int done = points.Sum(point => chosen.Count(method => folder.Find(point, method) is not null));
        if (done > 0)
        {
            context.Note($"Resuming after {done} of {points.Length * chosen.Length} runs.");
        }

        try
        {
            var runner = new SweepRunner(options, machine.Backend, machine.Threads, network, context.Cancellation);
            using ProgressMeter meter = context.Progress("runs", points.Length * chosen.Length, done);
            foreach (SweepPoint point in points)
            {
                SweepMethod[] missing = [.. chosen.Where(method => folder.Find(point, method) is null)];
                foreach (SweepRow row in missing.Length > 0 ? runner.Run(point, missing) : [])
                {
                    folder.Add(row);
                    meter.Advance();
                }
            }
        }
        catch when (folder.Rows.Length > 0)
        {
            context.Note("The finished runs are kept. Run again with --resume to go on.");
            throw;
        }

        Announce(context, path, folder);
    }

    private static Option<string> List(string name, string description) => new(name) { HelpName = "LIST", Description = description };

    private static string[]? Words(CommandContext context, Option<string> option, string[] known)
    {
        string[]? words = context.Get(option)?.ToLowerInvariant().Split(',', StringSplitOptions.TrimEntries);
        return words?.Except(known).FirstOrDefault() is { } unknown
            ? throw new InvalidInputException($"{option.Name} cannot be '{unknown}'. Use any of {string.Join(',', known)}.")
            : words;
    }

    private static double[] Numbers(CommandContext context, Option<string> option, double[] usual)
    {
        double[] numbers = [.. (NumberListOption.Read(context, option, count: null, "1,4,16") ?? usual).Distinct()];
        return numbers.Length <= MostValues
            ? numbers
            : throw new InvalidInputException($"{option.Name} has {numbers.Length} values. Give at most {MostValues}.");
    }

    private static void Announce(CommandContext context, string path, SweepFolder folder)
    {
        SweepRow[] rows = folder.Rows;
        List<string> files = folder.WriteOutputs();
        SweepRow? NaiveOf(SweepRow row) => folder.Find(row.Point, SweepMethod.Naive);
        SweepRow[] compared = [.. rows.Where(row => row.Method == SweepMethod.Full.Name && NaiveOf(row) is not null)];
        SweepPoint[] lost = [.. compared.Where(row => !row.Beats(NaiveOf(row)!)).Select(row => row.Point)];
        int won = compared.Length - lost.Length;
        context.Print($"Wrote {rows.Length} runs to {path}: {string.Join(", ", files)}.");
        if (compared.Length > 0)
        {
            context.Print($"The full method beats the naive one on all three metrics at {won} of {compared.Length} points."
                + (lost.Length > 0 ? $" Not at: {string.Join("; ", lost)}." : ""));
        }

        context.Json["output"] = path;
        context.Json["files"] = JsonText.Array(files);
        context.Json["points_compared"] = compared.Length;
        context.Json["points_full_beats_naive"] = won;
        context.Json["rows"] = new JsonArray([.. rows.Select(row => row.ToJson())]);
    }

    /// <summary>Each is checked now, so that a bad one does not end the sweep an hour in.</summary>
    private SweepPoint[] Points(CommandContext context, SimulationOptions options)
    {
        var usual = new SweepPoint(SweepPoint.Grid, UsualSbr, UsualPpp, 1, options.Sensor.FramesPerGuide);
        string[] wanted = Words(context, studies, SweepPoint.Studies) ?? SweepPoint.Studies;
        SweepPoint[] all =
        [
            .. from sbr in Numbers(context, ratios, [4, 8, 16, 32, 64, 128, 256, 512, 1024])
               from ppp in Numbers(context, levels, [0.5, 1, 2, 4, 8, 16, 32, 64])
               select usual with { Sbr = sbr, Ppp = ppp },
            .. from count in Numbers(context, frameCounts, [1, 2, 4, 10, 25, 100])
               select usual with { Study = SweepPoint.Frames, FramesPerGuide = count },
            .. from factor in Numbers(context, speeds, [0, 0.5, 1, 2, 3, 4])
               select usual with { Study = SweepPoint.Speed, SpeedFactor = factor },
        ];
        SweepPoint[] points = [.. all.Where(point => wanted.Contains(point.Study))];
        foreach (SweepPoint point in points)
        {
            SweepRunner.Check(point.Applied(options));
        }

        return points;
    }

    private SweepMethod[] Methods(CommandContext context)
    {
        string? weights = context.Get(engine.Weights);
        string[]? names = Words(context, methods, [.. SweepMethod.All.Select(method => method.Name)]);
        bool IsWanted(SweepMethod method) => names?.Contains(method.Name) ?? (weights is not null || !method.UsesNetwork);
        SweepMethod[] chosen = [.. SweepMethod.All.Where(IsWanted)];
        if (weights is null && chosen.Any(method => method.UsesNetwork))
        {
            throw new InvalidInputException("The HVSR methods need --weights FILE. docs/hvsr.md says where to get it.");
        }

        return weights is null || File.Exists(weights)
            ? chosen
            : throw new InvalidInputException($"--weights: there is no file {weights}.");
    }
}
