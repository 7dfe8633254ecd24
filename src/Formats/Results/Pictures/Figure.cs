namespace SpadFast.Formats.Results;

/// <summary>One titled part of a <see cref="Figure"/>.</summary>
internal interface IPlot
{
    string Title { get; }

    void Draw(Canvas canvas, Box box);
}

/// <summary>Plots in rows of three under a heading.</summary>
internal static class Figure
{
    private const int Across = 3, PlotWidth = 500, PlotHeight = 370, Margin = 16, HeadingHeight = 40, TitleHeight = 28;

    public static Rgb Ink { get; } = Rgb.FromHex(0x1B1D21);

    public static Rgb Faint { get; } = Rgb.FromHex(0xE4E6EA);

    public static Rgb Grey { get; } = Rgb.FromHex(0x9AA0A8);

    /// <summary>Blue, red, green, purple and yellow from Okabe and Ito's set, which the colour-blind can tell apart.</summary>
    public static IReadOnlyList<Rgb> Colours { get; } =
        [.. ((int[])[0x0072B2, 0xD55E00, 0x009E73, 0xCC79A7, 0xE69F00]).Select(Rgb.FromHex)];

    /// <param name="heading">One line.</param>
    /// <param name="plots">Each with how many of a row's three places it takes.</param>
    public static byte[] ToPng(string heading, params (IPlot Plot, int Places)[] plots)
    {
        int rows = ((plots.Sum(plot => plot.Places) - 1) / Across) + 1, place = 0;
        var canvas = new Canvas((Across * PlotWidth) + Margin, HeadingHeight + (rows * PlotHeight), Rgb.White);
        canvas.Text(Margin, Margin / 2, heading, Ink);
        foreach ((IPlot plot, int places) in plots)
        {
            int x = Margin + (place % Across * PlotWidth), y = HeadingHeight + (place / Across * PlotHeight);
            canvas.Text(x, y, plot.Title, Ink);
            plot.Draw(canvas, new Box(x, y + TitleHeight, (places * PlotWidth) - Margin, PlotHeight - TitleHeight - Margin));
            place += places;
        }

        return canvas.ToPng();
    }

    /// <summary>Names beside their colours, in lines from the top of a box. Returns the height that they take.</summary>
    public static int Legend(Canvas canvas, Box box, IEnumerable<(string Name, Rgb Colour)> entries)
    {
        const int Swatch = 10, Gap = 5;
        BitmapFont font = BitmapFont.Small;
        (int x, int y) = (box.X, box.Y);
        foreach ((string name, Rgb colour) in entries)
        {
            int width = Swatch + Gap + (name.Length * font.Width);
            (x, y) = x > box.X && x + width > box.Right ? (box.X, y + font.Height) : (x, y);
            canvas.Fill(new Box(x, y + 2, Swatch, Swatch), colour);
            canvas.Text(x + Swatch + Gap, y, name, Ink, font: font);
            x += width + (3 * Gap);
        }

        return y + font.Height + Gap - box.Y;
    }
}

/// <summary>Says why there is nothing to draw.</summary>
internal sealed record EmptyPlot(string Title, string Reason) : IPlot
{
    public void Draw(Canvas canvas, Box box)
    {
        canvas.Fill(box, Figure.Faint);
        canvas.Text(box.X + (box.Width / 2), box.Y + (box.Height / 2), Reason, Figure.Ink, TextAnchor.Centre, BitmapFont.Small);
    }
}
