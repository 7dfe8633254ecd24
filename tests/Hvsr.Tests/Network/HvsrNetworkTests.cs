using SpadFast.Hvsr.Histograms;
using SpadFast.Hvsr.Network;
using SpadFast.Hvsr.Runtime;
using TorchSharp;
using static TorchSharp.torch;

namespace SpadFast.Hvsr.Tests;

public sealed class HvsrNetworkTests : TorchTest
{
    private const int Bins = 100;

    private readonly Random random = new(3);

    [Theory]
    [InlineData(1, 16, 16)]
    [InlineData(2, 16, 48)]
    [InlineData(4, 32, 16)]
    public void A_still_clip_works_every_time(int frames, int height, int width)
    {
        using var network = new HvsrNetwork(TestWeights.Seeded, CPU);
        network.SetGuides([.. Enumerable.Repeat(Guide(height, width), frames)], default);
        Tensor[] compressed = [.. Enumerable.Repeat(Compressed(height, width), frames)];

        Tensor first = stack(network.Infer(compressed, Bins, default));

        Assert.Equal([frames, height, width], first.shape);
        Assert.All(Values(first), depth => Assert.True(double.IsFinite(depth)));
        Assert.Equal(Values(first), Values(stack(network.Infer(compressed, Bins, default))));
    }

    [Fact]
    public void Depth_is_the_first_peak_over_the_last_bin_when_the_heads_add_nothing()
    {
        var weights = TestWeights.Seeded;
        foreach (string name in weights.Keys.Where(name => name.StartsWith("final_pred", StringComparison.Ordinal)).ToArray())
        {
            weights[name] = weights[name] with { Values = new float[weights[name].Values.Length] };
        }

        using var network = new HvsrNetwork(weights, CPU);
        network.SetGuides([Guide(16, 16)], default);

        Tensor depth = network.Infer([Compress(full([16, 16], 33f / 99))], Bins, default)[0];

        AssertClose([.. Enumerable.Repeat(33.0 / 99, 256)], depth, 1e-6);
    }

    [Fact]
    public void Bfloat16_stays_near_float32()
    {
        Tensor[] guides = [Guide(32, 32), Guide(32, 32), Guide(32, 32)];
        Tensor[] compressed = [Compressed(32, 32), Compressed(32, 32), Compressed(32, 32)];
        Tensor Run(bool bfloat16)
        {
            using var network = new HvsrNetwork(TestWeights.Seeded, CPU, bfloat16);
            network.SetGuides(guides, default);
            return stack(network.Infer(compressed, Bins, default));
        }

        // bfloat16 keeps 8 bits, and the peaks that carry most of the depth stay in float32.
        Assert.InRange((Run(true) - Run(false)).abs().max().item<float>(), 1e-7, 0.01);
    }

    [Fact]
    public void No_tensor_outlives_a_pass_or_a_cancelled_one()
    {
        Tensor[] guides = [Guide(16, 16), Guide(16, 16), Guide(16, 16)];
        Tensor[] compressed = [Compressed(16, 16), Compressed(16, 16), Compressed(16, 16)];
        static long Live() => DisposeScopeManager.Statistics.TensorStatistics.ThreadTotalLiveCount;
        long atStart = Live();
        using (var network = new HvsrNetwork(TestWeights.Seeded, CPU))
        {
            network.SetGuides(guides, default);
            long ready = Live();
            network.Infer(compressed, Bins, default).DisposeAll();
            network.SetGuides(guides, default);
            using var cancellation = new CancellationTokenSource();
            network.Observer = (_, _) => cancellation.Cancel();
            Assert.Throws<OperationCanceledException>(() => network.Infer(compressed, Bins, cancellation.Token));
            Assert.Equal(ready, Live());
        }

        Assert.Equal(atStart, Live());
    }

    private static Tensor Compress(Tensor depth) =>
        Compression.Compress(SensorModel.Histograms(depth, full_like(depth, 128), Bins)).to(ScalarType.Float32);

    private Tensor Guide(int height, int width) => tensor(Uniform(random, 3 * height * width, 0, 1), [1, 3, height, width]);

    private Tensor Compressed(int height, int width) => Compress(tensor(Uniform(random, height * width, 0.3, 0.6), [height, width]));
}
