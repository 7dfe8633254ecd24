using SpadFast.Formats.Results;

namespace SpadFast.Cli;

/// <summary>A titled table of numbers, each on its colour. Rows run from the top, and NaN leaves a cell empty.</summary>
/// <param name="Title">Above the table.</param>
/// <param name="RowAxis">Above the row labels.</param>
/// <param name="Rows">The row labels.</param>
/// <param name="ColumnAxis">Below the column labels.</param>
/// <param name="Columns">The column labels.</param>
/// <param name="Value">Of a row and a column.</param>
/// <param name="Merit">Takes a value to its place on the colour map, where 1 is best.</param>
internal sealed record HeatMap(
    string Title, string RowAxis, string[] Rows, string ColumnAxis, string[] Columns,
    Func<int, int, double> Value, Func<double, double> Merit)
{
    private const int CellHeight = 26, Gap = 16, TitleHeight = 42, AxisHeight = 40, LegendHeight = 30;

    private static readonly Rgb Ink = Rgb.FromHex(0x1B1D21);

    private static BitmapFont Font => BitmapFont.Small;

    private int CellWidth => Math.Max(44, (Font.Width * Columns.Max(label => label.Length)) + 6);

    private int LabelWidth => (Font.Width * Rows.Append(RowAxis).Max(label => label.Length)) + 8;

    private int CellsWidth => Math.Max(Columns.Length * CellWidth, ColumnAxis.Length * Font.Width);

    private int Width => LabelWidth + Math.Max(CellsWidth, Title.Length * BitmapFont.Large.Width);

    private int Height => TitleHeight + (Rows.Length * CellHeight) + AxisHeight;

    /// <summary>A PNG of the maps, <paramref name="across"/> to a row, above a colour key and a caption.</summary>
    public static byte[] Figure(HeatMap[] maps, int across, string caption)
    {
        const int KeyWidth = 128;
        across = Math.Min(across, maps.Length);
        int width = maps.Max(map => map.Width) + Gap, height = maps.Max(map => map.Height) + 6;
        int down = ((maps.Length - 1) / across) + 1, bottom = Gap + (down * height);
        int keyX = Gap + (6 * Font.Width), captionX = keyX + KeyWidth + (11 * Font.Width);
        var canvas = new Canvas(Math.Max(across * width, captionX + (caption.Length * Font.Width)) + Gap, bottom + LegendHeight, Rgb.White);
        for (int index = 0; index < maps.Length; index++)
        {
            maps[index].Draw(canvas, Gap + (index % across * width), Gap + (index / across * height));
        }

        canvas.Text(Gap, bottom, "worse", Ink, font: Font);
        float[] ramp = [.. Enumerable.Range(0, KeyWidth).Select(x => (float)x)];
        canvas.Image(new Box(keyX, bottom + 1, KeyWidth, 13), ramp, KeyWidth, ColourMap.Viridis, new ValueRange(0, KeyWidth - 1));
        canvas.Text(keyX + KeyWidth + Font.Width, bottom, "better", Ink, font: Font);
        canvas.Text(captionX, bottom, caption, Ink, font: Font);
        return canvas.ToPng();
    }

    private void Draw(Canvas canvas, int x, int y)
    {
        int left = x + LabelWidth, top = y + TitleHeight, bottom = top + (Rows.Length * CellHeight);
        int textDrop = (CellHeight - Font.Height) / 2;
        canvas.Text(left, y + 14, Title, Ink);
        canvas.Text(left - 6, top - Font.Height - 6, RowAxis, Ink, TextAnchor.Right, Font);
        canvas.Text(left + (CellsWidth / 2), bottom + 21, ColumnAxis, Ink, TextAnchor.Centre, Font);
        for (int row = 0; row < Rows.Length; row++)
        {
            canvas.Text(left - 6, top + (row * CellHeight) + textDrop, Rows[row], Ink, TextAnchor.Right, Font);
        }

        for (int column = 0; column < Columns.Length; column++)
        {
            int middle = left + (column * CellWidth) + (CellWidth / 2);
            canvas.Text(middle, bottom + 3, Columns[column], Ink, TextAnchor.Centre, Font);
            for (int row = 0; row < Rows.Length; row++)
            {
                if (Value(row, column) is double value and not double.NaN)
                {
                    Rgb colour = ColourMap.Viridis[(float)Merit(value)];
                    canvas.Fill(new Box(left + (column * CellWidth), top + (row * CellHeight), CellWidth - 1, CellHeight - 1), colour);
                    (string label, Rgb ink) = (value < 99.95 ? $"{value:0.0}" : $"{value:0}", colour.IsLight ? Rgb.Black : Rgb.White);
                    canvas.Text(middle, top + (row * CellHeight) + textDrop, label, ink, TextAnchor.Centre, Font);
                }
            }
        }
    }
}
