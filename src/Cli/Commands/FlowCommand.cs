using System.CommandLine;
using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using SpadFast.Engine;
using SpadFast.Engine.Steps;
using SpadFast.Formats.Files;
using SpadFast.Formats.Images;
using SpadFast.Formats.Results;

namespace SpadFast.Cli;

internal sealed class FlowCommand : CliCommand
{
    private readonly Argument<string> first = new("a") { Description = "The image that the flow starts from." };
    private readonly Argument<string> second = new("b") { Description = "The image that it leads to: A(p) = B(p + flow)." };

    private readonly Option<string> output = new("--output", "-o")
    {
        Required = true,
        HelpName = "FILE.npy",
        Description = "The flow in pixels, as float32 [y, x, (dx, dy)].",
    };

    private readonly Option<bool> force = new("--force") { Description = "Replace that file if it exists." };
    private readonly Option<int?> threads = new("--threads") { HelpName = "N", Description = "CPU threads. Default: one for each core." };

    public FlowCommand()
        : base("flow", "Find the TV-L1 optical flow between two images. With --json, also time it.")
    {
        Add(first);
        Add(second);
        Add(output);
        Add(force);
        Add(threads);
    }

    public override IReadOnlyList<string> Examples => ["spadfast flow a.png b.png -o flow.npy"];

    public override void Run(CommandContext context)
    {
        string[] paths = [context.Get(first)!, context.Get(second)!];
        GreyImage a = Read(paths[0]), b = Read(paths[1]);
        if ((a.Width, a.Height) != (b.Width, b.Height))
        {
            throw new InvalidInputException(
                $"{paths[0]} is {a.Width} x {a.Height}, and {paths[1]} is {b.Width} x {b.Height}. Give two images of one size.");
        }

        string path = context.Get(output) is { Length: > 0 } given
            ? given
            : throw new InvalidInputException("-o is empty. Give it the name of a file.");
        new InputGuard(paths.Select(image => Location.Find(image, Environment.CurrentDirectory).Path)).Check(path);
        var file = new AtomicFile(path, context.Get(force));
        var flow = new float[2 * a.Values.Length];
        int threadCount = EngineFlags.InRange(context, threads, 0, 1024) is > 0 and int count ? count : Environment.ProcessorCount;
        using var solver = new OpticalFlow(a.Width, a.Height, threadCount);
        void Compute() => solver.Compute(a.Values, b.Values, flow);
        if (context.WantsJson)
        {
            int runs = WarmRuns.WarmUp(Compute, context.Cancellation);
            double[] seconds = [.. Enumerable.Range(0, runs).Select(_ => WarmRuns.Time(Compute))];
            (context.Json["seconds"], context.Json["runs"]) = (WarmRuns.Median(seconds), seconds.Length);
        }
        else
        {
            Compute();
        }

        context.Cancellation.ThrowIfCancellationRequested();
        file.Write(stream =>
        {
            stream.Write(NpyWriter.Header<float>(a.Height, a.Width, 2));
            stream.Write(MemoryMarshal.AsBytes(flow.AsSpan()));
        });
        (context.Json["shape"], context.Json["output"]) = (new JsonArray(a.Height, a.Width, 2), Path.GetFullPath(path));
        double Mean(int axis) => flow.Where((_, index) => index % 2 == axis).Average();
        context.Print($"{path}: flow of {a.Width} x {a.Height} pixels, with a mean of ({Mean(0):F2}, {Mean(1):F2}).");
    }

    private static GreyImage Read(string path)
    {
        GreyImage image = GreyImage.Read(path);
        return Array.TrueForAll(image.Values, float.IsFinite)
            ? image
            : throw new InvalidInputException($"{path} has NaN or infinite values. Fill them first.");
    }
}
