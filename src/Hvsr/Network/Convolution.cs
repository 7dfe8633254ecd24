using SpadFast.Hvsr.Runtime;
using static TorchSharp.torch;

namespace SpadFast.Hvsr.Network;

internal enum Activation
{
    None,
    Relu,
    LeakyRelu,
}

/// <summary>A channels-last convolution with bias and zero padding of half its kernel, then its activation in place.</summary>
internal sealed class Convolution
{
    private const double LeakySlope = 0.1;

    private readonly Parameters parameters;
    private readonly Tensor weight;
    private readonly Tensor bias;
    private readonly Activation activation;
    private readonly long[] strides;
    private readonly long[] padding;

    /// <summary><paramref name="pickOutputs"/> selects or reorders the first axis of the weight and the bias.</summary>
    public Convolution(
        Parameters parameters,
        string name,
        Activation activation,
        int stride = 1,
        ScalarType? type = null,
        Func<Tensor, Tensor>? pickOutputs = null)
    {
        weight = parameters.Get($"{name}.weight", type ?? parameters.ConvolutionType, pickOutputs);
        bias = parameters.Get($"{name}.bias", weight.dtype, pickOutputs);
        (this.parameters, this.activation) = (parameters, activation);
        strides = [stride, stride];
        padding = [weight.shape[2] / 2, weight.shape[3] / 2];
    }

    /// <summary>Convolves the channels of all the inputs, joined in order.</summary>
    public Tensor Apply(params Tensor[] inputs)
    {
        using var scope = NewDisposeScope();
        Tensor input = inputs.Length == 1
            ? inputs[0].to(weight.dtype).ChannelsLast()
            : cat([.. inputs.Select(part => part.to(weight.dtype).permute(0, 2, 3, 1))], 3).permute(0, 3, 1, 2);
        Tensor output = parameters.Convolve(input, weight, bias, strides, padding);
        return scope.MoveToOuter(activation switch
        {
            Activation.Relu => output.relu_(),
            Activation.LeakyRelu => nn.functional.leaky_relu(output, LeakySlope, inplace: true),
            _ => output,
        });
    }
}
