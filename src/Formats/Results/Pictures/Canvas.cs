using System.IO.Compression;

namespace SpadFast.Formats.Results;

/// <summary>Which point of a text lies at the given x.</summary>
internal enum TextAnchor
{
    Left,
    Centre,
    Right,
}

/// <summary>A rectangle of pixels.</summary>
internal readonly record struct Box(int X, int Y, int Width, int Height)
{
    public int Right => X + Width;

    public int Bottom => Y + Height;
}

/// <summary>An RGB picture to draw on. Whatever falls outside it is clipped.</summary>
/// <remarks>It is ours because ScottPlot 5.1 measured 13 MB, most of it two native libraries, and 0.2 s to its first picture.</remarks>
internal sealed class Canvas
{
    public Canvas(int width, int height, Rgb background)
    {
        (Width, Height, Pixels) = (width, height, new Rgb[width * height]);
        Fill(new Box(0, 0, width, height), background);
    }

    public int Width { get; }

    public int Height { get; }

    /// <summary>As [y, x].</summary>
    public Rgb[] Pixels { get; }

    public void Fill(Box box, Rgb colour)
    {
        int left = Math.Max(box.X, 0), width = Math.Min(box.Right, Width) - left, top = Math.Max(box.Y, 0);
        for (int y = top; y < Math.Min(box.Bottom, Height) && width > 0; y++)
        {
            if (y > top)
            {
                Array.Copy(Pixels, (top * Width) + left, Pixels, (y * Width) + left, width);
                continue;
            }

            for (int x = left; x < left + width; x++)
            {
                Pixels[(y * Width) + x] = colour;
            }
        }
    }

    /// <summary>A line one pixel wide.</summary>
    public void Line(double fromX, double fromY, double toX, double toY, Rgb colour)
    {
        int steps = (int)Math.Clamp(Math.Max(Math.Abs(toX - fromX), Math.Abs(toY - fromY)) + 1, 1, 65536);
        for (int step = 0; step <= steps; step++)
        {
            double along = (double)step / steps;
            Blend((int)Math.Round(double.Lerp(fromX, toX, along)), (int)Math.Round(double.Lerp(fromY, toY, along)), colour, 1);
        }
    }

    /// <summary>One line of text whose top is at <paramref name="y"/>, in the large font unless another is given.</summary>
    public void Text(int x, int y, string text, Rgb colour, TextAnchor anchor = TextAnchor.Left, BitmapFont? font = null)
    {
        font ??= BitmapFont.Large;
        x -= text.Length * font.Width * (int)anchor / 2;
        foreach (char character in text)
        {
            ReadOnlySpan<byte> glyph = font.Glyph(character);
            for (int index = 0; index < glyph.Length; index++)
            {
                Blend(x + (index % font.Width), y + (index / font.Width), colour, glyph[index] / 255f);
            }

            x += font.Width;
        }
    }

    /// <summary>Stretches [y, x] values over a box by their nearest sample, which invents no depth between two surfaces.</summary>
    public void Image(Box box, ReadOnlySpan<float> values, int valuesWidth, ColourMap colours, ValueRange range)
    {
        int valuesHeight = values.Length / valuesWidth;
        var columns = new int[box.Width];
        for (int x = 0; x < columns.Length; x++)
        {
            columns[x] = (int)((x + 0.5) * valuesWidth / box.Width);
        }

        int left = Math.Max(box.X, 0), right = Math.Min(box.Right, Width), bottom = Math.Min(box.Bottom, Height), drawnRow = -1;
        for (int y = Math.Max(box.Y, 0); y < bottom && left < right; y++)
        {
            int row = (int)((y - box.Y + 0.5) * valuesHeight / box.Height);
            if (row == drawnRow)
            {
                Array.Copy(Pixels, ((y - 1) * Width) + left, Pixels, (y * Width) + left, right - left);
                continue;
            }

            drawnRow = row;
            for (int x = left; x < right; x++)
            {
                Pixels[(y * Width) + x] = colours[range.Share(values[(row * valuesWidth) + columns[x - box.X]])];
            }
        }
    }

    /// <summary>An upright scale with its low end at the bottom, and round values as labels to its right.</summary>
    public void ColourBar(Box box, ColourMap colours, ValueRange range, string unit, Rgb ink)
    {
        for (int y = 0; y < box.Height; y++)
        {
            Fill(new Box(box.X, box.Y + y, box.Width, 1), colours[1 - ((y + 0.5f) / box.Height)]);
        }

        foreach ((double value, string label) in Ticks.Even(range.Low, range.High, Math.Clamp(box.Height / 32.0, 2, 10)))
        {
            int y = box.Bottom - 1 - (int)(range.Share((float)value) * (box.Height - 1));
            Fill(new Box(box.Right, y, 4, 1), ink);
            Text(box.Right + 7, y - (BitmapFont.Large.Height / 2), $"{label} {unit}", ink);
        }
    }

    public byte[] ToPng(CompressionLevel level = CompressionLevel.Optimal) => PngWriter.Rgb8(Pixels, Width, Height, level);

    private void Blend(int x, int y, Rgb colour, float opacity)
    {
        if (opacity > 0 && (uint)x < Width && (uint)y < Height)
        {
            Pixels[(y * Width) + x] = Pixels[(y * Width) + x].Towards(colour, opacity);
        }
    }
}
