using SpadFast.Engine.Operations;
using SpadFast.Engine.Sizes;

namespace SpadFast.Engine.Schedules.Clips;

internal static unsafe class Resampling
{
    /// <summary>Samples an image at the centres of another grid's cells. A mean over each cell would mix the surfaces at an edge.</summary>
    public static void Resample(this IBackend backend, float* source, CellGrid from, float* target, CellGrid to)
    {
        float step = (float)from.CellsPerPixel / to.CellsPerPixel;
        backend.Run(new ReduceGuide
        {
            Source = source,
            Target = target,
            SourceWidth = from.Width,
            SourceHeight = from.Height,
            Width = to.Width,
            Height = to.Height,
            TargetToSource = Projection.Scale(step, step),
            HalfWidth = 0.5f,
            HalfHeight = 0.5f,
            Gain = 1,
        });
    }
}
