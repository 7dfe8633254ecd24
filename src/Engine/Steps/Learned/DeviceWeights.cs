using SpadFast.Engine.Operations;

namespace SpadFast.Engine.Steps;

/// <summary>
/// The layers' weights in a back end's memory, where any number of networks share them. Each is sent when first asked for.
/// </summary>
/// <param name="backend">Holds the memory.</param>
/// <param name="weights">See <see cref="LearnedWeights"/>. Null means the shipped ones.</param>
internal sealed unsafe class DeviceWeights(IBackend backend, float[]? weights = null)
{
    /// <summary>Planning an engine's memory asks for them too, so they are put in order only once.</summary>
    private static readonly Lazy<Dictionary<string, float[]>> Shipped = new(() => InBlocks(LearnedWeights.Shipped()));

    private readonly Dictionary<string, nint> addresses = [];
    private Dictionary<string, float[]>? blocks;

    /// <summary>In the order of <see cref="Convolve.Weights"/>.</summary>
    public float* Of(NetworkLayer layer)
    {
        if (!addresses.TryGetValue(layer.Name, out nint address))
        {
            blocks ??= weights is null ? Shipped.Value : InBlocks(weights);
            addresses[layer.Name] = address = (nint)backend.Constant<float>(blocks[layer.Name]);
        }

        return (float*)address;
    }

    private static Dictionary<string, float[]> InBlocks(float[] weights)
    {
        Dictionary<string, ReadOnlyMemory<float>> parameters = LearnedWeights.ByLayer(weights);
        Dictionary<string, float[]> blocks = [];
        foreach (NetworkLayer layer in new NetworkDesign(refinements: 1).Layers)
        {
            blocks[layer.Name] = LearnedWeights.InBlocks(layer, parameters[layer.Name].Span);
        }

        return blocks;
    }
}
