using static TorchSharp.torch;

namespace SpadFast.Hvsr.Network;

/// <summary>A convolution to 64 channels, then as many residual blocks as the weights hold.</summary>
internal sealed class ResidualStack
{
    private readonly Convolution entry;
    private readonly List<(Convolution First, Convolution Second)> blocks = [];

    public ResidualStack(Parameters parameters, string name)
    {
        entry = new Convolution(parameters, $"{name}.main.0", Activation.LeakyRelu);
        while (parameters.Contains($"{name}.main.2.{blocks.Count}.conv1.weight"))
        {
            string block = $"{name}.main.2.{blocks.Count}";
            var first = new Convolution(parameters, $"{block}.conv1", Activation.Relu);
            blocks.Add((first, new Convolution(parameters, $"{block}.conv2", Activation.None)));
        }
    }

    public Tensor Apply(params Tensor[] inputs)
    {
        Tensor features = entry.Apply(inputs);
        foreach ((Convolution first, Convolution second) in blocks)
        {
            using Tensor hidden = first.Apply(features);
            using Tensor residual = second.Apply(hidden);
            features.add_(residual);
        }

        return features;
    }
}
