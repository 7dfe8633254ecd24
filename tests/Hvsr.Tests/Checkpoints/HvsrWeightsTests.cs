using SpadFast.Engine;
using SpadFast.Hvsr.Checkpoints;
using SpadFast.Hvsr.Network;
using SpadFast.Tests;

namespace SpadFast.Hvsr.Tests;

public sealed class HvsrWeightsTests : IDisposable
{
    private const string Name = "spynet.hg_1.basic_module.2.basic_module.4.conv.bias";

    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [SkippableFact]
    public void The_layout_is_that_of_the_original_network()
    {
        IEnumerable<string> original = File.ReadLines(Checkout.Shared("hvsr/tensors.tsv")).Skip(1)
            .Select(line => string.Join(' ', line.Split('\t')[..2]));

        Assert.Equal(
            original.Order(),
            NetworkLayout.Tensors().Select(tensor => $"{HvsrWeights.Prefix}{tensor.Name} {string.Join(',', tensor.Shape)}").Order());
    }

    [Fact]
    public void A_whole_checkpoint_comes_back()
    {
        Dictionary<string, Weight> saved = TestWeights.Seeded;
        File.WriteAllBytes(folder["w.pth"], CheckpointWriter.Zip(CheckpointWriter.Network(saved)));

        Dictionary<string, Weight> read = HvsrWeights.Read(folder["w.pth"]);

        Assert.Equal((592, 15_502_056), (read.Count, read.Values.Sum(weight => weight.Values.Length)));
        Assert.All(saved, pair => Assert.True(pair.Value.Values.AsSpan().SequenceEqual(read[pair.Key].Values)));
    }

    [Theory]
    [InlineData(null, "it is missing")]
    [InlineData(new[] { 1f, 2f, 3f }, "its shape is (3), and HVSR needs (2)")]
    [InlineData(new[] { 1f, float.NaN }, "NaN")]
    public void A_wrong_tensor_is_named(float[]? values, string reason)
    {
        Dictionary<string, Weight> weights = TestWeights.Seeded.Where(
            pair => pair.Key.StartsWith("spynet.hg_1", StringComparison.Ordinal) && pair.Key != Name).ToDictionary();
        if (values is not null)
        {
            weights[Name] = new Weight([values.Length], values);
        }

        string message = Refusal(CheckpointWriter.Zip(CheckpointWriter.Network(weights)));

        Assert.Contains($"generator.{Name}", message, StringComparison.Ordinal);
        Assert.Contains(reason, message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_failed_download_is_explained()
    {
        Assert.Contains("Git LFS pointer", Refusal([.. "version 1\noid sha256:0\n"u8]), StringComparison.Ordinal);
        Assert.Contains("ends early", Refusal([]), StringComparison.Ordinal);
        Assert.Contains("ends early", Refusal(CheckpointWriter.Legacy([new("a", new float[100], [100])])[..^9]), StringComparison.Ordinal);
        Assert.Contains(
            "download it again", Refusal(CheckpointWriter.Zip([new("a", new float[100], [100])])[..^99]), StringComparison.Ordinal);
        Assert.Contains("no such weights file", Assert.Throws<InvalidInputException>(
            () => HvsrWeights.Read(folder["absent.pth"])).Message, StringComparison.Ordinal);
    }

    private string Refusal(byte[] file)
    {
        File.WriteAllBytes(folder["w.pth"], file);
        string message = Assert.Throws<InvalidInputException>(() => HvsrWeights.Read(folder["w.pth"])).Message;
        Assert.StartsWith(folder["w.pth"], message, StringComparison.Ordinal);
        return message;
    }
}
