using SpadFast.Engine;

namespace SpadFast.Formats.Captures;

/// <summary>One recording for a calibration, with all its frames summed.</summary>
internal sealed class Recording
{
    /// <param name="name">Its flag and path, for messages.</param>
    /// <param name="capture">Stays open while this is in use.</param>
    /// <param name="frameRead">Called after each frame. It may throw to stop.</param>
    public Recording(string name, Capture capture, Action frameRead)
    {
        (Name, Capture, Sensor) = (name, capture, capture.Sensor);
        if ((long)capture.Photons.Pixels * Sensor.Bins > Limits.FrameValues)
        {
            throw Refuse($"{Sensor.Rows} x {Sensor.Columns} pixels with {Sensor.Bins:N0} bins are too many. Give gate_m or wider bins.");
        }

        Sum = new FrameSum(capture.Photons, (0, Sensor.Bins), int.MaxValue);
        for (long frame = 0; frame < capture.PhotonFrameCount; frame++)
        {
            Sum.Add(frame, frame + 1);
            EarlierHalf = frame + 1 == capture.PhotonFrameCount / 2 ? SumOverPixels() : EarlierHalf;
            frameRead();
        }
    }

    public string Name { get; }

    public Capture Capture { get; }

    /// <summary>With what the other recordings have shown so far: see <see cref="Use"/>.</summary>
    public SensorDescription Sensor { get; private set; }

    public FrameSum Sum { get; }

    /// <summary>[bin]: the counts of all pixels in the first half of the frames. Empty for a single frame.</summary>
    public float[] EarlierHalf { get; } = [];

    public int Pixels => Capture.Photons.Pixels;

    public BinSpan Bins => new(Capture.Photons.FirstBin, Sensor.Bins);

    public double SigmaBins => Sensor.PulseSigmaMetres / Sensor.BinWidthMetres;

    public double PhotonsPerPixel => Histogram.Sum(Sum.Tally.Totals) / Sensor.CountsPerPhoton / Pixels;

    /// <summary>Corrects this recording with a calibration from now on.</summary>
    public void Use(RigCalibration calibration) => Sensor = (calibration with { Name = Name }).ApplyTo(
        Capture.Sensor, Bins.First, RigSetup.KnownBins(Capture.Photons, Capture.Settings));

    public bool IsGood(int pixel) => (Sensor.BadPixels.IsEmpty || Sensor.BadPixels.Span[pixel] == 0) && Sum.Exposure(Sensor, pixel) > 0;

    /// <summary>[pixel, bin] of corrected photons and of their variances, in the recorded order. Bad pixels have none.</summary>
    public (float[] Photons, float[] Variances) Cleaned()
    {
        var corrector = new HistogramCorrector(Sensor, binaryPileUp: true);
        float[] photons = new float[Sum.Tally.Histograms.Length], variances = new float[photons.Length];
        for (int pixel = 0, bins = Sensor.Bins; pixel < Pixels; pixel++)
        {
            if (IsGood(pixel))
            {
                Span<float> own = photons.AsSpan(pixel * bins, bins);
                Sum.Tally.Histograms.AsSpan(pixel * bins, bins).CopyTo(own);
                corrector.Clean(pixel, Sum.Exposure(Sensor, pixel), own, variances.AsSpan(pixel * bins, bins));
            }
        }

        return (photons, variances);
    }

    /// <summary>[bin]: the counts of all pixels, as recorded.</summary>
    public float[] SumOverPixels() => Histogram.SumOfRows(Sum.Tally.Histograms, Sensor.Bins);

    public InvalidInputException Refuse(string problem) => Refusal.Of(Name, problem);
}
