using System.Numerics;
using System.Runtime.CompilerServices;
using SpadFast.Engine.Sources;
using SpadFast.Engine.Steps;

namespace SpadFast.Engine.Registration;

/// <summary>A part of each guide, small and without the lens's distortion, and the flow between neighbours. Each is made once.</summary>
internal sealed class GuidePictures : IDisposable
{
    private readonly ICaptureSource source;
    private readonly PinholeFrame frame;
    private readonly OpticalFlow solver;
    private readonly float[] grey;
    private readonly Dictionary<int, float[]> pictures = [];
    private readonly Dictionary<(int From, int To), float[]> flows = [];

    /// <summary>The part runs from <paramref name="low"/> to <paramref name="high"/> in the frame's pixels.</summary>
    public GuidePictures(ICaptureSource source, PinholeFrame frame, Vector2 low, Vector2 high, int longestSide)
    {
        (this.source, this.frame) = (source, frame);
        Vector2 size = Vector2.Max(high - low, Vector2.One);
        int shortest = Math.Min((int)Math.Min(size.X, size.Y), Math.Min(source.Sensor.GuideWidth, source.Sensor.GuideHeight));
        Reduction = Math.Min(shortest, (((int)Math.Max(size.X, size.Y) - 1) / longestSide) + 1);
        Origin = Reduction * new Vector2(MathF.Floor(low.X / Reduction), MathF.Floor(low.Y / Reduction));
        (Width, Height) = ((int)size.X / Reduction, (int)size.Y / Reduction);
        grey = new float[source.Sensor.GuideWidth * source.Sensor.GuideHeight];
        solver = new OpticalFlow(Width, Height, 1);
    }

    /// <summary>The frame's pixels for one of ours, along each side.</summary>
    public int Reduction { get; }

    /// <summary>Where our first pixel's outer corner lies in the frame.</summary>
    public Vector2 Origin { get; }

    public int Width { get; }

    public int Height { get; }

    /// <summary>[y, x].</summary>
    public float[] Picture(int guide) => pictures.TryGetValue(guide, out float[]? known) ? known : pictures[guide] = Read(guide);

    /// <summary>[y, x, (dx, dy)].</summary>
    public float[] Flow(int from, int to)
    {
        if (!flows.TryGetValue((from, to), out float[]? flow))
        {
            flows[(from, to)] = flow = new float[2 * Width * Height];
            solver.Compute(Picture(from), Picture(to), flow);
        }

        return flow;
    }

    public void Dispose() => solver.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float[] Read(int guide)
    {
        int fullWidth = source.Sensor.GuideWidth, width = fullWidth / Reduction, height = source.Sensor.GuideHeight / Reduction;
        float[] reduced = new float[width * height];
        source.ReadGuide(guide, grey);
        for (int y = 0; y < height * Reduction; y++)
        {
            Span<float> row = reduced.AsSpan(y / Reduction * width, width);
            for (int x = 0; x < width; x++)
            {
                foreach (float value in grey.AsSpan((y * fullWidth) + (x * Reduction), Reduction))
                {
                    row[x] += value;
                }
            }
        }

        Histograms.Scale(reduced, 1f / (Reduction * Reduction));
        var picture = new float[Width * Height];
        for (int pixel = 0; pixel < picture.Length; pixel++)
        {
            Vector2 inGuide = frame.ToGuide(Origin + (new Vector2((pixel % Width) + 0.5f, (pixel / Width) + 0.5f) * Reduction));
            Vector2 at = Vector2.Clamp((inGuide / Reduction) - new Vector2(0.5f), Vector2.Zero, new Vector2(width - 1, height - 1));
            int left = (int)at.X, top = (int)at.Y, right = Math.Min(left + 1, width - 1), bottom = Math.Min(top + 1, height - 1);
            float Row(int y) => float.Lerp(reduced[(y * width) + left], reduced[(y * width) + right], at.X - left);
            picture[pixel] = float.Lerp(Row(top), Row(bottom), at.Y - top);
        }

        return picture;
    }
}
