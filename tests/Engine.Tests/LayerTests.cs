namespace SpadFast.Tests;

public class LayerTests
{
    private static readonly string[] Layers =
    [
        "Types", "Sizes Sources", "Operations", "Cpu Cuda", "Streaming", "Steps", "Schedules", "Simulation", "Hosting",
        "Registration Metrics",
    ];

    [Fact]
    public void Folders_use_only_lower_layers() => Assert.Empty(SourceLayers.Breaches("Engine", Layers));

    [Fact]
    public void A_use_of_a_higher_layer_is_found() =>
        Assert.Contains("Steps/Link.cs uses Operations", SourceLayers.Breaches("Engine", [.. Layers.Except(["Operations"]), "Operations"]));
}
