using SpadFast.Engine;

namespace SpadFast.Formats.Captures;

/// <summary>Makes a calibration of up to three recordings. Each is corrected with what the ones before it have shown.</summary>
internal static class Calibrator
{
    /// <param name="laserOff">Ambient light alone.</param>
    /// <param name="empty">The laser on, and nothing in range.</param>
    /// <param name="wall">A flat wall, square on.</param>
    /// <param name="wallMetres">How far ahead it is.</param>
    /// <param name="warnings">Is added to.</param>
    public static RigCalibration Run(Recording? laserOff, Recording? empty, Recording? wall, double wallMetres, List<string> warnings)
    {
        Recording[] all = [.. new[] { laserOff, empty, wall }.OfType<Recording>()];
        RigCalibration calibration = Blank(all, wall ?? all[0]);
        var bins = new BinSpan(calibration.FirstBin, calibration.Bins);
        foreach (Recording recording in all)
        {
            calibration = WithBadPixels(calibration, recording.Sensor.BadPixels.ToArray());
            calibration = WithBadPixels(calibration, new BadPixelFinder(recording.Sum, recording.Sensor).FindAll());
        }

        if (laserOff is not null)
        {
            laserOff.Use(calibration);
            calibration = calibration with { BinWidths = new LaserOffView(laserOff).BinWidths(bins) };
        }

        if (empty is not null)
        {
            empty.Use(calibration);
            float[] returns = new EmptyView(empty).FixedReturns(bins);
            calibration = calibration with { FixedReturns = returns, PulsesPerFrame = empty.Sensor.PulsesPerFrame };
        }

        if (wall is not null)
        {
            wall.Use(calibration);
            var view = new WallView(wall, wallMetres, warnings);
            calibration = calibration with { PixelOffsetsMetres = view.OffsetsMetres, PulseShape = view.PulseShape };
            calibration = WithBadPixels(calibration, view.Faults);
        }

        PassOnWarnings(all, laserOff is null, empty is null, warnings);
        return calibration;
    }

    private static RigCalibration Blank(Recording[] all, Recording leading)
    {
        static long SensorBins(Recording recording) => RigSetup.KnownBins(recording.Capture.Photons, recording.Capture.Settings);
        static string Describe(Recording recording) =>
            $"{recording.Sensor.Rows} x {recording.Sensor.Columns} pixels with {recording.Bins.End} bins of "
            + $"{recording.Sensor.BinWidthMetres:G6} m{(recording.Sensor.BinsReversed ? ", reversed" : "")}";
        SensorDescription sensor = leading.Sensor;
        long first = all.Min(recording => recording.Bins.First), end = all.Max(recording => recording.Bins.End);
        long known = all.Max(SensorBins);
        foreach (Recording other in all)
        {
            SensorDescription own = other.Sensor;
            bool sameArray = (own.Rows, own.Columns, own.BinsReversed) == (sensor.Rows, sensor.Columns, sensor.BinsReversed);
            bool sameWidth = Math.Abs((own.BinWidthMetres / sensor.BinWidthMetres) - 1) <= RigCalibration.BinWidthTolerance;
            if (!sameArray || !sameWidth || (SensorBins(other) != 0 && SensorBins(other) != known) || end - first > Limits.Bins)
            {
                Recording unlike = other != leading ? leading : Array.Find(all, recording => SensorBins(recording) == known)!;
                throw other.Refuse($"it has {Describe(other)}, but {unlike.Name} has {Describe(unlike)}. All must be of one shape.");
            }
        }

        return new RigCalibration
        {
            Rows = sensor.Rows,
            Columns = sensor.Columns,
            SensorBins = known,
            FirstBin = first,
            Bins = (int)(end - first),
            BinWidthMetres = sensor.BinWidthMetres,
            RangeOffsetMetres = leading.Capture.Settings.RangeOffsetMetres,
            BinsReversed = sensor.BinsReversed,
            BadPixels = new byte[leading.Pixels],
        };
    }

    /// <summary>A pixel keeps the first fault that was found in it.</summary>
    private static RigCalibration WithBadPixels(RigCalibration calibration, byte[] faults) => faults.Length == 0
        ? calibration
        : calibration with { BadPixels = [.. calibration.BadPixels.Zip(faults, (known, found) => known != 0 ? known : found)] };

    /// <summary>A recording has no guide and may have no peak, so only those of its warnings count that name something to change.</summary>
    private static void PassOnWarnings(Recording[] all, bool lacksLaserOff, bool lacksEmpty, List<string> warnings)
    {
        List<string> remedies = [CaptureKeys.PulsesPerFrame, CaptureKeys.BinsReversed, CaptureKeys.NoPhoton, CaptureKeys.CountsPerPhoton];
        remedies.AddRange([.. lacksLaserOff ? ["--laser-off"] : (string[])[], .. lacksEmpty ? ["--empty"] : (string[])[]]);
        foreach (Recording recording in all)
        {
            IEnumerable<string> relevant = recording.Capture.Warnings.Where(warning =>
                warning == recording.Capture.Photons.Doubt
                || remedies.Exists(remedy => warning.Contains(remedy, StringComparison.Ordinal)));
            warnings.AddRange(relevant.Select(warning => $"{recording.Name}: {warning}"));
        }
    }
}
