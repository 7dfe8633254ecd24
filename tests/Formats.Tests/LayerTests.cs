using SpadFast.Tests;

namespace SpadFast.Formats.Tests;

public class LayerTests
{
    private static readonly string[] Layers =
    [
        ".", "Bytes", "Arrays", "Files", "Compression Text", "Hdf5 Images NumPy", "Matlab Tiff Video", "Opening", "Results", "Captures",
        "Report Runs",
    ];

    [Fact]
    public void Folders_use_only_lower_layers() => Assert.Empty(SourceLayers.Breaches("Formats", Layers));
}
