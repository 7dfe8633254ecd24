namespace SpadFast.Formats.Results;

/// <summary>Values at even steps along x, from <paramref name="FirstX"/> on.</summary>
internal sealed record Curve(string Name, Rgb Colour, float[] Values, double FirstX, double StepX)
{
    public double LastX => FirstX + ((Values.Length - 1) * StepX);
}

/// <summary>Curves on shared axes. Later ones are drawn over earlier ones.</summary>
internal sealed record LinePlot(string Title, string XLabel, params Curve[] Curves) : IPlot
{
    private const int LabelsWidth = 56, LabelsHeight = 36;

    public bool Logarithmic { get; init; }

    /// <summary>The stretch of x outside which the plot is shaded, and what the legend calls the shade.</summary>
    public (double From, double To, string Name)? Unshaded { get; init; }

    public void Draw(Canvas canvas, Box box)
    {
        List<(string, Rgb)> names = [.. Curves.Select(curve => (curve.Name, curve.Colour))];
        names.AddRange(Unshaded is { } named ? [(named.Name, Figure.Faint)] : []);
        int legend = Figure.Legend(canvas, box with { X = box.X + LabelsWidth, Width = box.Width - LabelsWidth }, names);
        var area = new Box(box.X + LabelsWidth, box.Y + legend, box.Width - LabelsWidth - 8, box.Height - legend - LabelsHeight);
        double left = Curves.Min(curve => curve.FirstX - (curve.StepX / 2)), right = Curves.Max(curve => curve.LastX + (curve.StepX / 2));
        (double low, double high) = Extent();
        double X(double x) => area.X + (Math.Clamp((x - left) / (right - left), 0, 1) * (area.Width - 1));
        double Y(double y) => area.Bottom - 1 - (Height(Math.Clamp(y, low, high), low, high) * (area.Height - 1));

        if (Unshaded is var (from, to, _))
        {
            canvas.Fill(area with { Width = (int)X(from) - area.X }, Figure.Faint);
            canvas.Fill(area with { X = (int)X(to) + 1, Width = area.Right - (int)X(to) - 1 }, Figure.Faint);
        }

        BitmapFont font = BitmapFont.Small;
        foreach ((double value, string label) in Logarithmic ? Ticks.Decades(low, high) : Ticks.Even(low, high, 7))
        {
            canvas.Line(area.X, Y(value), area.Right - 1, Y(value), Figure.Faint.Towards(Figure.Grey, 0.2f));
            canvas.Text(area.X - 5, (int)Y(value) - (font.Height / 2), label, Figure.Ink, TextAnchor.Right, font);
        }

        foreach ((double value, string label) in Ticks.Even(left, right, area.Width / 60.0))
        {
            canvas.Line(X(value), area.Bottom, X(value), area.Bottom + 3, Figure.Ink);
            canvas.Text((int)X(value), area.Bottom + 5, label, Figure.Ink, TextAnchor.Centre, font);
        }

        canvas.Line(area.X, area.Y, area.X, area.Bottom, Figure.Ink);
        canvas.Line(area.X, area.Bottom, area.Right - 1, area.Bottom, Figure.Ink);
        canvas.Text(area.X + (area.Width / 2), area.Bottom + 6 + font.Height, XLabel, Figure.Ink, TextAnchor.Centre, font);
        foreach (Curve curve in Curves)
        {
            for (int index = 0; index < curve.Values.Length; index++)
            {
                int next = Math.Min(index + 1, curve.Values.Length - 1);
                (double x, double nextX) = (X(curve.FirstX + (index * curve.StepX)), X(curve.FirstX + (next * curve.StepX)));
                canvas.Line(x, Y(curve.Values[index]), nextX, Y(curve.Values[next]), curve.Colour);
            }
        }
    }

    private double Height(double y, double low, double high) =>
        Logarithmic ? Math.Log(y / low) / Math.Log(high / low) : (y - low) / (high - low);

    private (double Low, double High) Extent()
    {
        const double MostDecades = 1e6;
        float[] values = [.. Curves.SelectMany(curve => curve.Values).Where(value => float.IsFinite(value) && (value > 0 || !Logarithmic))];
        (double low, double high) = values.Length > 0 ? (values.Min(), values.Max()) : (1, 1);
        double margin = high > low ? (high - low) / 20 : Math.Max(Math.Abs(high), 1) / 10;
        return Logarithmic ? (Math.Max(low, high / MostDecades) / 1.6, 1.6 * high) : (low == 0 ? 0 : low - margin, high + margin);
    }
}
