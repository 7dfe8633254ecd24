using SpadFast.Hvsr.Checkpoints;
using SpadFast.Hvsr.Network;
using SpadFast.Tests;
using Xunit.Abstractions;
using static TorchSharp.torch;

namespace SpadFast.Hvsr.Tests;

/// <summary>Compares the port with values that the original network gave for untrained weights.</summary>
public sealed class GoldenTests(ITestOutputHelper output) : TorchTest
{
    /// <summary>For each point, reference.npz has a row of places in the flattened output and a row of their values.</summary>
    [Fact]
    public void Sampled_values_of_every_listed_point_match_the_original()
    {
        string path = Path.Combine(Checkout.Root, "tests", "Hvsr.Tests", "Network", "reference.npz");
        ReferenceArray Read(string name) => ReferenceArray.Read(path, name);
        Run(TestWeights.FromScales(Read("scales")), Read, (point, actual) =>
            (Read(point).Row(1), actual.index_select(0, tensor(Read(point).Row(0)).to(ScalarType.Int64))));
    }

    [SkippableTheory]
    [InlineData("a")]
    [InlineData("b")]
    public void Every_listed_point_matches_the_original(string clip)
    {
        ReferenceArray Read(string name) => ReferenceArray.Read(Checkout.Shared($"hvsr/{clip}/{name}.npy"));
        Run(TestWeights.FromTable(Checkout.Shared("hvsr/tensors.tsv")), Read, (point, actual) => (Read(point).Values, actual));
    }

    /// <param name="weights">Those of the reference.</param>
    /// <param name="read">Gives an input by its name.</param>
    /// <param name="pair">For a point and our flattened output there, gives the reference's values and ours at the same places.</param>
    private void Run(Dictionary<string, Weight> weights, Func<string, ReferenceArray> read, Func<string, Tensor, (double[], Tensor)> pair)
    {
        Tensor Input(string name) => tensor(read(name).Values, read(name).Shape).to(ScalarType.Float32)[0];

        void Compare(string point, IEnumerable<Tensor> frames, double tolerance)
        {
            (double[] expected, Tensor actual) = pair(point, stack(frames).flatten());
            AssertClose(expected, actual, tolerance, point);
            output.WriteLine($"{point}: {(actual - tensor(expected)).abs().max().item<double>():0.0e0}");
        }

        using var network = new HvsrNetwork(weights, CPU);
        List<(string Name, Tensor Value)> seen = [];
        network.Observer = (point, frames) => seen.AddRange(frames.Select(frame => (point, frame.clone().DetachFromDisposeScope())));
        IEnumerable<Tensor> Seen(string point) => seen.Where(item => item.Name == point).Select(item => item.Value);

        network.SetGuides(Input("guides").split(1), default);
        Tensor[] depths = network.Infer(Input("lqs_comb").unbind(), 1024, default);

        foreach ((int stage, ClipFlows flows) in new[] { (1, network.Guides.FirstFlows), (2, network.Guides.SecondFlows) })
        {
            Compare($"s{stage}_flow_backward", flows.Backward[..^1].Select(both => both.First), 5e-5);
            Compare($"s{stage}_flow_forward", flows.Forward[1..].Select(both => both.First), 5e-5);
            Compare($"s{stage}_features", Seen($"features {stage}").Select(features => features.slice(1, 0, 64, 21)), 2e-4);
            Compare($"s{stage}_depth", Seen($"prediction {stage}").Select(prediction => prediction[0, 0]), 5e-5);
            Compare($"s{stage}_conf", Seen($"prediction {stage}").Select(prediction => prediction[0, 1]), 5e-5);
        }

        Compare("hist_error", Seen("matching error"), 1e-3);
        Compare("depth", depths, 5e-5);
        seen.ForEach(item => item.Value.Dispose());
    }
}
