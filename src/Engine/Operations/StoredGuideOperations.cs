using SpadFast.Engine.Sizes;

namespace SpadFast.Engine.Operations;

/// <summary>A guide in the type that it came in. Channel c of pixel p is value p x PixelStep + c x ChannelStep.</summary>
internal unsafe struct GuideImage
{
    public void* Values;
    public int Width, Height;

    /// <summary>1 for bytes, 2 for 16-bit words, 4 for floats.</summary>
    public int ValueBytes;

    /// <summary>1 or 3.</summary>
    public int Channels;
    public int PixelStep, ChannelStep;

    public readonly double Bytes => (double)Width * Height * Channels * ValueBytes;
}

/// <summary>
/// How the learned prior sees a guide's values. Each channel becomes the root of its brightness, which makes edges in shadow
/// count nearly as much as lit ones: sqrt(clamp((value - Black) Gain, 0, Brightest) + Dusk). The three *tones* of the
/// roots r, g and b are (r + g + b) / 3, r - g and b - g. The last two are 0 for a grey guide.
/// </summary>
internal readonly record struct ToneCurve(float Black, float Gain)
{
    public const float Brightest = 8, Dusk = 0.01f;

    public (float Light, float Redness, float Blueness) Tones(float red, float green, float blue)
    {
        (float r, float g, float b) = (Root(red), Root(green), Root(blue));
        return ((r + g + b) * (1f / 3), r - g, b - g);
    }

    private float Root(float value) => MathF.Sqrt(Math.Clamp((value - Black) * Gain, 0, Brightest) + Dusk);
}

/// <summary>One plane of floats from a stored guide.</summary>
internal unsafe struct ExtractGuide : IOperation
{
    /// <summary>The channels' sum, in order, divided by their number.</summary>
    public const int Grey = -1;

    public GuideImage Guide;

    /// <summary>Out: [Height, Width].</summary>
    public float* Target;

    /// <summary>A channel, or <see cref="Grey"/>.</summary>
    public int Channel;

    public readonly Stage Stage => Stage.Guide;

    public readonly Cost Estimate(int stride) => new(Guide.Bytes + (4.0 * Guide.Width * Guide.Height), 3.0 * Guide.Width * Guide.Height);
}

/// <summary>Averages each channel of a stored guide over a box around each cell. The boxes are <see cref="ReduceGuide"/>'s.</summary>
internal unsafe struct ReduceColour : IOperation
{
    public GuideImage Guide;

    /// <summary>Out: [Height, Width], the mean of the channels times the curve's gain.</summary>
    public float* Grey;

    /// <summary>Out: [3, Height, Width], the tones of the mean colour.</summary>
    public float* Tones;
    public int Width, Height;
    public float HalfWidth, HalfHeight;
    public ToneCurve Curve;
    public Projection CellsToGuide;

    public readonly Stage Stage => Stage.Guide;

    public readonly Cost Estimate(int stride) => new(Guide.Bytes + (16.0 * Width * Height), 2 * Guide.Bytes / Guide.ValueBytes);
}

internal partial interface IBackend
{
    void Run(in ExtractGuide operation);

    void Run(in ReduceColour operation);
}
