using SpadFast.Engine.Operations;
using SpadFast.Engine.Sizes;

namespace SpadFast.Engine.Steps;

/// <summary>The last pass with the guided prior, on the fine cells.</summary>
internal sealed unsafe class GuidedLastPass(Layout layout, IBackend backend, AlignedVolume aligned, Ablation ablation) : ILastPass
{
    private readonly MatchedFilter filter = MatchedFilter.For(layout, backend);
    private readonly GuidedPrior prior = new(layout, backend, ablation, layout.Fine);
    private readonly MapFinisher finisher = new(layout, backend, ablation);
    private readonly float* cellDepth = backend.Allocate<float>(layout.Fine.Cells);

    public void FindDepth(GuideFrame guide)
    {
        aligned.Align(layout.Fine, filter);
        prior.FindDepth(aligned, guide.Fine, refined: true, unmix: true, cellDepth);
    }

    public void Finish(GuideFrame guide, float* depthMetres, float* confidence) =>
        finisher.Finish(aligned, cellDepth, guide, nearest: false, depthMetres, confidence);
}
