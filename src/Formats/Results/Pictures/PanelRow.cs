namespace SpadFast.Formats.Results;

/// <summary>Titled pictures of one size in a row, with a colour bar in metres and a caption. Its sides are even, as video needs.</summary>
internal sealed class PanelRow
{
    private const int Gap = 10, TitleHeight = 34, CaptionHeight = 28, BarWidth = 18, LeastHeight = 120, LeastSlotWidth = 130;

    private static readonly Rgb Background = Rgb.FromHex(0x1B1D21);
    private static readonly Rgb Ink = Rgb.FromHex(0xE8E8E8);

    private readonly int mapWidth;
    private readonly Box[] boxes;
    private readonly ValueRange depths;

    /// <summary>
    /// Panels are at most <paramref name="longestSide"/> pixels, and small ones are enlarged by a whole factor towards
    /// <paramref name="leastSide"/>.
    /// </summary>
    public PanelRow(string[] titles, int mapWidth, int mapHeight, ValueRange depths, int leastSide, int longestSide)
    {
        (this.mapWidth, this.depths) = (mapWidth, depths);
        int side = Math.Max(mapWidth, mapHeight);
        double zoom = side > longestSide ? (double)longestSide / side : Math.Max(leastSide / side, 1);
        int width = Math.Max((int)Math.Round(mapWidth * zoom), 4), height = Math.Max((int)Math.Round(mapHeight * zoom), 4);
        int slot = Math.Max(width, LeastSlotWidth) + Gap;
        boxes = new Box[titles.Length];
        var bar = new Box(Gap + (titles.Length * slot), TitleHeight, BarWidth, Math.Max(height, LeastHeight));
        int labelLetters = $"{Math.Max(Math.Abs(depths.Low), Math.Abs(depths.High)):F2} m".Length + (depths.Low < 0 ? 1 : 0);
        int labelsEnd = bar.Right + (labelLetters * BitmapFont.Large.Width);
        Canvas = new Canvas((labelsEnd + (2 * Gap)) & ~1, (bar.Bottom + CaptionHeight) & ~1, Background);
        Canvas.ColourBar(bar, ColourMap.Turbo, depths, "m", Ink);
        for (int panel = 0; panel < titles.Length; panel++)
        {
            boxes[panel] = new Box(Gap + (panel * slot), TitleHeight, width, height);
            Canvas.Text(boxes[panel].X, 8, titles[panel], Ink);
        }
    }

    public Canvas Canvas { get; }

    /// <summary>Where a panel lies on the canvas.</summary>
    public Box BoxOf(int panel) => boxes[panel];

    public void DrawGuide(int panel, ReadOnlySpan<float> grey, ValueRange levels) =>
        Canvas.Image(boxes[panel], grey, mapWidth, ColourMap.Grey, levels);

    /// <summary>For depth of another size than the maps'.</summary>
    public void DrawDepth(int panel, ReadOnlySpan<float> depthMetres, int width) =>
        Canvas.Image(boxes[panel], depthMetres, width, ColourMap.Turbo, depths);

    /// <summary>Pixels that <paramref name="confidence"/> does not trust are darkened, if it is given.</summary>
    public void DrawDepth(int panel, ReadOnlySpan<float> depthMetres, ReadOnlySpan<float> confidence = default)
    {
        Box box = boxes[panel];
        DrawDepth(panel, depthMetres, mapWidth);
        int mapHeight = confidence.Length / mapWidth;
        for (int y = 0; y < box.Height && mapHeight > 0; y++)
        {
            ReadOnlySpan<float> row = confidence.Slice((int)((y + 0.5) * mapHeight / box.Height) * mapWidth, mapWidth);
            Span<Rgb> pixels = Canvas.Pixels.AsSpan(((box.Y + y) * Canvas.Width) + box.X, box.Width);
            for (int x = 0; x < pixels.Length; x++)
            {
                if (row[(int)((x + 0.5) * mapWidth / box.Width)] < DepthScale.TrustedConfidence)
                {
                    pixels[x] = pixels[x].Towards(Rgb.Black, 0.6f);
                }
            }
        }
    }

    public void DrawCaption(string caption)
    {
        int top = Canvas.Height - CaptionHeight + 8;
        Canvas.Fill(new Box(0, top, boxes[^1].Right, BitmapFont.Small.Height), Background);
        Canvas.Text(Gap, top, caption, Ink, font: BitmapFont.Small);
    }
}
