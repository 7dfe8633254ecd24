using SpadFast.Hvsr.Runtime;
using TorchSharp;
using static TorchSharp.torch;

namespace SpadFast.Hvsr.Network;

/// <summary>
/// A modulated deformable 3 x 3 convolution (Zhu et al., 2019), which TorchSharp lacks. Each group of 8 input channels
/// has its own offset and mask for each tap. The taps are sampled into columns, which one plain convolution then weighs.
/// </summary>
internal sealed class DeformableConvolution(Parameters parameters, string name)
{
    public const int Taps = 9;
    public const int GroupChannels = 8;

    // The columns of this many pixels (4.6 KB each) stay in the last-level cache between sampling and weighing.
    // A power of two would put all nine taps into one set of the cache.
    private const int BandPixels = 1030;

    // [output, channel, tap, 1]
    private readonly Tensor weight = parameters.Get($"{name}.weight", parameters.ConvolutionType, kernel => kernel.flatten(2).unsqueeze(3));
    private readonly Tensor bias = parameters.Get($"{name}.bias", parameters.ConvolutionType);

    /// <summary>
    /// Takes float32 tensors: input [y, x, channel], offsets [y, x, group, tap, (dy, dx)] in pixels, and masks [y, x, group, tap].
    /// Returns [1, output, y, x].
    /// </summary>
    public Tensor Apply(Tensor input, Tensor offsets, Tensor masks) =>
        input.device_type == DeviceType.CPU ? ApplyInBands(input, offsets, masks) : ApplyWithTensors(input, offsets, masks);

    /// <summary>The form for any device, in libtorch's own operations.</summary>
    internal Tensor ApplyWithTensors(Tensor input, Tensor offsets, Tensor masks)
    {
        using var scope = NewDisposeScope();
        long height = input.shape[0], width = input.shape[1], groups = masks.shape[2];
        Tensor Steps(long count) => arange(count, ScalarType.Float32, input.device);
        Tensor y = offsets.select(4, 0) + Steps(height).view(-1, 1, 1, 1) + (Steps(3) - 1).repeat_interleave(3);
        Tensor x = offsets.select(4, 1) + Steps(width).view(-1, 1, 1) + (Steps(3) - 1).repeat(3);

        // Without aligned corners the grid can also express a position beside an image that is one pixel wide.
        Tensor grid = stack([x.mul_(2).add_(1).div_(width), y.mul_(2).add_(1).div_(height)], 4).sub_(1).flatten(0, 1).transpose(0, 1);
        Tensor grouped = input.view(height, width, groups, GroupChannels).permute(2, 3, 0, 1);
        Tensor columns = nn.functional.grid_sample(
            grouped, grid, GridSampleMode.Bilinear, GridSamplePaddingMode.Zeros, align_corners: false);
        columns.mul_(masks.flatten(0, 1).transpose(0, 1).unsqueeze(1));
        Tensor weighed = Weigh(columns.reshape(1, -1, height * width, Taps).transpose(2, 3));
        return scope.MoveToOuter(weighed.reshape(1, -1, height, width).ChannelsLast());
    }

    private unsafe Tensor ApplyInBands(Tensor input, Tensor offsets, Tensor masks)
    {
        using var scope = NewDisposeScope();
        int height = (int)input.shape[0], width = (int)input.shape[1], channels = (int)input.shape[2], pixels = height * width;
        static float* Start(Tensor values) => (float*)values.contiguous().Address();
        var sampler = new DeformableSampler(Start(input), Start(offsets), Start(masks), height, width, channels);
        Tensor columns = empty([Math.Min(BandPixels, pixels) * Taps * channels], ScalarType.Float32);
        Tensor output = empty([1, height, width, weight.shape[0]], weight.dtype);
        for (int first = 0; first < pixels; first += BandPixels)
        {
            using var band = NewDisposeScope();
            int count = Math.Min(BandPixels, pixels - first);
            sampler.Sample(first, count, (float*)columns.Address());
            Tensor samples = columns.narrow(0, 0, count * Taps * channels).view(1, Taps, count, channels).permute(0, 3, 1, 2);
            output.view(pixels, -1).narrow(0, first, count).copy_(Weigh(samples).view(-1, count).t());
        }

        return scope.MoveToOuter(output.permute(0, 3, 1, 2));
    }

    // [1, channel, tap, pixel] to [1, output, 1, pixel]. libtorch vectorises along the last axis, so the pixels go there.
    private Tensor Weigh(Tensor columns) => parameters.Convolve(columns.to(weight.dtype), weight, bias);
}
