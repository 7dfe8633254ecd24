using SpadFast.Engine.Operations;

namespace SpadFast.Tests.Operations;

internal sealed unsafe partial class Cases
{
    public ExtractGuide ExtractGuide()
    {
        (int width, int height) = GuideSize();
        GuideImage guide = StoredGuide(width, height).Image;
        return new()
        {
            Guide = guide,
            Target = space.Output("Target", width * height, Tolerance.Exact),
            Channel = Math.Min(Pick(Engine.Operations.ExtractGuide.Grey, 2, 0, 1, Engine.Operations.ExtractGuide.Grey), guide.Channels - 1),
        };
    }

    public ReduceColour ReduceColour()
    {
        (int width, int height) = GuideSize();
        (GuideImage guide, ToneCurve curve) = StoredGuide(width, height);
        return new()
        {
            Guide = guide,
            Grey = space.Output("Grey", grid.Cells, Resampled with { Relative = 1e-3 }),
            Tones = space.Output("Tones", 3 * grid.Cells, Resampled with { Absolute = 1e-3 }),
            Width = grid.Width,
            Height = grid.Height,
            HalfWidth = Pick(2, 0.5f, 9.3f),
            HalfHeight = Pick(2, 0.5f, 1.7f),
            Curve = curve,
            CellsToGuide = View(grid.Width, grid.Height, width, height),
        };
    }

    public PlacePixels PlacePixels()
    {
        (int width, int height) = GuideSize();
        (GuideImage guide, ToneCurve curve) = StoredGuide(width, height);
        Func<float, float, float> patches = Patches(Math.Max(3, grid.Width / 12f));
        float Surfaces(float x, float y) => (patches(x, y) > 0.5f ? 0.6f * bins : 0) + (4 * patches(x, y));
        float Depth(float x, float y) => Surfaces(x, y) + Uniform(0, Chance(0.1) ? 3 : 0.2f);
        float Hint(int at) => Uniform(-2, 2) * (Chance(0.1) ? 4 : 1);
        int shift = Math.Min(Pick(1, 0, 4, 2), int.Log2(grid.CellsPerPixel));

        // The test for an edge and the choice of the winner can tip. A pixel's place rounds, on slopes of a bin or more a cell.
        var tolerance = new Tolerance(3e-4, Flipped: 0.001);
        return new()
        {
            Guide = guide,
            CellDepth = space.Input<float>(Image(grid.Width, grid.Height, Depth)),
            Tones = space.Input<float>(Fill(3 * grid.Cells, at => at < grid.Cells ? Uniform(0.3f, 1) : Uniform(-0.2f, 0.2f))),
            Hints = space.Input<float>(Fill(Engine.Operations.PlacePixels.HintPlanes * grid.Cells, Hint)),
            Evidence = space.Input<float>(Fill(grid.Cells >> (2 * shift), _ => Math.Clamp(Uniform(-0.2f, 1.5f), 0, 1))),
            DepthMetres = space.Output("DepthMetres", width * height, tolerance),
            Confidence = space.Output("Confidence", width * height, tolerance),
            GridWidth = grid.Width,
            GridHeight = grid.Height,
            EvidenceShift = shift,
            OffsetMetres = Pick(0, 323),
            BinMetres = 0.0552f,
            Odds = Pick(4, 1, 9),
            Curve = curve,
            GuideToCells = View(width, height, grid.Width, grid.Height),
        };
    }

    /// <summary>In any type, grey or in colour, pixel by pixel or in planes. Some values lie beyond each end of the curve.</summary>
    private (GuideImage Image, ToneCurve Curve) StoredGuide(int width, int height)
    {
        (int valueBytes, int channels, bool inPlanes) =
            Pick((1, 3, false), (4, 3, true), (2, 3, false), (1, 1, false), (4, 3, false), (2, 1, false), (4, 1, false), (1, 3, true));
        int pixels = width * height;
        float white = valueBytes switch { 1 => 250, 2 => 64_000, _ => 0.7f };
        var image = new GuideImage { Width = width, Height = height, ValueBytes = valueBytes, Channels = channels };
        (image.PixelStep, image.ChannelStep) = inPlanes ? (1, pixels) : (channels, 1);
        var values = new float[channels * pixels];
        for (int channel = 0; channel < channels; channel++)
        {
            foreach ((int pixel, float value) in Image(width, height, Patches(3)).Index())
            {
                values[(pixel * image.PixelStep) + (channel * image.ChannelStep)] = white * (value + Uniform(0, 0.01f));
            }
        }

        image.Values = valueBytes switch
        {
            1 => space.Input<byte>(Array.ConvertAll(values, value => (byte)value)),
            2 => space.Input<ushort>(Array.ConvertAll(values, value => (ushort)value)),
            _ => (void*)space.Input<float>(values),
        };
        return (image, new ToneCurve(Pick(0, 0.1f) * white, Pick(1, 1, 10) / white));
    }
}
