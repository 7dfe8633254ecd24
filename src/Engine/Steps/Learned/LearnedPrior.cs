using System.Numerics;
using SpadFast.Engine.Operations;
using SpadFast.Engine.Sizes;

namespace SpadFast.Engine.Steps;

/// <summary>The last pass with the learned prior, from the chosen slices to depth and confidence at the guide's size.</summary>
internal sealed unsafe class LearnedPrior : ILastPass
{
    private readonly Layout layout;
    private readonly IBackend backend;
    private readonly AlignedVolume aligned;
    private readonly MatchedFilter filter;
    private readonly NetworkDesign design;
    private readonly Network network;
    private readonly MapOutput output;
    private readonly float* pooled, evidence;
    private readonly int refinements;

    public LearnedPrior(Layout layout, IBackend backend, AlignedVolume aligned, DeviceWeights weights)
    {
        (this.layout, this.backend, this.aligned) = (layout, backend, aligned);
        refinements = BitOperations.Log2((uint)(layout.Fine.CellsPerPixel / layout.Histograms.CellsPerPixel));
        filter = MatchedFilter.For(layout, backend);
        design = new NetworkDesign(refinements);
        network = new Network(design, layout.Histograms, weights, backend);
        output = new MapOutput(layout, backend);
        pooled = backend.Allocate<float>((long)layout.Histograms.Cells * layout.Bins.Stride);
        evidence = backend.Allocate<float>(layout.Histograms.Cells);
    }

    public void FindDepth(GuideFrame guide)
    {
        backend.Copy(network[design.Tones], guide.Tones, 3L * sizeof(float) * layout.Fine.Cells);
        network.HalveTones();
        float* light = network[design.CoarseTones];
        aligned.Align(layout.Histograms, filter);
        NoiseScaled sigmaCells = layout.Histograms.CellsPerPixel * new NoiseScaled(Tuning.LearnedSigmaPixels, Tuning.SigmaPerNoise);
        backend.Run(GuidedPrior.Smoothing(aligned, light, pooled) with { SigmaCells = sigmaCells });
        backend.Run(new DescribeReturns
        {
            Signal = aligned.Signal,
            Pooled = pooled,
            Facts = aligned.Facts,
            Slots = aligned.Slots,
            Noise = aligned.Noise,
            Planes = network[design.Returns],
            Grid = layout.Histograms,
            PulseBins = aligned.PulseBins,
        });
        network.Infer();
        aligned.WeighEvidence(network[design.Estimates[0].Depth], light, evidence);
    }

    public void Finish(GuideFrame guide, float* depthMetres, float* confidence)
    {
        backend.Run(new PlacePixels
        {
            Guide = guide.Stored,
            CellDepth = network[design.Estimates[^1].Depth],
            Tones = guide.Tones,
            Hints = network[design.Estimates[^1].Hints],
            Evidence = evidence,
            DepthMetres = output.Depth(depthMetres),
            Confidence = output.Confidence(confidence),
            GridWidth = layout.Fine.Width,
            GridHeight = layout.Fine.Height,
            EvidenceShift = refinements,
            OffsetMetres = (float)layout.Bins.OffsetMetres,
            BinMetres = (float)layout.Bins.WidthMetres,
            Odds = Tuning.TrustedOdds(layout.View.Ratio),
            Curve = guide.Curve,
            GuideToCells = layout.View.GuideToCells(layout.Fine),
        });
        output.Fetch(depthMetres, confidence);
    }
}
