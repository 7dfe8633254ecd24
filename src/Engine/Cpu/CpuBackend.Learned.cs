using SpadFast.Engine.Cpu.Kernels;
using SpadFast.Engine.Operations;

namespace SpadFast.Engine.Cpu;

/// <summary>The operations on stored guides, and those of the learned prior.</summary>
internal sealed unsafe partial class CpuBackend<T>
{
    public void Run(in ExtractGuide operation) => Measure(operation, &CpuExtractGuide<T>.Run);

    public void Run(in ReduceColour operation) => Measure(operation, &CpuReduceColour<T>.Run);

    public void Run(in DescribeReturns operation) => Measure(operation, &CpuDescribeReturns<T>.Run);

    public void Run(in Convolve operation) => Measure(operation, &CpuConvolve<T>.Run);

    public void Run(in ChooseDepth operation) => Measure(operation, &CpuChooseDepth<T>.Run);

    public void Run(in PlacePixels operation) => Measure(operation, &CpuPlacePixels<T>.Run);
}
