using SpadFast.Engine.Operations;
using SpadFast.Engine.Sizes;

namespace SpadFast.Engine.Steps;

/// <summary>Turns the cells' depth into depth and confidence at the guide's size, in the host's memory.</summary>
internal sealed unsafe class MapFinisher(Layout layout, IBackend backend, Ablation ablation)
{
    private readonly float* evidence = backend.Allocate<float>(layout.Fine.Cells);
    private readonly MapOutput output = new(layout, backend);

    /// <summary>The maps are there after the back end's next wait. With <paramref name="nearest"/>, a pixel takes its own cell.</summary>
    public void Finish(AlignedVolume aligned, float* cellDepth, GuideFrame guide, bool nearest, float* depthMetres, float* confidence)
    {
        RangeBins bins = layout.Bins;
        aligned.WeighEvidence(cellDepth, guide.Fine, evidence);
        backend.Run(new Upsample
        {
            CellDepth = cellDepth,
            CellEvidence = evidence,
            CellGuide = guide.Fine,
            Guide = guide.Pixels,
            DepthMetres = output.Depth(depthMetres),
            Confidence = output.Confidence(confidence),
            Width = layout.Sensor.GuideWidth,
            Height = layout.Sensor.GuideHeight,
            GridWidth = layout.Fine.Width,
            GridHeight = layout.Fine.Height,
            GuideToCells = layout.View.GuideToCells(layout.Fine),
            Nearest = nearest ? 1 : 0,
            GuideGain = 1 / guide.White,
            OffsetMetres = (float)bins.OffsetMetres,
            BinMetres = (float)bins.WidthMetres,
            EdgeBins = (ablation & Ablation.GuidedUpsampling) != 0 ? float.MaxValue : Tuning.EdgeBins,
            RadiusCells = Tuning.MedianRadiusCells,
            Contrast = Tuning.MedianContrast,
            Doubt = Tuning.Doubt,
        });
        output.Fetch(depthMetres, confidence);
    }
}
