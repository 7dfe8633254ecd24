using SpadFast.Engine;

namespace SpadFast.Formats.Captures;

/// <summary>How bright and how clean a capture is, from its first guide periods, within its gate and after the rig's corrections.</summary>
internal sealed class CaptureStatistics
{
    private const int Periods = 8, MostValuesRead = 1 << 26, MostHistogramValues = 1 << 22;

    private CaptureStatistics(Capture capture)
    {
        SensorDescription sensor = capture.Sensor;
        FrameSum sum = SumFirstPeriods(capture, FrameSum.NeededBins(sensor, capture.GatedBins()), MostHistogramValues);
        Frames = sum.Frames;
        double allPhotons = Histogram.Sum(sum.Tally.Totals) / sensor.CountsPerPhoton;
        PhotonsPerPixel = allPhotons / capture.Photons.Pixels / Frames * sensor.FramesPerGuide;
        Faults = new BadPixelFinder(sum, sensor).FindAll();
        Sensor = PixelTables.AddTo(sensor, [], Faults);

        var sample = new PhotonSample(sum, Sensor, binaryPileUp: true);
        var background = new BackgroundCurve(sample, sensor.PulseSigmaMetres / sensor.BinWidthMetres);
        float[] signal = [.. sample.Profile.Select((photons, bin) => (float)(photons - background.At(bin)))];
        double signalPhotons = Histogram.Sum(signal);
        SignalToBackground = Math.Max(0, signalPhotons) / Math.Max(0, Histogram.Sum(sample.Profile) - signalPhotons);
        PeakRangeMetres = sample.MetresAt(Array.IndexOf(signal, signal.Max()));
    }

    /// <summary>How many photon frames were looked at.</summary>
    public long Frames { get; }

    /// <summary>Detections in a guide period, signal and background together.</summary>
    public double PhotonsPerPixel { get; }

    /// <summary>Infinite where no background shows. Fog counts as background.</summary>
    public double SignalToBackground { get; }

    /// <summary>The range of the bin with most signal.</summary>
    public double PeakRangeMetres { get; }

    /// <summary>[row, column] of <see cref="PixelFault"/>, as the photons show them.</summary>
    public byte[] Faults { get; }

    /// <summary>The capture's description, with those among its bad pixels.</summary>
    public SensorDescription Sensor { get; }

    /// <summary>Those that count far more background than their neighbours.</summary>
    public List<(int Row, int Column)> HotPixels => PixelsThatAre(PixelFault.Hot);

    /// <summary>Those that count nothing among neighbours that do.</summary>
    public List<(int Row, int Column)> DeadPixels => PixelsThatAre(PixelFault.Dead);

    public static CaptureStatistics Of(Capture capture) => new(capture);

    public static FrameSum SumFirstPeriods(Capture capture, (int First, int End) bins, int mostValues)
    {
        (SensorDescription sensor, PhotonFrames photons) = (capture.Sensor, capture.Photons);
        long first = Math.Min(capture.Timeline.FramesAround(0).First, photons.Count - 1);
        long frameValues = (long)photons.Pixels * (sensor.Format == PhotonFormat.Binary ? 1 : sensor.Bins);
        long frames = (long)Math.Clamp(Math.Min(Periods * sensor.FramesPerGuide, MostValuesRead / frameValues), 1, photons.Count - first);
        var sum = new FrameSum(photons, bins, mostValues);
        sum.Add(first, first + frames);
        return sum;
    }

    private List<(int Row, int Column)> PixelsThatAre(PixelFault fault) =>
        [.. Faults.Index().Where(pixel => pixel.Item == (byte)fault).Select(pixel => Math.DivRem(pixel.Index, Sensor.Columns))];
}
