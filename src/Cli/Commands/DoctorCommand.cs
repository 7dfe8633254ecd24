using System.CommandLine;
using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using SpadFast.Engine;
using SpadFast.Engine.Cpu;
using SpadFast.Engine.Cuda;
using SpadFast.Engine.Hosting;
using SpadFast.Engine.Hosting.Checks;
using SpadFast.Formats.Results;
using SpadFast.Interop;

namespace SpadFast.Cli;

/// <summary>Says what this machine offers, and tries it. What is absent is reported, and what is wrong fails the command.</summary>
internal sealed class DoctorCommand : CliCommand
{
    private readonly Option<string> weights = new("--weights")
    {
        HelpName = "FILE",
        Description = "Also run HVSR with this checkpoint on a small scene, beside the naive method.",
    };

    public DoctorCommand()
        : base("doctor", "Try this machine's vector units, CUDA and libtorch against the plain CPU result.") => Add(weights);

    public override IReadOnlyList<string> Examples => ["spadfast doctor", "spadfast doctor --weights hvsr_tartan.pth"];

    public override void Run(CommandContext context)
    {
        using DepthPrior? prior = context.Get(weights) is { } path ? PriorLoader.LoadHvsr(path, bfloat16: false) : null;
        context.Json["version"] = ProductVersion.Text;
        string platform = $"{RuntimeInformation.RuntimeIdentifier}, {RuntimeInformation.FrameworkDescription}";
        context.Print($"SpadFast {ProductVersion.Text} on {platform}");
        context.Print($"The plain result is the CPU's, on one thread with {BackendTrial.PlainBits}-bit vectors.");

        var examiner = new BackendExaminer(context.Cancellation);
        List<(string Name, BackendFindings Findings)> tried = [("CPU", ExamineCpu(context, examiner))];
        if (ExamineCuda(context, examiner) is BackendFindings cuda)
        {
            tried.Add(("CUDA", cuda));
        }

        context.Print();
        OperationTable.Print(context, tried);
        TorchCheck.Run(context, prior);
        if (tried.Exists(entry => !entry.Findings.Passed))
        {
            context.ExitCode = ExitCode.Failed;
        }
    }

    private static BackendFindings ExamineCpu(CommandContext context, BackendExaminer examiner)
    {
        context.Json["vector_bits"] = DepthEngine.VectorBits;
        context.Print();
        int threads = Environment.ProcessorCount;
        context.Print($"CPU: {DepthEngine.VectorBits}-bit vectors, {threads} thread{(threads == 1 ? "" : "s")}");
        BackendFindings findings = examiner.Examine(profiler => CpuBackend.Create(profiler: profiler), timed: true);
        context.Json["cpu"] = findings.AddTo([]);
        context.Print($"  {findings.Verdict}");
        return findings;
    }

    private static BackendFindings? ExamineCuda(CommandContext context, BackendExaminer examiner)
    {
        string? kernels = PtxModules.ArePresent ? PtxModules.Describe() : null;
        JsonObject json = new() { ["kernels"] = kernels, ["available"] = false };
        context.Json["cuda"] = json;
        context.Print();
        context.Print(kernels is null ? $"CUDA: {PtxModules.WhyAbsent}" : $"CUDA: this build has kernels ({kernels})");
        try
        {
            if (!CudaChoice.TryOpenDevice(out CudaDevice? opened, out string whyNot))
            {
                json["reason"] = whyNot;
                string unlessSaid = whyNot == PtxModules.WhyAbsent ? "" : $": {whyNot}";
                context.Print($"  Not available{unlessSaid}. Runs use the CPU.");
                return null;
            }

            using CudaDevice device = opened;
            DeviceFacts facts = device.Context.Facts;
            (json["available"], json["device"], json["is_gpu"], json["nvtx"]) = (true, facts.ToString(), facts.IsGpu, Nvtx.IsPresent);
            context.Print($"  {facts}");
            context.Print(Nvtx.IsPresent
                ? "  NVTX is present, so Nsight shows each operation by name."
                : "  NVTX was not found, so Nsight shows kernel names only.");
            CudaBackend Create(Profiler? profiler) => new(device, profiler, ownsDevice: false);
            BackendFindings findings = examiner.Examine(Create, timed: facts.IsGpu);
            findings.AddTo(json);
            context.Print($"  {findings.Verdict}{(facts.IsGpu ? "" : " It is not a GPU, so it is not timed.")}");
            return findings;
        }
        catch (DeviceException error)
        {
            (json["passed"], json["reason"], context.ExitCode) = (false, error.Message, ExitCode.Failed);
            context.Print($"  FAILED: {error.Message.Replace(CudaContext.Advice, "Please report this output.", StringComparison.Ordinal)}");
            return null;
        }
    }
}
