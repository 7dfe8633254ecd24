using SpadFast.Engine.Operations;
using SpadFast.Engine.Sizes;

namespace SpadFast.Engine.Steps;

/// <summary>The way from a guide to one of its two neighbours.</summary>
internal sealed unsafe class Link(Layout layout, IBackend backend)
{
    public float* Motion { get; } = backend.Allocate<float>(3L * layout.Fine.Cells);

    public float* RangeMotion { get; } = backend.Allocate<float>(layout.Coarse.Cells);

    /// <summary>The neighbour's time less the guide's, or 0 if there is no neighbour.</summary>
    public double Seconds { get; set; }

    public bool HasRangeMotion { get; set; }

    /// <summary>Moves the range motion towards the change of depth along <paramref name="path"/>, by that gain.</summary>
    public void UpdateRangeMotion(float* depth, float* neighbourDepth, Link path, double gain)
    {
        backend.Run(new RangeMotion
        {
            Depth = depth,
            Other = neighbourDepth,
            Motion = path.Motion,
            Moved = RangeMotion,
            Grid = layout.Coarse,
            MotionStep = layout.Fine.CellsPerPixel / layout.Coarse.CellsPerPixel,
            Bins = layout.Bins.Count,
            Fresh = HasRangeMotion ? 0 : 1,
            Gain = (float)gain,
            Outlier = Tuning.RangeOutlierBins,
        });
        HasRangeMotion = true;
    }
}
