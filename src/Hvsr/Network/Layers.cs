using static TorchSharp.torch;

namespace SpadFast.Hvsr.Network;

/// <summary>A step that leaves its input alone and returns a new tensor.</summary>
internal delegate Tensor Layer(Tensor input);

internal static class Layers
{
    /// <summary>
    /// Runs layers in turn. It frees <paramref name="input"/> and each later value once used: at the paper's size one takes 235 MB.
    /// </summary>
    public static Tensor Through(this Tensor input, params ReadOnlySpan<Layer> layers)
    {
        foreach (Layer layer in layers)
        {
            using Tensor used = input;
            input = layer(used);
        }

        return input;
    }

    public static Layer AsLayer(this Convolution convolution) => input => convolution.Apply(input);
}
