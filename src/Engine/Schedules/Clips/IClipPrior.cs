using SpadFast.Engine.Sizes;
using SpadFast.Engine.Steps;

namespace SpadFast.Engine.Schedules.Clips;

/// <summary>
/// A data step and a prior, as <see cref="ClipSchedule"/> calls them. Depths are [frame, cell] on <see cref="Grid"/>, in working bins.
/// </summary>
internal unsafe interface IClipPrior : IDisposable
{
    CellGrid Grid { get; }

    /// <summary>The first pass whose depth may be the result.</summary>
    int FewestPasses { get; }

    /// <summary>Starts a clip. Its guides stay as they are until the next call.</summary>
    void Begin(ReadOnlySpan<GuideFrame> guides, CancellationToken cancellation);

    /// <summary>
    /// Takes the slices that were chosen for one frame. <paramref name="previous"/> is that frame's depth of the pass before, or null.
    /// </summary>
    void Feed(int frame, int pass, float* previous, float* depth);

    /// <summary>Ends a pass. Each frame's depth is then where <see cref="Feed"/> was told.</summary>
    void Complete(int pass, float* depths, CancellationToken cancellation);

    /// <summary>Brings one frame's depth to the guide's size and the host, with the confidence that the chosen slices give it.</summary>
    void Finish(float* depth, GuideFrame guide, float* depthMetres, float* confidence);
}
