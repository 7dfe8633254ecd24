using SpadFast.Engine.Cpu;
using SpadFast.Engine.Operations;
using SpadFast.Engine.Sizes;
using SpadFast.Tests.Operations;

namespace SpadFast.Engine.Tests.Cpu;

public class FlowBandTests
{
    /// <summary>The seeds take the case through its numbers of steps and warps, and through one direction and two.</summary>
    [Theory]
    [InlineData(161, 37, 16)]
    [InlineData(100, 48, 5)]
    [InlineData(41, 16, 64)]
    public void Bands_of_any_height_give_the_bits_of_one_band(int height, int width, int threads)
    {
        using IBackend one = CpuBackend.Create(threads: 1), many = CpuBackend.Create(threads);
        Assert.All(Enumerable.Range(0, 6), seed =>
        {
            var tall = new OperationCase(nameof(Flow), new CellGrid(height, width, 1), Bins: 4, seed);
            Assert.Empty(tall.Run(many).Faults(tall.Run(one), exactly: true));
        });
    }
}
