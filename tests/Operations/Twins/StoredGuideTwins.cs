using SpadFast.Engine.Operations;

namespace SpadFast.Tests.Operations;

internal static unsafe partial class Twin
{
    public static void Run(in ExtractGuide a)
    {
        for (int pixel = 0; pixel < a.Guide.Width * a.Guide.Height; pixel++)
        {
            float sum = 0;
            for (int channel = 0; channel < a.Guide.Channels; channel++)
            {
                sum += Stored(a.Guide, pixel, channel);
            }

            a.Target[pixel] = a.Channel == ExtractGuide.Grey ? sum / a.Guide.Channels : Stored(a.Guide, pixel, a.Channel);
        }
    }

    public static void Run(in ReduceColour a)
    {
        int cells = a.Width * a.Height;
        float[] channelValues = new float[a.Guide.Width * a.Guide.Height], means = new float[3 * cells];
        fixed (float* source = channelValues, target = means)
        {
            for (int channel = 0; channel < 3; channel++)
            {
                Run(new ExtractGuide { Guide = a.Guide, Target = source, Channel = channel });
                Run(new ReduceGuide
                {
                    Source = source,
                    Target = target + (channel * cells),
                    SourceWidth = a.Guide.Width,
                    SourceHeight = a.Guide.Height,
                    Width = a.Width,
                    Height = a.Height,
                    TargetToSource = a.CellsToGuide,
                    HalfWidth = a.HalfWidth,
                    HalfHeight = a.HalfHeight,
                    Gain = 1,
                });
            }
        }

        for (int cell = 0; cell < cells; cell++)
        {
            (float red, float green, float blue) = (means[cell], means[cells + cell], means[(2 * cells) + cell]);
            a.Grey[cell] = (red + green + blue) / 3 * a.Curve.Gain;
            (a.Tones[cell], a.Tones[cells + cell], a.Tones[(2 * cells) + cell]) = a.Curve.Tones(red, green, blue);
        }
    }

    /// <summary>A grey guide has the same value in every channel.</summary>
    private static float Stored(in GuideImage guide, int pixel, int channel)
    {
        int index = (pixel * guide.PixelStep) + (guide.Channels == 1 ? 0 : channel * guide.ChannelStep);
        return guide.ValueBytes switch
        {
            1 => ((byte*)guide.Values)[index],
            2 => ((ushort*)guide.Values)[index],
            _ => ((float*)guide.Values)[index],
        };
    }
}
