using System.CommandLine;
using SpadFast.Engine;
using SpadFast.Formats.Captures;
using SpadFast.Formats.Results;

namespace SpadFast.Cli;

internal sealed class ReconstructCommand : CliCommand
{
    private readonly IReconstructHost? host;
    private readonly OutputFlags output = new();
    private readonly RunFlags flags = new();

    private readonly Option<bool> report =
        new("--report") { Description = "Also write report.html, one page for looking through the result." };

    private readonly Option<bool> dryRun =
        new("--dry-run") { Description = "Check the flags and the capture, say what disk and memory a run takes, and write nothing." };

    /// <summary>A <paramref name="host"/> can give arrays for files, and take the maps in place of an output folder.</summary>
    public ReconstructCommand(IReconstructHost? host = null)
        : base("reconstruct", "Make a depth map and a confidence map for each guide frame of a capture.")
    {
        this.host = host;
        output.Folder.Required = host is null;
        output.AddTo(this, "Go on where a stopped run ended. On a finished result, only add the formats that it lacks.");
        Add(report);
        Add(dryRun);
        flags.AddTo(this);
    }

    public override IReadOnlyList<string> Examples =>
    [
        "spadfast reconstruct capture -o result",
        "spadfast reconstruct capture -o result --format tiff,mp4 --report",
        "spadfast reconstruct --photons run.mat:counts --guide camera.mp4 --bin-width-ps 250 -o result",
        "spadfast reconstruct capture -o part1 --frames 0:500 --resume",
    ];

    public override void Run(CommandContext context)
    {
        OutputRequest request = output.Read(context) with { Report = context.Get(report) };
        EngineOptions options = flags.Engine.Read(context);
        PriorLoader.WeightsPath(flags.Engine, context);
        CheckHostsRequest(request);
        request.CheckEncoders();
        Dictionary<string, string> keys = flags.Capture.Values(context);
        Capture capture = Open(context, keys);
        RunRecord? earlier = request.Resume ? ResultFolder.Peek(request.Folder) : null;
        if (earlier is not null && Continuation.Of(earlier, capture, options, keys) is { } continued)
        {
            capture.Dispose();
            if (Attempt(context, request, Open(context, continued.Keys), continued.Options, onlyToGoOn: true))
            {
                return;
            }

            capture = Open(context, keys);
        }

        Attempt(context, request, capture, options, onlyToGoOn: false);
    }

    private void CheckHostsRequest(OutputRequest request)
    {
        if (request is { Folder: "" } and ({ Formats.Length: > 0 } or { Report: true } or { Resume: true }))
        {
            throw new InvalidInputException("format, report and resume are about a result's folder. Give output too.");
        }

        if (request.Resume && host?.Arrays.Count > 0)
        {
            throw new InvalidInputException("resume needs a capture in files, because nothing tells whether an array has changed since.");
        }
    }

    private Capture Open(CommandContext context, IReadOnlyDictionary<string, string> keys) =>
        Capture.Open(context.Get(flags.Capture.Path), keys, host?.Arrays);

    /// <summary>Takes over the capture. For the result, see <see cref="Reconstruction.Run"/>.</summary>
    private bool Attempt(CommandContext context, OutputRequest request, Capture capture, EngineOptions options, bool onlyToGoOn)
    {
        using CaptureInput input = new(capture, host?.Arrays);
        input.ShowWarnings(context);
        MapRange range = flags.Frames.Read(context, capture.GuideCount, options.Rate);
        if (context.Get(dryRun))
        {
            DryRun.DescribeResult(context, request, input, range);
            DryRun.DescribeMemory(context, input, options, flags.Engine.WantsHvsr(context));
            return true;
        }

        var inputs = new InputGuard(context.Get(flags.Engine.Weights) is { } weights ? input.Paths.Append(weights) : input.Paths);
        using Reconstruction? toFolder = request.Folder == "" ? null : new(context, flags, request, input, range, inputs) { Host = host };
        using DepthPrior? prior = PriorLoader.Load(flags.Engine, context);
        AtomicFile? trace = flags.OpenTrace(context, inputs);
        var profiler = new Profiler(keepSpans: trace is not null);
        options = options with { Prior = prior, Profiler = profiler };
        if (toFolder is null)
        {
            HostedRun.Run(context, host!, capture, options, range);
        }
        else if (!toFolder.Run(options, onlyToGoOn))
        {
            return false;
        }

        trace?.Write(stream => ChromeTrace.Write(stream, profiler.Spans()));
        return true;
    }
}
