using SpadFast.Engine.Cpu;
using SpadFast.Engine.Operations;
using SpadFast.Engine.Sizes;
using SpadFast.Engine.Steps;
using SpadFast.Trainer.Data;
using SpadFast.Trainer.Learning;
using static TorchSharp.torch;

namespace SpadFast.Tests;

public unsafe class KernelAgreementTests
{
    [Theory]
    [InlineData(0, 23, 17, 128)]
    [InlineData(1, 21, 30, 256)]
    [InlineData(1, 3, 3, 512)]
    [InlineData(2, 13, 10, 512)]
    public void The_engines_kernels_give_what_TorchSharp_gives_on_the_shipped_weights(int refinements, int width, int height, int bits)
    {
        Example example = FewScenes.Examples.First(each => each.Refinements == refinements);
        using IDisposable scope = NewDisposeScope();
        Batch batch = Batch.Whole(example);
        Tensor returns = batch.Returns.narrow(2, 0, height).narrow(3, 0, width);
        Tensor tones = batch.Tones.narrow(2, 0, height << refinements).narrow(3, 0, width << refinements);
        var design = new NetworkDesign(refinements);
        NetworkRun expected = new TorchNetwork(LearnedWeights.Shipped()).Run(design, returns, tones);

        using IBackend backend = CpuBackend.Create(threads: 1, vectorBits: bits);
        var network = new Network(design, new CellGrid(height, width, 1), new DeviceWeights(backend), backend);
        backend.Upload<float>(network[design.Returns], Values(returns));
        backend.Upload<float>(network[design.Tones], Values(tones));
        network.HalveTones();
        network.Infer();
        backend.Wait();

        foreach (PlaneStack stack in (PlaneStack[])[design.Estimates[^1].Depth, design.Estimates[^1].Hints])
        {
            float[] wanted = Values(expected[stack]), found = new Span<float>(network[stack], wanted.Length).ToArray();
            Assert.True(wanted.Max() - wanted.Min() > 0.1f);
            float[] errors = [.. wanted.Zip(found, (one, other) => Math.Abs(one - other)).Order()];
            Assert.InRange(errors[errors.Length / 2], 0, 1e-4f);

            // Where two surfaces nearly tie, the gap between them multiplies the rounding of their scores.
            Assert.InRange(errors[^1], 0, 2e-3f * (wanted.Max() - wanted.Min()));
        }
    }

    private static float[] Values(Tensor planes) => planes.detach().contiguous().data<float>().ToArray();
}
