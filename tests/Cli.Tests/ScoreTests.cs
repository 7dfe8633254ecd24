using System.Text.Json.Nodes;
using SpadFast.Formats.Arrays;
using SpadFast.Formats.Results;
using SpadFast.Tests;
using static SpadFast.Cli.Tests.CommandLine;

namespace SpadFast.Cli.Tests;

public sealed class ScoreTests(SmallCapture capture) : IClassFixture<SmallCapture>, IDisposable
{
    private readonly ScratchFolder scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void A_truth_4_cm_away_is_within_5_cm_and_not_within_3_and_its_gaps_are_skipped()
    {
        using (ArrayFile depth = ArrayFile.Open(Path.Combine(capture.Whole, "depth.npy")))
        {
            double[] truth = [.. depth.ReadAll().Select((metres, pixel) => pixel % 2 == 0 ? metres + 0.04 : double.NaN)];
            NpyWriter.Write<double>(scratch["truth.npy"], truth, depth.Shape);
        }

        string printed = Must("score", capture.Whole, "--truth", scratch["truth.npy"]).Output;
        Assert.StartsWith("RMSE 4.00 cm, 0.00% within 3 cm, 100.00% within 5 cm, mean error 4.00 cm", printed);
    }

    [Fact]
    public void Errors_of_1_and_7_cm_have_a_mean_of_4_and_an_rmse_of_5()
    {
        using (ArrayFile depth = ArrayFile.Open(Path.Combine(capture.Whole, "depth.npy")))
        {
            double[] truth = [.. depth.ReadAll().Select((metres, pixel) => metres + (pixel % 2 == 0 ? 0.01 : -0.07))];
            NpyWriter.Write<double>(scratch["truth.npy"], truth, depth.Shape);
        }

        JsonNode score = Must("score", capture.Whole, "--truth", scratch["truth.npy"], "--json").Json;
        Assert.Equal(0.04, (double)score["mean_error_m"], 1e-5);
        Assert.Equal(0.05, (double)score["rmse_m"], 1e-5);
    }

    [Fact]
    public void A_part_at_twice_the_rate_is_scored_at_its_own_guides()
    {
        Must("reconstruct", capture.Folder, "-o", scratch["whole"], "--rate", "2", "--method", "naive", "--format", "mat");
        Must("reconstruct", capture.Folder, "-o", scratch["part"], "--rate", "2", "--method", "naive", "--frames", "5:8");
        foreach (string truth in (string[])[scratch["whole/depth.npy"], scratch["whole/depth.mat:depth"], scratch["part/depth.npy"]])
        {
            JsonNode score = Must("score", scratch["part"], "--truth", truth, "--json").Json;
            Assert.Equal((6, 0), ((int)score["maps"], (double)score["rmse_m"]));
        }

        using ArrayFile whole = ArrayFile.Open(scratch["whole/depth.npy"]);
        float[] evenMaps = [.. whole.ReadAll().Chunk(128 * 160).Where((_, map) => map % 2 == 0).SelectMany(map => map)];
        NpyWriter.Write<float>(scratch["guides.npy"], evenMaps, SmallCapture.Guides, 128, 160);
        JsonNode atGuides = Must("score", scratch["part"], "--truth", scratch["guides.npy"], "--json").Json;
        Assert.Equal((3, 0), ((int)atGuides["maps"], (double)atGuides["rmse_m"]));
    }

    [Theory]
    [InlineData(5, 128, 160, "has 5 maps")]
    [InlineData(12, 160, 128, "[12, 160, 128]")]
    public void A_truth_of_another_shape_is_refused(int maps, int height, int width, string words)
    {
        NpyWriter.Write<float>(scratch["truth.npy"], new float[maps * height * width], maps, height, width);
        Run("score", capture.Whole, "--truth", scratch["truth.npy"]).AssertFailed(2, words);
    }
}
