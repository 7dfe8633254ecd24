namespace SpadFast.Formats.Results;

/// <summary>One value for each pixel of an array, [row, column], with a colour bar. NaN is black.</summary>
internal sealed record MapPlot(string Title, float[] Values, int Columns, ColourMap Colours, string Caption) : IPlot
{
    private const int BarWidth = 14, BarRoom = 110;

    public void Draw(Canvas canvas, Box box)
    {
        Box picture = Fit(box, Values.Length / Columns, Columns);
        ValueRange range = ValueRange.Of(Values, tail: 0.01);
        range = range.Widened(Math.Max(1e-4f * Math.Abs(range.High), 1e-6f));
        canvas.Text(box.X, box.Y, Caption, Figure.Ink, font: BitmapFont.Small);
        canvas.Image(picture, Values, Columns, Colours, range);
        canvas.ColourBar(new Box(picture.Right + 10, picture.Y, BarWidth, Math.Max(picture.Height, 120)), Colours, range, "", Figure.Ink);
    }

    /// <summary>The largest box with square pixels that leaves room for a line above it and a bar beside it.</summary>
    public static Box Fit(Box box, int rows, int columns)
    {
        int top = BitmapFont.Small.Height + 10;
        double zoom = Math.Min((double)(box.Width - BarRoom) / columns, (double)(box.Height - top) / rows);
        return new Box(box.X, box.Y + top, Math.Max((int)(columns * zoom), 8), Math.Max((int)(rows * zoom), 8));
    }
}

/// <summary>Marked pixels of an array, [row, column]. Mark 0 is none, and mark n is the nth of the names.</summary>
internal sealed record MarkPlot(string Title, byte[] Marks, int Columns, params string[] Names) : IPlot
{
    public void Draw(Canvas canvas, Box box)
    {
        int rows = Marks.Length / Columns;
        Box picture = MapPlot.Fit(box, rows, Columns);
        var counts = Names.Select((name, index) => (Name: name, Mark: index + 1, Count: Marks.AsSpan().Count((byte)(index + 1))));
        var shown = counts.Where(kind => kind.Count > 0 || kind.Mark <= 2);
        Figure.Legend(canvas, box, shown.Select(kind => ($"{kind.Count} {kind.Name}", ColourOf(kind.Mark))));
        canvas.Fill(picture, Figure.Faint);
        for (int pixel = 0; pixel < Marks.Length; pixel++)
        {
            if (Marks[pixel] != 0)
            {
                // A mark is at least one dot, so that none is lost in a large array.
                (int row, int column) = Math.DivRem(pixel, Columns);
                int x = (int)((long)column * picture.Width / Columns), y = (int)((long)row * picture.Height / rows);
                int right = (int)((column + 1L) * picture.Width / Columns), bottom = (int)((row + 1L) * picture.Height / rows);
                canvas.Fill(new Box(picture.X + x, picture.Y + y, Math.Max(right - x, 1), Math.Max(bottom - y, 1)), ColourOf(Marks[pixel]));
            }
        }
    }

    // The first mark is red, and the second blue.
    private static Rgb ColourOf(int mark) => Figure.Colours[(mark <= 2 ? 2 - mark : mark - 1) % Figure.Colours.Count];
}
