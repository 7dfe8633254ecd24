namespace SpadFast.Formats.Captures;

/// <summary>A colour camera's raw picture, in which each 2 x 2 pixels hold one red, two greens on a diagonal, and one blue.</summary>
internal static class BayerMosaic
{
    private const int LeastSide = 16, MostRowPairs = 64;

    /// <summary>The patterns that a picture may have, as text for a message. Null if it shows no mosaic.</summary>
    public static string? Recognise(ReadOnlySpan<float> levels, int width, int height)
    {
        if (Math.Min(width, height) < LeastSide)
        {
            return null;
        }

        (Ripple across, Ripple down, double falling, double rising, double level) = (default, default, 0, 0, 0);
        for (int top = 2; top + 3 < height; top += 2 * Math.Max(1, height / 2 / MostRowPairs))
        {
            for (int left = 2; left + 3 < width; left += 2)
            {
                int first = (top * width) + left;
                for (int corner = 0; corner < 4; corner++)
                {
                    int at = first + (corner & 1) + ((corner >> 1) * width);
                    across.Add(levels, at, 1, corner);
                    down.Add(levels, at, width, corner);
                    level += Math.Abs(levels[at]);
                }

                falling += Math.Abs(levels[first] - levels[first + width + 1]);
                rising += Math.Abs(levels[first + 1] - levels[first + width]);
            }
        }

        // Interlacing, or columns that differ in gain, ripple one way only.
        return !across.IsClear(level) || !down.IsClear(level) ? null : rising <= falling ? "rggb or bggr" : "grbg or gbrg";
    }

    /// <summary>Fills [y, x, red green blue]. A colour that a pixel lacks is the mean of its neighbours of that colour.</summary>
    /// <param name="levels">[y, x].</param>
    /// <param name="width">Pixels in a row.</param>
    /// <param name="height">Rows.</param>
    /// <param name="pattern">The colours of the first 2 x 2 pixels, row by row, such as rggb.</param>
    /// <param name="colours">The result.</param>
    public static void Decode(ReadOnlySpan<float> levels, int width, int height, string pattern, Span<float> colours)
    {
        ReadOnlySpan<int> colourOf = [.. pattern.Select(letter => "rgb".IndexOf(letter))];
        for (int y = 0; y < height; y++)
        {
            ReadOnlySpan<float> above = levels[(Mirror(y - 1, height) * width)..], below = levels[(Mirror(y + 1, height) * width)..];
            ReadOnlySpan<float> row = levels[(y * width)..];
            for (int x = 0; x < width; x++)
            {
                (int left, int right, int corner) = (Mirror(x - 1, width), Mirror(x + 1, width), ((y & 1) * 2) + (x & 1));
                (float beside, float upright) = ((row[left] + row[right]) / 2, (above[x] + below[x]) / 2);
                Span<float> pixel = colours.Slice(3 * ((y * width) + x), 3);
                pixel[colourOf[corner]] = row[x];
                if (colourOf[corner] == 1)
                {
                    (pixel[colourOf[corner ^ 1]], pixel[colourOf[corner ^ 2]]) = (beside, upright);
                }
                else
                {
                    pixel[1] = (beside + upright) / 2;
                    pixel[colourOf[corner ^ 3]] = (above[left] + above[right] + below[left] + below[right]) / 4;
                }
            }
        }
    }

    // Mirrored about the edge pixel, so that a neighbour keeps its colour.
    private static int Mirror(int at, int size) => Math.Clamp(at < 0 ? 1 : at == size ? size - 2 : at, 0, size - 1);

    /// <summary>How much a picture alternates from each pixel to the next along one direction.</summary>
    private struct Ripple
    {
        private double toNext, toSecond, firstColour, lastColour, power;

        public void Add(ReadOnlySpan<float> levels, int at, int step, int corner)
        {
            double bump = levels[at] - ((levels[at - step] + (double)levels[at + step]) / 2);
            toNext += Math.Abs(levels[at + step] - levels[at]);
            toSecond += Math.Abs(levels[at + step] - levels[at - step]);
            (firstColour, lastColour) = (firstColour + (corner == 0 ? bump : 0), lastColour + (corner == 3 ? bump : 0));
            power += bump * bump / 4;
        }

        // In any other picture, pixels two apart differ at least as much as neighbours do. Where texture hides that,
        // one colour of the mosaic still stands out on average: by 3% of the level, and by 8 times its standard error.
        public readonly bool IsClear(double level) => (toNext > 1.4 * toSecond && toNext > 0.03 * level)
            || Math.Max(Math.Abs(firstColour), Math.Abs(lastColour)) > Math.Max(0.03 * level / 4, 8 * Math.Sqrt(power));
    }
}
