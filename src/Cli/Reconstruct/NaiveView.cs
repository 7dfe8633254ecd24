using SpadFast.Engine;
using SpadFast.Engine.Hosting;
using SpadFast.Engine.Sizes;
using SpadFast.Engine.Sources;

namespace SpadFast.Cli;

/// <summary>The naive method's depth for a picture, at that picture's size. The method looks at no guide, so none is read.</summary>
internal sealed class NaiveView(ICaptureSource source, int longestSide) : CaptureView(source, Shrunk(source.Sensor, longestSide))
{
    public override GuideFormat GuideFormat => new(GuideValue.Byte, Channels: 1);

    /// <summary>In metres, as [y, x] of this view's <see cref="CaptureView.Sensor"/>.</summary>
    public float[] Depth(int guide, CancellationToken cancellation)
    {
        float[] depth = [];
        var options = new EngineOptions { Method = ReconstructionMethod.Naive, Backend = Backend.Cpu, Threads = 1 };
        using var run = new BatchRun(this, options, (guide, guide + 1));
        run.Run((_, depthMetres, _) => depth = depthMetres.ToArray(), cancellation);
        return depth;
    }

    public override void ReadGuide(int guide, Span<float> grey) => grey.Clear();

    public override void ReadGuideAsStored(int guide, Span<byte> values) => values.Clear();

    private static SensorDescription Shrunk(SensorDescription sensor, int longestSide)
    {
        double zoom = Math.Min((double)longestSide / Math.Max(sensor.GuideWidth, sensor.GuideHeight), 1);
        int Zoomed(int pixels) => Math.Max((int)Math.Round(pixels * zoom), 1);
        return sensor.WithGuideSize(Zoomed(sensor.GuideWidth), Zoomed(sensor.GuideHeight));
    }
}
