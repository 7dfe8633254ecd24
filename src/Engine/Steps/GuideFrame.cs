using SpadFast.Engine.Operations;
using SpadFast.Engine.Sizes;
using SpadFast.Engine.Streaming;

namespace SpadFast.Engine.Steps;

/// <summary>A guide on the device, at its own size and on the grids. The learned prior reads it as it came, others as greys.</summary>
internal sealed unsafe class GuideFrame(Layout layout, IBackend backend, int mostPixelBytes)
{
    private readonly GuideSample sample = new(layout.GuidePixels);

    /// <summary>On the CPU, the pages that a guide of fewer bytes leaves untouched cost nothing.</summary>
    private readonly void* values = backend.Allocate((long)mostPixelBytes * layout.GuidePixels);

    public GuideImage Stored { get; private set; }

    /// <summary>[y, x]: greys on the host's scale. Null with the learned prior.</summary>
    public float* Pixels { get; } = layout.Learned ? null : backend.Allocate<float>(layout.GuidePixels);

    /// <summary>[3, fine cell], through the <see cref="Curve"/>. Null without the learned prior.</summary>
    public float* Tones { get; } = layout.Learned ? backend.Allocate<float>(3L * layout.Fine.Cells) : null;

    /// <summary>[cell], divided by <see cref="White"/>.</summary>
    public float* Fine { get; } = backend.Allocate<float>(layout.Fine.Cells);

    /// <summary>[cell], divided by <see cref="White"/>.</summary>
    public float* Coarse { get; } = backend.Allocate<float>(layout.Coarse.Cells);

    public ToneCurve Curve => new(Black, 1 / White);

    public float Black { get; private set; }

    public float White { get; private set; }

    public double TimeSeconds { get; private set; }

    /// <summary>Whether the guide came as the greys that <see cref="Pixels"/> holds.</summary>
    private bool CameAsPixels => Pixels is not null && Stored is { Channels: 1, ValueBytes: sizeof(float) };

    /// <summary>Takes all that it needs from the slot, which is free again on return.</summary>
    public void Store(GuideSlot slot)
    {
        GuideFormat format = slot.Format;
        Stored = Image(format, format.Channels, channelStep: 1);
        backend.Upload(CameAsPixels ? Pixels : values, slot.Values, (long)format.PixelBytes * layout.GuidePixels);
        sample.CopyFrom(slot.Sample);
        TimeSeconds = slot.TimeSeconds;
    }

    /// <summary>Brings the guide that was stored to the fine grid and to the coarse one.</summary>
    public void FillGrids()
    {
        if (Pixels is not null && !CameAsPixels)
        {
            backend.Run(new ExtractGuide { Guide = Stored, Target = Pixels, Channel = ExtractGuide.Grey });
        }

        Reduce(sample.Black, sample.White, TimeSeconds);
        int step = layout.Fine.CellsPerPixel / layout.Coarse.CellsPerPixel;
        backend.Run(new ReduceGuide
        {
            Source = Fine,
            Target = Coarse,
            SourceWidth = layout.Fine.Width,
            SourceHeight = layout.Fine.Height,
            Width = layout.Coarse.Width,
            Height = layout.Coarse.Height,
            TargetToSource = Projection.Scale(step, step),
            HalfWidth = 0.5f * step,
            HalfHeight = 0.5f * step,
            Gain = 1,
        });
    }

    /// <summary>Makes the stored guide that many planes of floats, and returns them for the caller to fill.</summary>
    public float* StorePlanes(int channels)
    {
        Stored = Image(new GuideFormat(GuideValue.Float, channels), pixelStep: 1, layout.GuidePixels);
        return (float*)values;
    }

    /// <summary>Fills the fine grid from the guide at its own size.</summary>
    public void Reduce(float black, float white, double timeSeconds)
    {
        (Black, White, TimeSeconds) = (black, white, timeSeconds);
        (GuidePoint across, GuidePoint down, int cells) = (layout.View.Across, layout.View.Down, layout.Fine.CellsPerPixel);
        float halfWidth = 0.5f * (float)Math.Max(double.Hypot(across.X, down.X) / cells, 1);
        float halfHeight = 0.5f * (float)Math.Max(double.Hypot(across.Y, down.Y) / cells, 1);
        if (layout.Learned)
        {
            backend.Run(new ReduceColour
            {
                Guide = Stored,
                Grey = Fine,
                Tones = Tones,
                Width = layout.Fine.Width,
                Height = layout.Fine.Height,
                HalfWidth = halfWidth,
                HalfHeight = halfHeight,
                Curve = Curve,
                CellsToGuide = layout.View.CellsToGuide(layout.Fine),
            });
            return;
        }

        backend.Run(new ReduceGuide
        {
            Source = Pixels,
            Target = Fine,
            SourceWidth = layout.Sensor.GuideWidth,
            SourceHeight = layout.Sensor.GuideHeight,
            Width = layout.Fine.Width,
            Height = layout.Fine.Height,
            TargetToSource = layout.View.CellsToGuide(layout.Fine),
            HalfWidth = halfWidth,
            HalfHeight = halfHeight,
            Gain = 1 / white,
        });
    }

    /// <summary>Finds the motion fields to a later guide and back.</summary>
    public void FindMotion(GuideFrame later, float* forward, float* backward)
    {
        (float gain, float laterGain) = OpticalFlow.Gains(sample, later.sample);
        backend.Run(OpticalFlow.Settings(layout.Fine.Width, layout.Fine.Height) with
        {
            First = Fine,
            Second = later.Fine,
            Forward = forward,
            Backward = backward,
            FirstGain = gain * White,
            SecondGain = laterGain * later.White,
            MissCells = Tuning.MissPixels * Math.Max(layout.Fine.CellsPerPixel, 2),
        });
    }

    private GuideImage Image(GuideFormat format, int pixelStep, int channelStep) => new()
    {
        Values = values,
        Width = layout.Sensor.GuideWidth,
        Height = layout.Sensor.GuideHeight,
        ValueBytes = (int)format.Value,
        Channels = format.Channels,
        PixelStep = pixelStep,
        ChannelStep = channelStep,
    };
}
