using SpadFast.Engine.Operations;
using SpadFast.Engine.Sizes;

namespace SpadFast.Engine.Steps;

/// <summary>The guide and the motion at a time between two guides.</summary>
internal sealed unsafe class BetweenFrame(Layout layout, IBackend backend)
{
    private readonly float* blend = backend.Allocate<float>(layout.Fine.Cells);

    /// <summary>[2, y, x]: one channel of the two stored guides.</summary>
    private readonly float* channels = layout.Learned ? backend.Allocate<float>(2L * layout.GuidePixels) : null;

    public GuideFrame Guide { get; } = new(layout, backend, mostPixelBytes: layout.Learned ? 3 * sizeof(float) : 0);

    /// <summary>A motion field over the whole period, forwards.</summary>
    public float* Motion { get; } = backend.Allocate<float>(3L * layout.Fine.Cells);

    public void Interpolate(WindowFrame earlier, WindowFrame later, float share, double timeSeconds)
    {
        backend.Run(new BetweenMotion
        {
            Forward = earlier.Later.Motion,
            Backward = later.Earlier.Motion,
            Motion = Motion,
            Blend = blend,
            Width = layout.Fine.Width,
            Height = layout.Fine.Height,
            Share = share,
        });
        (GuideFrame first, GuideFrame second) = (earlier.Guide, later.Guide);
        if (layout.Learned)
        {
            BlendStored(first.Stored, second.Stored, share);
        }
        else
        {
            Blend(first.Pixels, second.Pixels, share, Guide.Pixels);
        }

        Guide.Reduce(float.Lerp(first.Black, second.Black, share), float.Lerp(first.White, second.White, share), timeSeconds);
    }

    /// <summary>In colour if both guides are.</summary>
    private void BlendStored(in GuideImage earlier, in GuideImage later, float share)
    {
        int planes = Math.Min(earlier.Channels, later.Channels);
        float* target = Guide.StorePlanes(planes);
        for (int plane = 0; plane < planes; plane++, target += layout.GuidePixels)
        {
            int channel = planes == 1 ? ExtractGuide.Grey : plane;
            backend.Run(new ExtractGuide { Guide = earlier, Target = channels, Channel = channel });
            backend.Run(new ExtractGuide { Guide = later, Target = channels + layout.GuidePixels, Channel = channel });
            Blend(channels, channels + layout.GuidePixels, share, target);
        }
    }

    private void Blend(float* earlier, float* later, float share, float* target) => backend.Run(new BetweenGuide
    {
        Earlier = earlier,
        Later = later,
        Motion = Motion,
        Blend = blend,
        Target = target,
        Width = layout.Sensor.GuideWidth,
        Height = layout.Sensor.GuideHeight,
        GridWidth = layout.Fine.Width,
        GridHeight = layout.Fine.Height,
        GuideToCells = layout.View.GuideToCells(layout.Fine),
        CellsToGuide = layout.View.CellsToGuide(layout.Fine),
        Share = share,
    });
}
