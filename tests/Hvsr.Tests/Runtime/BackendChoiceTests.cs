using SpadFast.Engine;
using SpadFast.Engine.Simulation;
using SpadFast.Hvsr.Runtime;

namespace SpadFast.Hvsr.Tests;

/// <summary>A card is of no use to HVSR with the default libtorch, which is a CPU build.</summary>
public sealed class BackendChoiceTests : TorchTest
{
    [Fact]
    public void Auto_takes_a_card_only_if_libtorch_can_use_it()
    {
        using var prior = new HvsrPrior(_ => new FirstPeakNetwork());
        using var engine = new DepthEngine(SensorPresets.Vl53l8, new EngineOptions { Prior = prior });
        Assert.Equal(TorchDevice.SeesCuda, prior.WhyNotOnCuda is null);
        Assert.Equal(TorchDevice.SeesCuda ? Backend.Cuda : Backend.Cpu, engine.Backend);
    }
}
