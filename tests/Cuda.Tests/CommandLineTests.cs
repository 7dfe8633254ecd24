using System.Diagnostics;
using System.Text.Json.Nodes;
using SpadFast.Tests;
using SpadFast.Tests.Operations;

namespace SpadFast.Cuda.Tests;

/// <summary>dist/spadfast on the double, as a user meets a good, a missing and a faulty device.</summary>
public sealed class CommandLineTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [SkippableFact]
    public void Doctor_passes_every_operation_and_shows_no_time_from_the_double()
    {
        (int exitCode, string output, _) = Run("", "doctor", "--json");
        JsonNode report = JsonNode.Parse(output);
        Assert.Equal((0, true, false), (exitCode, (bool)report["cuda"]["passed"], (bool)report["cuda"]["is_gpu"]));
        Assert.Equal(OperationCase.Operations, report["cuda"]["operations"].AsObject().Select(entry => entry.Key).Order());
        Assert.All(report["cuda"]["operations"].AsObject(), entry => Assert.Null(entry.Value["seconds"]));
        Assert.All(report["cpu"]["operations"].AsObject(), entry => Assert.True((double)entry.Value["seconds"] > 0));
    }

    [SkippableFact]
    public void Doctor_fails_and_names_the_operations_that_are_wrong()
    {
        (int exitCode, string output, _) = Run("skipKernels=1", "doctor");
        Assert.Equal(1, exitCode);
        Assert.Matches(@"\nWarp +ok .* WRONG ", output);
    }

    [SkippableFact]
    public void A_result_says_which_back_end_made_it_and_why_and_a_failure_leaves_none()
    {
        Assert.Equal(0, Run("", "simulate", "-o", folder["capture"], "--sensor", "small", "--guides", "2").ExitCode);
        Assert.Matches("^cuda: .* passed its self-check", Choice("", "asked", "--backend", "cuda"));
        Assert.Matches("^cpu: .* too short", Choice("", "short"));

        (string, int, string)[] faults =
        [
            ("devices=0", 3, "no device"),
            ("newestPtx=40", 3, "too old"),
            ("memoryBytes=500000", 1, "out of memory"),
            ("skipKernels=1", 1, "failed its self-check"),
        ];
        foreach ((string settings, int code, string words) in faults)
        {
            (int exitCode, _, string error) = Run(settings, "reconstruct", folder["capture"], "-o", folder["none"], "--backend", "cuda");
            Assert.Equal(code, exitCode);
            Assert.Contains(words, error, StringComparison.Ordinal);
            Assert.False(File.Exists(folder["none/depth.npy"]));
        }

        string Choice(string settings, string name, params string[] flags)
        {
            Assert.Equal(0, Run(settings, ["reconstruct", folder["capture"], "-o", folder[name], .. flags]).ExitCode);
            JsonNode run = JsonNode.Parse(File.ReadAllText(folder[name + "/run.json"]));
            return $"{run["backend"]}: {run["backend_reason"]}";
        }
    }

    private static (int ExitCode, string Output, string Error) Run(string doubleSettings, params string[] arguments)
    {
        TestDevice.RequireDouble();
        var start = new ProcessStartInfo(Path.Combine(Checkout.Root, "dist", "spadfast"), arguments);
        start.RedirectStandardOutput = start.RedirectStandardError = true;
        start.Environment["SPADFAST_DOUBLE"] = doubleSettings;
        using Process process = Process.Start(start);
        Task<string> output = process.StandardOutput.ReadToEndAsync();
        string error = process.StandardError.ReadToEnd();
        process.WaitForExit();
        return (process.ExitCode, output.Result, error);
    }
}
