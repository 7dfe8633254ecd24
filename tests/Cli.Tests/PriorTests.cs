using System.Text.Json.Nodes;
using SpadFast.Formats.Results;
using SpadFast.Tests;
using static SpadFast.Cli.Tests.CommandLine;

namespace SpadFast.Cli.Tests;

/// <summary>The choice of prior, and that no result mixes two.</summary>
public sealed class PriorTests(SmallCapture capture) : IClassFixture<SmallCapture>, IDisposable
{
    private readonly ScratchFolder scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("--rate 1", "learned")]
    [InlineData("--prior learned", "learned")]
    [InlineData("--prior guided", "guided")]
    [InlineData("--paper", "guided")]
    [InlineData("--mu 1", "guided")]
    public void The_record_names_the_prior_and_its_weights(string flags, string prior)
    {
        JsonNode run = Reconstruct("out", $"--frames 0:1 {flags} --json").Json;
        Assert.Equal(prior, (string)run["prior"]);
        Assert.Equal(prior == "learned", run["settings"]["weights_id"] is not null);
    }

    [Fact]
    public void The_published_loop_refuses_the_learned_prior() => Reconstruct("out", "--paper --prior learned").AssertFailed(2, "--paper");

    [Theory]
    [InlineData("--iterations 3", true)]
    [InlineData("--iterations 4", false)]
    [InlineData("--paper --iterations 2", true)]
    [InlineData("--paper --iterations 3", false)]
    [InlineData("--method naive", true)]
    public void A_tolerance_is_warned_of_exactly_when_it_cannot_act(string flags, bool idle)
    {
        Outcome loose = Reconstruct("loose", $"--frames 5:6 {flags} --tolerance-m 1000 --json");
        Outcome strict = Reconstruct("strict", $"--frames 5:6 {flags} --tolerance-m 0 --json");
        Assert.Equal(idle, (int)loose.Json["iterations"] == (int)strict.Json["iterations"]);
        Assert.Equal(idle, loose.Error.Contains("--tolerance-m has no effect"));
    }

    [Fact]
    public void A_run_of_the_first_release_goes_on_with_its_own_prior_and_estimates()
    {
        // The pulse is left to be estimated, and the first release is made to have estimated it otherwise.
        const string Unknown = "--frames 0:4 --irf-sigma-m null", AsEstimated = "--frames 0:4 --irf-sigma-m 0.0512 --prior guided";
        Assert.Equal(0, Reconstruct("whole", AsEstimated).ExitCode);
        LeaveUnfinished(scratch["whole"], scratch["out"], maps: 2);

        Reconstruct("out", $"{Unknown} --resume --prior learned").AssertFailed(2, "prior: guided against learned");
        Reconstruct("out", "--frames 0:4 --irf-sigma-m 0.04 --resume").AssertFailed(2, "irf_sigma_m");
        Outcome resumed = Reconstruct("out", $"{Unknown} --resume");
        Assert.Contains("Resuming after 2 of 4 maps, with the guided prior", resumed.Error);
        SmallCapture.AssertSameMaps(scratch["whole"], scratch["out"]);
    }

    [Fact]
    public void A_run_that_starts_again_takes_nothing_from_the_earlier_one()
    {
        Assert.Equal(0, Reconstruct("out", "--frames 0:1 --prior guided").ExitCode);
        Assert.Equal("learned", (string)Reconstruct("out", "--frames 0:2 --resume --force --json").Json["prior"]);
    }

    [Fact]
    public void Parts_of_other_priors_or_weights_are_not_joined_or_resumed()
    {
        Reconstruct("first", "--frames 0:1");
        Reconstruct("guided", "--frames 1:2 --prior guided");
        Run("merge", scratch["first"], scratch["guided"], "-o", scratch["out"]).AssertFailed(2, "prior: learned against guided");

        Reconstruct("retrained", "--frames 1:2");
        RunRecord record = RunRecord.Read(scratch["retrained/run.json"]);
        record.Settings["weights_id"] = "00000000";
        record.Write(scratch["retrained/run.json"]);
        Run("merge", scratch["first"], scratch["retrained"], "-o", scratch["out"]).AssertFailed(2, "weights_id");
        Reconstruct("retrained", "--frames 1:2 --resume").AssertFailed(2, "weights_id");
    }

    /// <summary>As the first release would have left a run after so many maps: with its keys only.</summary>
    private static void LeaveUnfinished(string whole, string output, int maps)
    {
        using StoredResult result = StoredResult.Open(whole);
        RunRecord released = RunRecord.Read(Path.Combine(Checkout.Root, "tests/Cli.Tests/Fixtures/version-1/result/run.json"));
        JsonObject keys = new(released.Capture.Select(key => KeyValuePair.Create(key.Key, result.Run.Capture[key.Key]?.DeepClone())));
        RunRecord plan = result.Run with { Release = released.Release, Capture = keys, Maps = [], Files = [] };
        using var folder = new ResultFolder(output);
        folder.Clear();
        folder.KeepUnfinished = true;
        plan.Write(folder.PlanPath);
        using var writer = new MapWriter(folder, plan);
        float[] depth = new float[result.Pixels], confidence = new float[result.Pixels];
        for (int map = 0; map < maps; map++)
        {
            result.ReadDepth(map, depth);
            result.ReadConfidence(map, confidence);
            writer.Append(result.Run.Maps[map], depth, confidence);
        }
    }

    private Outcome Reconstruct(string output, string flags) =>
        Run(["reconstruct", capture.Folder, "-o", scratch[output], .. flags.Split(' ')]);
}
