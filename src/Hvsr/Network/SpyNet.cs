using static TorchSharp.torch;

namespace SpadFast.Hvsr.Network;

/// <summary>The optical flow network of one stage (Ranjan and Black, 2017).</summary>
internal sealed class SpyNet(Parameters parameters, string name)
{
    private const int Coarsest = 1 << (NetworkLayout.FlowLevels - 1);
    private const int LayersPerLevel = 5;

    private readonly Tensor mean = parameters.Get($"{name}.mean", ScalarType.Float32);
    private readonly Tensor deviation = parameters.Get($"{name}.std", ScalarType.Float32);
    private readonly Convolution[][] levels =
    [
        .. Enumerable.Range(0, NetworkLayout.FlowLevels).Select(level => Enumerable.Range(0, LayersPerLevel).Select(layer =>
            new Convolution(
                parameters,
                $"{name}.basic_module.{level}.basic_module.{layer}.conv",
                layer < LayersPerLevel - 1 ? Activation.Relu : Activation.None)).ToArray()),
    ];

    /// <summary>The flow with from(p) = to(p + flow), at the features' size and in their pixels. The images are [1, 3, y, x].</summary>
    public Tensor FeatureFlow(Tensor from, Tensor to, CancellationToken cancellation)
    {
        using var scope = NewDisposeScope();
        Tensor[] first = Pyramid(from), second = Pyramid(to);
        Tensor flow = zeros([1, 2, first[0].shape[2], first[0].shape[3]], ScalarType.Float32, from.device);
        for (int level = 0; level < levels.Length; level++)
        {
            cancellation.ThrowIfCancellationRequested();
            if (level > 0)
            {
                flow = Sampling.Resize(flow, first[level].shape[2], first[level].shape[3], alignCorners: true).mul_(2);
            }

            Tensor warped = Sampling.Warp(second[level], flow, GridSamplePaddingMode.Border);
            flow = flow + levels[level][0].Apply(first[level], warped, flow).Through([.. levels[level].Skip(1).Select(Layers.AsLayer)]);
        }

        long height = from.shape[2], width = from.shape[3];
        Tensor full = Sampling.Resize(flow, height, width);
        full.select(1, 0).mul_((double)width / flow.shape[3]);
        full.select(1, 1).mul_((double)height / flow.shape[2]);
        const int Stride = NetworkLayout.FeatureStride;
        return scope.MoveToOuter(Sampling.Resize(full, height / Stride, width / Stride, InterpolationMode.Bicubic).div_(Stride));
    }

    // Coarsest first. The image is stretched, not padded, to a size that halves evenly.
    private Tensor[] Pyramid(Tensor image)
    {
        static long RoundUp(long size) => (size + Coarsest - 1) / Coarsest * Coarsest;

        var pyramid = new Tensor[levels.Length];
        pyramid[^1] = Sampling.Resize(image, RoundUp(image.shape[2]), RoundUp(image.shape[3])).sub_(mean).div_(deviation);
        for (int level = levels.Length - 2; level >= 0; level--)
        {
            pyramid[level] = nn.functional.avg_pool2d(pyramid[level + 1], [2, 2], [2, 2]);
        }

        return pyramid;
    }
}
