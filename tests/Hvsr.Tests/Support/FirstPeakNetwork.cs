using SpadFast.Engine.Operations;
using SpadFast.Hvsr.Network;
using static TorchSharp.torch;

namespace SpadFast.Hvsr.Tests;

/// <summary>Stands in for the network: it keeps what it receives, and returns the first-peak channel over each patch.</summary>
internal sealed class FirstPeakNetwork : IClipNetwork
{
    /// <summary>By clip, then frame: the red channel.</summary>
    public List<float[][]> Guides { get; } = [];

    /// <summary>By pass, then frame: [26, row, column].</summary>
    public List<float[][]> Inputs { get; } = [];

    public int Bins { get; private set; }

    public void SetGuides(Tensor[] guides, CancellationToken cancellation) =>
        Guides.Add([.. guides.Select(guide => guide[0, 0].contiguous().data<float>().ToArray())]);

    public Tensor[] Infer(Tensor[] compressed, int bins, CancellationToken cancellation)
    {
        Bins = bins;
        Inputs.Add([.. compressed.Select(frame => frame.contiguous().data<float>().ToArray())]);
        return [.. compressed.Select(
            frame => Network.Sampling.Repeat(frame.narrow(0, 0, 1).unsqueeze(0), NetworkLayout.Patch)[0, 0] / (bins - 1))];
    }

    public Cost TakeCost() => default;

    public void Dispose()
    {
    }
}
