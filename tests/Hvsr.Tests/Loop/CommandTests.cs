using SpadFast.Cli.Tests;
using SpadFast.Hvsr.Checkpoints;
using SpadFast.Tests;

namespace SpadFast.Hvsr.Tests;

public sealed class CommandTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public CommandTests() => CommandLine.Must("simulate", "-o", folder["capture"], "--sensor", "vl53l8", "--guides", "2");

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Depth_follows_the_weights_and_the_result_names_the_prior()
    {
        byte[] Depth(float bias)
        {
            string result = folder[$"out{bias}"];
            Outcome outcome = CommandLine.Must(
                "reconstruct", folder["capture"], "-o", result, "--prior", "hvsr", "--weights", Save(bias),
                "--align", "none", "--iterations", "1", "--backend", "cpu", "--json");
            Assert.Equal(("hvsr", 1), ((string)outcome.Json["prior"], (int)outcome.Json["iterations"]));
            Assert.All(ReferenceArray.Read(Path.Combine(result, "depth.npy")).Values, metres => Assert.True(double.IsFinite(metres)));
            return File.ReadAllBytes(Path.Combine(result, "depth.npy"));
        }

        Assert.False(Depth(0).AsSpan().SequenceEqual(Depth(0.1f)));
    }

    [Fact]
    public void Doctor_tries_libtorch_and_does_not_praise_untrained_weights()
    {
        var json = CommandLine.Must("doctor", "--weights", Save(0.5f), "--json").Json;

        Assert.True((bool)json["libtorch"]["passed"]);
        Assert.InRange((double)json["hvsr"]["naive"]["rmse_m"], 0.01, (double)json["hvsr"]["network"]["rmse_m"]);
        Assert.False((bool)json["hvsr"]["beats_naive"]);
    }

    [Fact]
    public void Without_libtorch_it_exits_with_3_and_writes_nothing()
    {
        string[] arguments = ["reconstruct", folder["capture"], "-o", folder["out"], "--prior", "hvsr", "--weights", Save(0)];
        using var process = CommandLine.Start(arguments, ("SPADFAST_LIBTORCH", folder.Root));

        CommandLine.Finish(process).AssertFailed(3, "SPADFAST_LIBTORCH", "libtorch 2.10.0");
        Assert.False(File.Exists(folder["out/depth.npy"]));
    }

    [Fact]
    public void A_file_that_is_no_checkpoint_exits_with_2()
    {
        string weights = folder["capture/capture.json"];
        CommandLine.Run("reconstruct", folder["capture"], "-o", folder["out"], "--prior", "hvsr", "--weights", weights)
            .AssertFailed(2, "capture.json", "not a readable PyTorch checkpoint");
    }

    [SkippableFact]
    public void The_built_in_prior_never_loads_libtorch()
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "It reads the log of glibc's loader.");
        using var process = CommandLine.Start(["reconstruct", folder["capture"], "-o", folder["out"], "--paper"], ("LD_DEBUG", "files"));

        Outcome outcome = CommandLine.Finish(process);

        Assert.Equal(0, outcome.ExitCode);
        Assert.Contains("libcoreclr", outcome.Error, StringComparison.Ordinal);
        Assert.DoesNotContain("libtorch", outcome.Error, StringComparison.OrdinalIgnoreCase);
    }

    private string Save(float depthBias)
    {
        Dictionary<string, Weight> weights = TestWeights.Seeded;
        weights["final_pred.hg_2.6.bias"] = new Weight([2], [depthBias, 0]);
        File.WriteAllBytes(folder["weights.pth"], CheckpointWriter.Zip(CheckpointWriter.Network(weights)));
        return folder["weights.pth"];
    }
}
