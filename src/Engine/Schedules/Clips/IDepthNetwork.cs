using SpadFast.Engine.Operations;
using SpadFast.Engine.Sizes;

namespace SpadFast.Engine.Schedules.Clips;

/// <summary>What a network is told once.</summary>
/// <param name="Image">Its guides and depths: <see cref="Patch"/> pixels a side for each of the array's.</param>
/// <param name="Histograms">The grid of the aligned histograms.</param>
/// <param name="Bins">Working bins.</param>
/// <param name="Stride">Floats in a cell's histogram.</param>
/// <param name="Mu">Weight of the model in the data step.</param>
/// <param name="Threads">CPU threads, or 0 for one on each core.</param>
internal sealed record NetworkPlan(CellGrid Image, CellGrid Histograms, int Bins, int Stride, double Mu, int Threads)
{
    public const int Patch = 16;
}

/// <summary>
/// A network and its data step, on one back end's device. Addresses are in that back end's memory, and are used in its
/// order. Each call returns what it cost.
/// </summary>
internal unsafe interface IDepthNetwork : IDisposable
{
    /// <summary>Starts a clip, and does all that depends on its guides alone. Greys are [frame, y, x], of any one scale.</summary>
    Cost SetGuides(float* greys, int frames, CancellationToken cancellation);

    /// <summary>
    /// Takes a frame's aligned counts less their background, [cell, stride]. After the clip's first pass, it blends in the model.
    /// </summary>
    Cost Feed(int frame, float* histograms);

    /// <summary>Writes the depth of the frames that were fed, [frame, y, x] in working bins.</summary>
    Cost Infer(float* depths, CancellationToken cancellation);
}

/// <summary>What a <see cref="DepthPrior"/> with a network offers to the engine.</summary>
internal interface INetworkSource
{
    /// <summary>Makes one engine's copy of the network, on its back end's device, for clips of up to that many frames.</summary>
    IDepthNetwork Open(NetworkPlan plan, int mostFrames, IBackend backend);
}
