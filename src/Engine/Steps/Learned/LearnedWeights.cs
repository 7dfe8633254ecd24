using System.Runtime.InteropServices;
using SpadFast.Engine.Operations;

namespace SpadFast.Engine.Steps;

/// <summary>
/// The network's weights: each of <see cref="NetworkDesign.LearnedLayers"/> in turn, as <see cref="NetworkLayer.Parameters"/> says.
/// A file holds them as little-endian 16-bit floats, and nothing else.
/// </summary>
internal static class LearnedWeights
{
    private static readonly Lazy<byte[]> ShippedFile = new(ReadResource);

    /// <summary>Tells one set of shipped weights from another, so that results of two are never mixed.</summary>
    public static string ShippedId => IdOf(ShippedFile.Value);

    public static int Count => NetworkDesign.LearnedLayers().Sum(layer => layer.Parameters);

    /// <summary>FNV-1a. A cryptographic hash would load a system library into every run.</summary>
    public static string IdOf(ReadOnlySpan<byte> file)
    {
        ulong hash = 0xCBF29CE484222325;
        foreach (ushort word in MemoryMarshal.Cast<byte, ushort>(file))
        {
            hash = (hash ^ word) * 0x100000001B3;
        }

        return $"{hash:x16}";
    }

    public static float[] Shipped() => FromFile(ShippedFile.Value);

    public static float[] FromFile(ReadOnlySpan<byte> file)
    {
        ReadOnlySpan<Half> halves = MemoryMarshal.Cast<byte, Half>(file);
        var weights = new float[halves.Length];
        for (int index = 0; index < weights.Length; index++)
        {
            weights[index] = (float)halves[index];
        }

        return weights;
    }

    public static byte[] ToFile(float[] weights) =>
        MemoryMarshal.AsBytes(Array.ConvertAll(weights, weight => (Half)weight).AsSpan()).ToArray();

    /// <summary>Each layer's parameters by its name, with those of <see cref="NetworkLayer.Halve"/>.</summary>
    public static Dictionary<string, ReadOnlyMemory<float>> ByLayer(float[] weights)
    {
        NetworkLayer[] layers = NetworkDesign.LearnedLayers();
        if (weights.Length != layers.Sum(layer => layer.Parameters))
        {
            throw new InvalidOperationException($"There are {weights.Length} weights, but the network has {Count}. Train it again.");
        }

        Dictionary<string, ReadOnlyMemory<float>> named = new() { [NetworkLayer.Halve] = Averaging() };
        int start = 0;
        foreach (NetworkLayer layer in layers)
        {
            named[layer.Name] = weights.AsMemory(start, layer.Parameters);
            start += layer.Parameters;
        }

        return named;
    }

    /// <summary>Puts a layer's parameters in the order of <see cref="Convolve.Weights"/>.</summary>
    public static float[] InBlocks(NetworkLayer layer, ReadOnlySpan<float> parameters)
    {
        const int Block = Convolve.Block;
        (int outputs, int channels, int size) = (layer.Outputs, layer.Channels, layer.Size);
        int taps = channels * size * size, next = 0;
        var blocks = new float[(outputs + Block - 1) / Block * Block * (taps + 1)];
        for (int output = 0; output < outputs; output++)
        {
            int bias = (output / Block * Block * (taps + 1)) + (output % Block);
            blocks[bias] = parameters[(outputs * taps) + output];
            for (int channel = 0; channel < channels; channel++)
            {
                for (int row = 0; row < size; row++)
                {
                    for (int column = 0; column < size; column++)
                    {
                        blocks[bias + (Block * (1 + (((row * channels) + channel) * size) + column))] = parameters[next++];
                    }
                }
            }
        }

        return blocks;
    }

    /// <summary>Three outputs, each the mean of its tone in four quarters.</summary>
    private static float[] Averaging()
    {
        const int Channels = 4 * 3;
        var parameters = new float[3 * (Channels + 1)];
        for (int channel = 0; channel < Channels; channel++)
        {
            parameters[(channel % 3 * Channels) + channel] = 0.25f;
        }

        return parameters;
    }

    private static byte[] ReadResource()
    {
        using Stream stream = typeof(LearnedWeights).Assembly.GetManifestResourceStream("learned-prior.f16")!;
        var bytes = new byte[stream.Length];
        stream.ReadExactly(bytes);
        return bytes;
    }
}
