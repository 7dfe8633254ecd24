using System.Text.Json.Nodes;
using SpadFast.Formats.Captures;
using SpadFast.Formats.Results;

namespace SpadFast.Cli;

/// <summary>What a calibration found, in words and as a picture.</summary>
internal sealed class CalibrationReport(RigCalibration calibration, GivenRecordings given)
{
    private const string NeedsLaserOff = "not measured: needs --laser-off", NeedsEmpty = "not measured: needs --empty";
    private const string NeedsWall = "not measured: needs --wall", Even = "even, within the noise", NoReturns = "none seen";

    private int Pixels => calibration.Rows * calibration.Columns;

    private float[] GoodOffsets => [.. calibration.PixelOffsetsMetres.Where((_, pixel) => calibration.BadPixels[pixel] == 0)];

    /// <summary>[bin]: the mean over the good pixels.</summary>
    private float[] MeanFixedReturns => Array.ConvertAll(
        Histogram.SumOfRows(calibration.FixedReturns, calibration.Bins), photons => photons / Math.Max(Count(PixelFault.None), 1));

    public void Print(CommandContext context)
    {
        void Line(string title, string text) => context.Print($"{title,-16}{text}");
        float[] offsets = GoodOffsets;
        double mean = given.Wall ? offsets.Average() : double.NaN;
        double spread = given.Wall ? Math.Sqrt(offsets.Average(offset => Math.Pow(offset - mean, 2))) : double.NaN;
        double sigma = given.Wall ? MeasuredPulse.Of(calibration.PulseShape).SigmaBins * calibration.BinWidthMetres : double.NaN;
        double unevenness = Math.Sqrt(calibration.BinWidths.DefaultIfEmpty(1).Average(width => Math.Pow(width - 1, 2)));
        double returned = Histogram.Sum(MeanFixedReturns);
        string alike = calibration.BinWidths.Length > calibration.Bins ? "each pixel in its own way" : "alike in all pixels";

        string bins = $"{calibration.Bins} bins of {calibration.BinWidthMetres:G4} m";
        Line("Array", $"{calibration.Rows} rows and {calibration.Columns} columns, {bins}");
        Line("Bin widths", !given.LaserOff ? NeedsLaserOff : unevenness == 0 ? Even : $"uneven by {unevenness:0.#%} RMS, {alike}");
        Line("Fixed returns", !given.Empty ? NeedsEmpty : returned == 0 ? NoReturns : $"{returned:G3} photons a pixel and frame");
        Line("Timing offsets", given.Wall ? $"{mean:0.####} m on average, and {spread:0.####} m RMS about that" : NeedsWall);
        Line("Pulse", given.Wall ? $"sigma {sigma:G3} m, measured over {calibration.PulseShape.Length} bins" : NeedsWall);
        string untimed = Count(PixelFault.Untimed) > 0 ? $", {Count(PixelFault.Untimed)} that did not see the wall" : "";
        Line("Bad pixels", $"{Count(PixelFault.Hot)} hot, {Count(PixelFault.Dead)} dead{untimed}");

        JsonObject json = context.Json;
        (json["rows"], json["columns"], json["bins"]) = (calibration.Rows, calibration.Columns, calibration.Bins);
        json["bin_unevenness"] = JsonText.Number(given.LaserOff ? unevenness : double.NaN);
        json["fixed_photons_per_frame"] = JsonText.Number(given.Empty ? returned : double.NaN);
        (json["mean_offset_m"], json["offset_spread_m"]) = (JsonText.Number(mean), JsonText.Number(spread));
        json["irf_sigma_m"] = JsonText.Number(sigma);
        (json["hot_pixel_count"], json["dead_pixel_count"]) = (Count(PixelFault.Hot), Count(PixelFault.Dead));
        json["bad_pixel_count"] = Pixels - Count(PixelFault.None);
    }

    public byte[] Picture() => Figure.ToPng(
        $"Calibration of {calibration.Rows} x {calibration.Columns} pixels with {calibration.Bins} bins",
        (Offsets(), 1),
        (Pulse(), 1),
        (CapturePlot.BadPixels(calibration.BadPixels, calibration.Columns), 1),
        (BinWidths(), 1),
        (FixedReturnsByBin(), 1),
        (FixedReturnsByPixel(), 1));

    private int Count(PixelFault fault) => calibration.BadPixels.AsSpan().Count((byte)fault);

    private float[] WithoutBadPixels(IEnumerable<float> map) =>
        [.. map.Select((value, pixel) => calibration.BadPixels[pixel] == 0 ? value : float.NaN)];

    private IPlot Offsets()
    {
        const string Title = "Timing offsets", Caption = "Centimetres. An even slope may be a wall that was not square on.";
        float[] centimetres = WithoutBadPixels(calibration.PixelOffsetsMetres.Select(metres => 100 * metres));
        return given.Wall
            ? new MapPlot(Title, centimetres, calibration.Columns, ColourMap.Viridis, Caption)
            : new EmptyPlot(Title, NeedsWall);
    }

    private IPlot Pulse()
    {
        const string Title = "Pulse";
        float[] shape = [0, .. calibration.PulseShape, 0];
        double step = calibration.BinWidthMetres;
        var curve = new Curve("All pixels, aligned", Figure.Colours[0], shape, -Array.IndexOf(shape, shape.Max()) * step, step);
        return given.Wall ? new LinePlot(Title, "Metres from its top", curve) : new EmptyPlot(Title, NeedsWall);
    }

    private IPlot BinWidths()
    {
        const string Title = "Bin widths (1 is even)";
        (float[] widths, int bins) = (calibration.BinWidths, calibration.Bins);
        if (widths.Length == 0)
        {
            return new EmptyPlot(Title, given.LaserOff ? Even : NeedsLaserOff);
        }

        float[] mean = Array.ConvertAll(Histogram.SumOfRows(widths, bins), sum => sum * bins / widths.Length);
        Curve all = ByBin("Mean of all pixels", Figure.Colours[0], mean);
        if (widths.Length == bins)
        {
            return new LinePlot(Title, "Bin", all);
        }

        float[] distances = [.. widths.Chunk(bins).Select(own => own.Zip(mean, (width, usual) => Math.Abs(width - usual)).Sum())];
        int odd = Array.IndexOf(distances, Quantiles.Of(distances, 0.99));
        string name = $"An unusual one: row {odd / calibration.Columns}, column {odd % calibration.Columns}";
        return new LinePlot(Title, "Bin", ByBin(name, Figure.Grey, widths[(odd * bins)..((odd + 1) * bins)]), all);
    }

    private IPlot FixedReturnsByBin()
    {
        const string Title = "Fixed returns";
        return calibration.FixedReturns.Length == 0
            ? new EmptyPlot(Title, given.Empty ? NoReturns : NeedsEmpty)
            : new LinePlot(Title, "Bin", ByBin("Photons a frame, mean of all pixels", Figure.Colours[0], MeanFixedReturns));
    }

    private IPlot FixedReturnsByPixel()
    {
        const string Title = "Fixed returns of each pixel";
        float[] photons = WithoutBadPixels(calibration.FixedReturns.Chunk(calibration.Bins).Select(own => own.Sum()));
        return photons.Length == 0
            ? new EmptyPlot(Title, given.Empty ? NoReturns : NeedsEmpty)
            : new MapPlot(Title, photons, calibration.Columns, ColourMap.Viridis, "Photons a frame.");
    }

    private Curve ByBin(string name, Rgb colour, float[] values) => new(name, colour, values, calibration.FirstBin, 1);
}
