using SpadFast.Engine.Operations;
using SpadFast.Hvsr.Checkpoints;
using SpadFast.Hvsr.Runtime;
using static TorchSharp.torch;

namespace SpadFast.Hvsr.Network;

/// <summary>
/// Hands the modules their weights by checkpoint name, on one device, owns those tensors, and counts the work done with them.
/// </summary>
internal sealed class Parameters(IReadOnlyDictionary<string, Weight> weights, Device device, ScalarType convolutionType) : IDisposable
{
    private readonly List<Tensor> owned = [];
    private Cost cost;

    public ScalarType ConvolutionType => convolutionType;

    public bool Contains(string name) => weights.ContainsKey(name);

    /// <summary>A tensor, after an optional rearrangement. One with four axes is channels-last.</summary>
    public Tensor Get(string name, ScalarType type, Func<Tensor, Tensor>? rearrange = null)
    {
        using var scope = NewDisposeScope();
        Weight weight = weights[name];

        // The clone moves the values out of the managed array, which TorchSharp would keep pinned.
        Tensor values = tensor(weight.Values, weight.Shape).clone();
        values = (rearrange?.Invoke(values) ?? values).to(type, device);
        owned.Add(scope.Detach(values.dim() == 4 ? values.ChannelsLast() : values));
        return owned[^1];
    }

    public Tensor Convolve(Tensor input, Tensor weight, Tensor bias, long[]? strides = null, long[]? padding = null)
    {
        Tensor output = nn.functional.conv2d(input, weight, bias, strides, padding);
        long bytes = (input.numel() + output.numel()) * weight.element_size();
        cost = new Cost(cost.Bytes + bytes, cost.Operations + (2.0 * output.numel() * weight.numel() / weight.shape[0]));
        return output;
    }

    /// <summary>The work of the convolutions since the last call.</summary>
    public Cost TakeCost()
    {
        (Cost taken, cost) = (cost, default);
        return taken;
    }

    public void Dispose() => owned.DisposeAll();
}
