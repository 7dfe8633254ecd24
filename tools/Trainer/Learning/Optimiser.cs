using static TorchSharp.torch;

namespace SpadFast.Trainer.Learning;

/// <summary>
/// Muon (Jordan et al., 2024) for the hidden layers' kernels: the smoothed gradient is made orthogonal, so that its weak directions
/// move as far as its strong ones. Biases and the layers that choose take Adam. TorchSharp has no Muon.
/// </summary>
internal sealed class Optimiser(TorchNetwork network)
{
    private const float MuonRate = 0.008f, AdamRate = 0.003f, Decay = 0.02f, Momentum = 0.95f, SquareMemory = 0.99f, LongestGradient = 2;

    private readonly Part[] parts =
    [
        .. network.Learned.SelectMany(layer => (Part[])[new(layer.Kernel, layer.Layer.Depth is null), new(layer.Bias, false)]),
    ];

    /// <summary>The steps taken so far.</summary>
    public int Steps { get; private set; }

    /// <summary>The weights, averaged over the last few hundred steps.</summary>
    public float[] AverageWeights() => [.. parts.SelectMany(part => part.Average.data<float>().ToArray())];

    /// <summary>Uses up the gradients. <paramref name="rate"/> scales both learning rates.</summary>
    public void Step(float rate)
    {
        using IDisposable noGradients = no_grad();
        Steps++;
        (Part Part, Tensor Gradient)[] reached =
            [.. from part in parts let gradient = part.Value.grad where gradient is not null select (part, gradient)];
        float length = cat([.. reached.Select(each => each.Gradient.flatten())]).norm().item<float>();
        foreach ((Part part, Tensor gradient) in reached)
        {
            if (float.IsFinite(length))
            {
                Move(part, gradient.mul_(Math.Min(LongestGradient / length, 1)), rate);
            }

            part.Value.grad = null;
        }

        foreach (Part part in parts)
        {
            part.Average.add_(part.Value - part.Average, Math.Max(0.004f, 10f / (Steps + 9)));
        }
    }

    public void Write(BinaryWriter writer)
    {
        writer.Write(Steps);
        foreach (Tensor state in parts.SelectMany(part => part.State))
        {
            writer.Write(state.bytes);
        }
    }

    public void Read(BinaryReader reader)
    {
        using IDisposable noGradients = no_grad();
        Steps = reader.ReadInt32();
        foreach (Tensor state in parts.SelectMany(part => part.State))
        {
            reader.ReadExactly(state.bytes);
        }
    }

    /// <summary>Five Newton-Schulz steps bring every singular value near 1.</summary>
    private static Tensor Orthogonal(Tensor matrix)
    {
        bool isTall = matrix.shape[0] > matrix.shape[1];
        Tensor wide = (isTall ? matrix.t() : matrix) / (matrix.norm().item<float>() + 1e-12f);
        for (int step = 0; step < 5; step++)
        {
            Tensor gram = wide.mm(wide.t());
            wide = gram.mm(gram).mul_(2.0315f).add_(gram, -4.775f).mm(wide).add_(wide, 3.4445f);
        }

        return isTall ? wide.t() : wide;
    }

    private static void Move(Part part, Tensor gradient, float rate)
    {
        part.Smoothed.mul_(Momentum).add_(gradient, 1 - Momentum);
        Tensor ahead = (Momentum * part.Smoothed).add_(gradient, 1 - Momentum);
        if (part.IsHidden)
        {
            part.Value.mul_(1 - (rate * MuonRate * Decay)).add_(Orthogonal(ahead.flatten(1)).reshape(part.Value.shape), -rate * MuonRate);
            return;
        }

        part.Squares.mul_(SquareMemory).addcmul_(gradient, gradient, 1 - SquareMemory);
        part.Value.addcdiv_(ahead, part.Squares.sqrt().add_(1e-8f), -rate * AdamRate);
    }

    private sealed record Part(Tensor Value, bool IsHidden)
    {
        public Tensor Smoothed { get; } = zeros_like(Value);

        public Tensor Squares { get; } = zeros_like(Value);

        public Tensor Average { get; } = Value.detach().clone();

        public Tensor[] State => [Value, Smoothed, Squares, Average];
    }
}
