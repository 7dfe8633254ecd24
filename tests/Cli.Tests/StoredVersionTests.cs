using System.Text.Json.Nodes;
using SpadFast.Tests;
using static SpadFast.Cli.Tests.CommandLine;

namespace SpadFast.Cli.Tests;

/// <summary>What an earlier release stored must go on working.</summary>
public sealed class StoredVersionTests : IDisposable
{
    private readonly ScratchFolder scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void A_version_1_result_scores_as_NumPy_scored_it()
    {
        JsonNode score = Must("score", Stored("result"), "--truth", Stored("capture/truth.npy"), "--json").Json;
        Assert.Equal(0.644607, (double)score["rmse_m"], 5);
        Assert.Equal(0.562174, (double)score["within_3cm"], 5);
        Assert.Equal(0.735677, (double)score["within_5cm"], 5);
    }

    [Fact]
    public void A_version_1_result_passes_its_checksums_and_exports()
    {
        Must("merge", Stored("result"), "-o", scratch["out"], "--format", "tiff");
        SmallCapture.AssertSameMaps(Stored("result"), scratch["out"]);
    }

    [Fact]
    public void A_version_1_capture_is_read_as_it_was()
    {
        JsonNode run = Must("reconstruct", Stored("capture"), "-o", scratch["out"], "--json").Json;
        JsonNode stored = JsonNode.Parse(File.ReadAllText(Stored("result/run.json")));
        Assert.Equal((string)stored["data_id"], (string)run["data_id"]);
        Assert.All(stored["capture"].AsObject().Where(key => key.Key is not ("photons" or "guide")),
            key => Assert.True(JsonNode.DeepEquals(key.Value, run["capture"][key.Key]), key.Key));
        Assert.All(stored.AsObject().Where(key => key.Key is not ("files" or "maps")),
            key => Assert.True(run.AsObject().ContainsKey(key.Key), key.Key));
        Assert.InRange((double)Must("score", scratch["out"], "--truth", Stored("capture/truth.npy"), "--json").Json["within_5cm"], 0.6, 1);
    }

    [Fact]
    public void A_later_version_is_refused_by_its_number()
    {
        string record = Path.Combine(SmallCapture.Copy(Stored("result"), scratch["later"]), "run.json");
        JsonNode run = JsonNode.Parse(File.ReadAllText(record));
        run["version"] = 99;
        File.WriteAllText(record, run.ToJsonString());
        Run("merge", scratch["later"], "-o", scratch["out"]).AssertFailed(2, "version 99");
    }

    private static string Stored(string name) => Path.Combine(Checkout.Root, "tests/Cli.Tests/Fixtures/version-1", name);
}
