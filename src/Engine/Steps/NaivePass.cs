using SpadFast.Engine.Operations;
using SpadFast.Engine.Sizes;

namespace SpadFast.Engine.Steps;

/// <summary>The baseline's only pass: the centre of mass of each array pixel's main peak, with no filter and no guide.</summary>
internal sealed unsafe class NaivePass(Layout layout, IBackend backend, AlignedVolume aligned, Ablation ablation) : ILastPass
{
    private readonly MatchedFilter filter = new(backend, [1]);
    private readonly MapFinisher finisher = new(layout, backend, ablation);
    private readonly float* cellDepth = backend.Allocate<float>(layout.Fine.Cells);

    public void FindDepth(GuideFrame guide)
    {
        aligned.Align(layout.Fine, filter, normalise: false, allBins: true);
        backend.Run(new FindPeaks
        {
            Volume = aligned.Signal,
            Slots = aligned.Slots,
            Depth = cellDepth,
            Cells = layout.Fine.Cells,
            CentreOfMass = 1,
        });
    }

    public void Finish(GuideFrame guide, float* depthMetres, float* confidence) =>
        finisher.Finish(aligned, cellDepth, guide, nearest: true, depthMetres, confidence);
}
