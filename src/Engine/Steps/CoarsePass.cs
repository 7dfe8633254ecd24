using SpadFast.Engine.Operations;
using SpadFast.Engine.Sizes;

namespace SpadFast.Engine.Steps;

/// <summary>An early pass: a guide's depth on the coarse grid, with the guided prior. It serves only the range motion.</summary>
internal sealed unsafe class CoarsePass
{
    private readonly Layout layout;
    private readonly IBackend backend;
    private readonly AlignedVolume aligned;
    private readonly SliceChooser chooser;
    private readonly GuidedPrior prior;

    /// <summary>For the first pass, the second, and all others.</summary>
    private readonly MatchedFilter[] filters;

    public CoarsePass(Layout layout, EngineOptions options, IBackend backend, AlignedVolume aligned)
    {
        (this.layout, this.backend, this.aligned) = (layout, backend, aligned);
        chooser = new SliceChooser(layout, options, aligned);
        prior = new GuidedPrior(layout, backend, options.Ablation, layout.Coarse);
        float widen = (options.Ablation & Ablation.WideFilter) != 0 ? 0 : 1;
        float[] leastSigmasBins = [widen * Tuning.FirstFilterBins, widen * Tuning.SecondFilterBins, 0];
        filters = Array.ConvertAll(leastSigmasBins, sigma => MatchedFilter.For(layout, backend, sigma));
    }

    /// <summary>Updates the frame's depth, and from pass 2 on its change. False, with nothing done, if it has no photons.</summary>
    public bool TryRun(WindowFrame frame, PhotonPeriod after, bool isFirstGuide, int pass)
    {
        frame.LagSeconds = chooser.AtGuide(frame, after, isFirstGuide);
        if (aligned.PhotonFrames == 0)
        {
            return false;
        }

        frame.SwapDepths();
        frame.CoarsePasses = pass;
        aligned.Align(layout.Coarse, filters[Math.Min(pass, filters.Length) - 1]);
        prior.FindDepth(aligned, frame.Guide.Coarse, refined: false, unmix: false, frame.Depth);
        if (pass > 1)
        {
            backend.Run(new MeasureChange
            {
                Depth = frame.Depth,
                Previous = frame.PreviousDepth,
                Change = frame.Changes + pass - 2,
                Cells = layout.Coarse.Cells,
                Cap = Tuning.ChangeCapBins,
            });
        }

        return true;
    }
}
