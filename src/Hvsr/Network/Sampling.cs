using SpadFast.Engine.Operations;
using static TorchSharp.torch;

namespace SpadFast.Hvsr.Network;

/// <summary>Resizing and warping of [n, c, y, x] images. A flow's channel 0 is horizontal, in pixels.</summary>
internal static class Sampling
{
    public static Tensor Resize(
        Tensor image, long height, long width, InterpolationMode mode = InterpolationMode.Bilinear, bool alignCorners = false) =>
        nn.functional.interpolate(
            image, [height, width], mode: mode, align_corners: mode == InterpolationMode.Nearest ? null : alignCorners);

    /// <summary>Repeats each value over a square of <paramref name="factor"/> pixels a side.</summary>
    public static Tensor Repeat(Tensor image, int factor) =>
        Resize(image, image.shape[2] * factor, image.shape[3] * factor, InterpolationMode.Nearest);

    /// <summary>The bilinear sample of the image at each pixel's position plus its flow, in float32.</summary>
    public static Tensor Warp(Tensor image, Tensor flow, GridSamplePaddingMode outside = GridSamplePaddingMode.Zeros)
    {
        using var scope = NewDisposeScope();
        long height = image.shape[2], width = image.shape[3];
        Tensor x = flow.select(1, 0) + arange(width, ScalarType.Float32, flow.device);
        Tensor y = flow.select(1, 1) + arange(height, ScalarType.Float32, flow.device).unsqueeze(1);
        Tensor grid = stack([x.mul_(2).div_(Math.Max(width - 1, 1)), y.mul_(2).div_(Math.Max(height - 1, 1))], 3).sub_(1);
        Tensor floats = image.to(ScalarType.Float32);
        return scope.MoveToOuter(nn.functional.grid_sample(floats, grid, GridSampleMode.Bilinear, outside, align_corners: true));
    }
}
