using SpadFast.Hvsr.Runtime;
using static TorchSharp.torch;

namespace SpadFast.Hvsr.Network;

/// <summary>All that the network computes from a clip's guides alone. It is 56% of the work, and serves every pass.</summary>
/// <param name="FirstFlows">The first stage's flows.</param>
/// <param name="SecondFlows">The second stage's flows, from its own SPyNet.</param>
/// <param name="Encoded">The first stage's encoding of each guide.</param>
/// <param name="Brightness">Each guide's mean over its channels, [y, x].</param>
/// <param name="Positions">The six channels that tell the second stage where a pixel lies in the image and in its patch.</param>
internal sealed record GuideWork(
    ClipFlows FirstFlows, ClipFlows SecondFlows, Tensor[] Encoded, Tensor[] Brightness, Tensor Positions) : IDisposable
{
    public IEnumerable<Tensor> Tensors =>
        new[] { FirstFlows, SecondFlows }
            .SelectMany(flows => flows.Backward.Concat(flows.Forward))
            .SelectMany(pair => new[] { pair.First, pair.Second })
            .OfType<Tensor>()
            .Concat([.. Encoded, .. Brightness, Positions]);

    public void Dispose() => Tensors.DisposeAll();
}
