using SpadFast.Engine.Sources;
using SpadFast.Formats.Results;

namespace SpadFast.Cli;

/// <summary>Keeps the preview's guide and map as they pass, so that neither is read twice, and draws it beside later maps.</summary>
internal sealed class PreviewTap(ICaptureSource source, MapRange range) : CaptureView(source, source.Sensor)
{
    private readonly Preview preview = new(source.Sensor.GuideWidth, source.Sensor.GuideHeight, range.MiddleGuide);
    private Task<byte[]>? drawing;

    /// <summary>Comes before the run: a capture serves one reader at a time, and two engines would raise the peak of memory.</summary>
    public void FindNaive(CancellationToken cancellation)
    {
        // Naive depth has one value for each pixel of the array, so a few samples of each show all of it.
        int side = Sensor.Corners is null ? 4 * Math.Max(Sensor.Rows, Sensor.Columns) : Preview.LongestSide;
        var naive = new NaiveView(this, Math.Min(side, Preview.LongestSide));
        preview.SetNaive(naive.Depth(range.MiddleGuide, cancellation), naive.Sensor.GuideWidth);
    }

    /// <summary>Takes each map of the run.</summary>
    public void Offer(long map, ReadOnlySpan<float> depthMetres, ReadOnlySpan<float> confidence)
    {
        if (map == (long)range.MiddleGuide * range.Rate && preview.HasGuide)
        {
            preview.SetResult(depthMetres, confidence);
            drawing = Task.Run(preview.ToPng);
        }
    }

    /// <summary>The finished picture. If an earlier run made its map, the result supplies that.</summary>
    public byte[] Png(StoredResult result)
    {
        if (drawing is not null)
        {
            return drawing.GetAwaiter().GetResult();
        }

        float[] depth = new float[result.Pixels], confidence = new float[result.Pixels];
        int map = (range.MiddleGuide - range.Start) * range.Rate;
        result.ReadDepth(map, depth);
        result.ReadConfidence(map, confidence);
        preview.SetResult(depth, confidence);
        if (!preview.HasGuide)
        {
            ReadGuideAsStored(range.MiddleGuide, new byte[result.Pixels * GuideFormat.PixelBytes]);
        }

        return preview.ToPng();
    }

    public override void ReadGuideAsStored(int guide, Span<byte> values)
    {
        base.ReadGuideAsStored(guide, values);
        if (guide == range.MiddleGuide && !preview.HasGuide)
        {
            preview.SetGuide(values, GuideFormat);
        }
    }
}
