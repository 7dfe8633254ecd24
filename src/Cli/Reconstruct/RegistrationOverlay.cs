using SpadFast.Engine;
using SpadFast.Engine.Registration;
using SpadFast.Engine.Sizes;
using SpadFast.Engine.Sources;
using SpadFast.Formats.Results;

namespace SpadFast.Cli;

/// <summary>
/// registration.png: the array's outline on a guide, and that guide tinted by the array's own depth, so that a misfit shows at the edges.
/// </summary>
internal static class RegistrationOverlay
{
    private const int PiecesPerSide = 16;
    private const int LongestSide = 560, Gap = 10, TitleHeight = 34, CaptionHeight = 28, LeastWidth = 330;

    private static readonly Rgb Background = Rgb.FromHex(0x1B1D21), Ink = Rgb.FromHex(0xE8E8E8);
    private static readonly Rgb Outline = Rgb.FromHex(0x5CB8FF), FirstRow = Rgb.FromHex(0xFFC861);

    /// <summary>The source already has the corners that were found.</summary>
    public static byte[] Draw(ICaptureSource source, RegistrationResult found, string caption, CancellationToken cancellation)
    {
        SensorDescription sensor = source.Sensor;
        var grey = new float[sensor.GuideWidth * sensor.GuideHeight];
        source.ReadGuide(found.Guide, grey);
        var naive = new NaiveView(source, LongestSide);
        float[] depth = naive.Depth(found.Guide, cancellation);

        double zoom = (double)LongestSide / Math.Max(sensor.GuideWidth, sensor.GuideHeight);
        var left = new Box(Gap, TitleHeight, (int)Math.Ceiling(sensor.GuideWidth * zoom), (int)Math.Ceiling(sensor.GuideHeight * zoom));
        Box right = left with { X = Math.Max(left.Width, LeastWidth) + (2 * Gap) };
        var canvas = new Canvas((2 * right.X) - Gap, left.Bottom + CaptionHeight, Background);
        canvas.Image(left, grey, sensor.GuideWidth, ColourMap.Grey, ValueRange.Of(grey));
        ValueRange depths = ValueRange.Of(depth, tail: 0.02);
        canvas.Image(right, depth, naive.Sensor.GuideWidth, ColourMap.Turbo, depths.Widened(1.3f * (depths.High - depths.Low)));
        for (int pixel = 0; pixel < left.Width * left.Height; pixel++)
        {
            int row = (left.Y + (pixel / left.Width)) * canvas.Width, x = pixel % left.Width;
            canvas.Pixels[row + right.X + x] = canvas.Pixels[row + left.X + x].Towards(canvas.Pixels[row + right.X + x], 0.4f);
        }

        Projection toGuide = new ArrayView(sensor).CellsToGuide(new CellGrid(1, 1, PiecesPerSide));
        DrawOutline(canvas, (across, down) =>
        {
            (float x, float y) = toGuide.Apply(across, down);
            return (left.X + (x * zoom), left.Y + (y * zoom));
        });
        canvas.Text(left.X, 8, $"Guide {found.Guide} and the array's view", Ink);
        canvas.Text(right.X, 8, "Tinted by the array's depth", Ink);
        canvas.Text(Gap, left.Bottom + 8, $"Yellow: row 0. The array is {caption}.", Ink, font: BitmapFont.Small);
        return canvas.ToPng();
    }

    /// <summary>A lens bends the sides, so they are drawn in pieces. The place takes (column, row), in pieces, to the canvas.</summary>
    private static void DrawOutline(Canvas canvas, Func<float, float, (double X, double Y)> place)
    {
        void Line((double X, double Y) from, (double X, double Y) to, Rgb colour)
        {
            foreach (double shift in (double[])[-0.5, 0.5])
            {
                canvas.Line(from.X + shift, from.Y, to.X + shift, to.Y, colour);
                canvas.Line(from.X, from.Y + shift, to.X, to.Y + shift, colour);
            }
        }

        for (int piece = 0; piece < PiecesPerSide; piece++)
        {
            Line(place(0, piece), place(0, piece + 1), Outline);
            Line(place(PiecesPerSide, piece), place(PiecesPerSide, piece + 1), Outline);
            Line(place(piece, PiecesPerSide), place(piece + 1, PiecesPerSide), Outline);
            Line(place(piece, 0), place(piece + 1, 0), FirstRow);
        }

        (double X, double Y) label = place(0.1f * PiecesPerSide, 0.1f * PiecesPerSide);
        int x = (int)label.X, y = (int)label.Y - 10;
        canvas.Fill(new Box(x - 33, y, 66, 21), Background);
        canvas.Text(x, y, "(0, 0)", FirstRow, TextAnchor.Centre);
    }
}
