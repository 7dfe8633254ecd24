using SpadFast.Hvsr.Histograms;
using static TorchSharp.torch;

namespace SpadFast.Hvsr.Tests;

public sealed class NetworkFeedTests : TorchTest
{
    [Theory]
    [InlineData(new float[] { 1, 1, 3, 9, 5, 1, 1, 1 }, ((2 * 2) + (3 * 8) + (4 * 4)) / 14.0)]
    [InlineData(new float[] { 0, 0, 0, 0, 2, 2, 4, 7 }, ((6 * 3) + (7 * 6) + (7 * 6)) / 15.0)]
    [InlineData(new float[] { 50, 0, 0, 2, 0, 0, 0 }, 3)]
    [InlineData(new float[] { 4, 4, 4, 4 }, 0)]
    [InlineData(new[] { 0, 0, -0.1f, -0.1f, -0.1f, -0.1f, -0.1f }, 0)]
    [InlineData(new float[] { 7 }, 0)]
    public void A_histogram_becomes_the_centre_of_mass_above_its_median(float[] counts, double bins) =>
        AssertClose([bins], NetworkFeed.DepthBins(tensor(counts)), 1e-6);

    [Fact]
    public void The_sensor_model_weighs_by_brightness_over_squared_depth_and_skips_depth_0()
    {
        Tensor depth = zeros([16, 16]), brightness = full([16, 16], 100f);
        (depth[0, 0], depth[0, 1], depth[3, 3], depth[9, 9], brightness[9, 9]) = (0.5f, 0.5f, 1.5f, 0.2f, 0f);
        double[] expected = new double[11];
        (expected[5], expected[10], expected[2]) = (200 / 0.251, 100 / 1.001, 1 / 0.041);

        AssertClose(expected, NetworkFeed.Histograms(depth, brightness, 11), 1e-3);
    }

    // The measured total is 40 and the model's 20, so r is 2.
    [Theory]
    [InlineData(1, new[] { 10, 10, 20 / 3.0 })]
    [InlineData(0.5, new[] { 15, 10, 5.0 })]
    [InlineData(0, new[] { 30, 10, 0.0 })]
    public void The_blend_scales_the_model_to_the_frames_total(double mu, double[] expected) =>
        AssertClose(expected, NetworkFeed.Blend(tensor(new[] { 30, 10, 0.0 }), tensor(new[] { 0, 10, 10.0 }), mu), 1e-12);

    [Fact]
    public void An_empty_model_leaves_the_data() =>
        AssertClose([30, 10], NetworkFeed.Blend(tensor(new[] { 30, 10.0 }), tensor(new[] { 0, 0.0 }), 1), 0);
}
