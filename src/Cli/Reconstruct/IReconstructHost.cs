using SpadFast.Engine;
using SpadFast.Formats.Arrays;

namespace SpadFast.Cli;

/// <summary>A program that runs the reconstruct command in its own process, as the Python module does.</summary>
internal interface IReconstructHost
{
    /// <summary>What stands for files, by the capture's key.</summary>
    IReadOnlyDictionary<string, NumericArray> Arrays { get; }

    /// <summary>Takes the next of so many maps, when the command has no output folder.</summary>
    void TakeMap(int maps, SensorDescription sensor, ReadOnlySpan<float> depthMetres, ReadOnlySpan<float> confidence);

    void ShowProgress(int mapsDone, int maps);
}
