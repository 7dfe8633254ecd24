using SpadFast.Tests;

namespace SpadFast.Cli.Tests;

public sealed class LayerTests
{
    private static readonly string[] Layers =
    [
        "Shell", "Flags", "Simulate", "Reconstruct", "Inspect", "Bench Calibrate Doctor Sweep", "Commands", ".",
    ];

    [Fact]
    public void Folders_use_only_lower_layers() => Assert.Empty(SourceLayers.Breaches("Cli", Layers));

    [Fact]
    public void A_use_of_a_higher_layer_is_found() =>
        Assert.Contains("Flags/EngineFlags.cs uses Shell", SourceLayers.Breaches("Cli", [.. Layers.Except(["Shell"]), "Shell"]));
}
