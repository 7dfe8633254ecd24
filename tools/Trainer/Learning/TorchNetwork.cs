using SpadFast.Engine.Operations;
using SpadFast.Engine.Simulation;
using SpadFast.Engine.Steps;
using static TorchSharp.torch;

namespace SpadFast.Trainer.Learning;

/// <summary>Runs a <see cref="NetworkDesign"/> in TorchSharp, from the same tables as the engine's kernels.</summary>
internal sealed class TorchNetwork
{
    private readonly Dictionary<string, LayerWeights> byName = [];

    /// <param name="weights">See <see cref="LearnedWeights"/>.</param>
    public TorchNetwork(float[] weights)
    {
        Dictionary<string, ReadOnlyMemory<float>> parameters = LearnedWeights.ByLayer(weights);
        foreach (NetworkLayer layer in new NetworkDesign(1).Layers)
        {
            Tensor all = tensor(parameters[layer.Name].ToArray());
            bool learns = layer.Name != NetworkLayer.Halve;
            Tensor kernel = all.narrow(0, 0, layer.Parameters - layer.Outputs)
                .reshape(layer.Outputs, layer.Channels, layer.Size, layer.Size);
            Tensor bias = all.narrow(0, layer.Parameters - layer.Outputs, layer.Outputs);
            byName[layer.Name] = new(layer, kernel.clone().requires_grad_(learns), bias.clone().requires_grad_(learns));
        }

        Learned = Array.ConvertAll(NetworkDesign.LearnedLayers(), layer => byName[layer.Name]);
    }

    /// <summary>In the order in which weights are stored.</summary>
    public LayerWeights[] Learned { get; }

    /// <summary>Random weights that keep each layer's scale. Layers that add to their input, or that choose, start small.</summary>
    public static float[] FirstWeights(Dice dice) =>
    [
        .. NetworkDesign.LearnedLayers().SelectMany(layer =>
        {
            int taps = layer.Channels * layer.Size * layer.Size;
            float scale = (layer.Depth is not null ? 0.05f : layer.Addend is not null ? 0.4f : 1) / MathF.Sqrt(taps);
            return Enumerable.Range(0, layer.Parameters).Select(index => index < layer.Outputs * taps ? scale * dice.Normal() : 0);
        }),
    ];

    public NetworkRun Run(NetworkDesign design, Tensor returns, Tensor tones)
    {
        var run = new NetworkRun(returns.shape[3], returns.shape[2]);
        (run[design.Returns], run[design.Tones]) = (returns, tones);
        foreach (NetworkLayer layer in design.Layers)
        {
            Tensor outputs = Convolve(byName[layer.Name], run.Inputs(layer.Inputs, layer.Target));
            if (layer.Depth is null)
            {
                run[layer.Target] = layer.Addend is null ? outputs : outputs + run[layer.Addend];
                continue;
            }

            Tensor[] parts = outputs.split([layer.CandidateChannels, 1, layer.Target.Planes], dim: 1);
            Tensor candidates = run.Inputs(layer.Candidates, layer.Target), first = candidates.detach().narrow(1, 0, 1);
            Tensor weights = parts[0].softmax(1);
            run[layer.Depth] = first + (weights * (candidates - first)).sum(1, keepdim: true) + parts[1];
            run[layer.Target] = parts[2];
            run.Choices[layer.Depth] = (weights, candidates.detach());
        }

        return run;
    }

    private static Tensor Convolve(LayerWeights layer, Tensor inputs)
    {
        if (layer.Layer.Size == 3)
        {
            return nn.functional.conv2d(inputs, layer.Kernel, layer.Bias, padding: [1, 1]);
        }

        // As a product of matrices, a 1 x 1 layer needs no change of layout.
        long[] shape = inputs.shape;
        Tensor matrix = layer.Kernel.flatten(1).expand(shape[0], -1, -1);
        return matrix.bmm(inputs.flatten(2)).add_(layer.Bias.unsqueeze(1)).view(shape[0], -1, shape[2], shape[3]);
    }
}

/// <summary>[output, channel, ky, kx] and [output].</summary>
internal sealed record LayerWeights(NetworkLayer Layer, Tensor Kernel, Tensor Bias);
