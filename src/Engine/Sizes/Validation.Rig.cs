namespace SpadFast.Engine.Sizes;

/// <summary>The checks of what a description says about a real rig: its calibration, its timing and its camera.</summary>
internal static partial class Validation
{
    private const double LongestLagPeriods = 1e6, WidestRelativeBin = 1e4;

    private static void CheckTables(SensorDescription sensor)
    {
        double spanMetres = sensor.Bins * sensor.BinWidthMetres;
        CheckPixelTable(sensor.PixelOffsetsMetres.Length, sensor, "The table of pixel offsets");
        CheckPixelTable(sensor.BadPixels.Length, sensor, "The table of bad pixels");
        CheckBinTable(sensor.RelativeBinWidths.Length, sensor, "The table of bin widths");
        CheckBinTable(sensor.FixedReturns.Length, sensor, "The table of fixed returns");
        AllInRange(sensor.PixelOffsetsMetres.Span, -1e12, 1e12, "A pixel's offset in metres");
        AllInRange(sensor.RelativeBinWidths.Span, 0, WidestRelativeBin, "A bin's relative width");
        AllInRange(sensor.FixedReturns.Span, 0, 1e30, "A fixed return");
        if (!sensor.BadPixels.IsEmpty && !sensor.BadPixels.Span.Contains((byte)0))
        {
            throw new InvalidInputException("Every pixel is marked as bad. The table must be 0 where a pixel is good.");
        }

        (float least, float most) = RangeAxis.Extent(sensor.PixelOffsetsMetres.Span, sensor.BadPixels.Span);
        if (most - least > spanMetres)
        {
            throw new InvalidInputException(
                $"The pixel offsets run from {least:G6} to {most:G6} m, but the bins span only {spanMetres:G6} m. Are they in metres?");
        }
    }

    private static void CheckTiming(SensorDescription sensor)
    {
        InRange(sensor.PhotonLagPeriods, -LongestLagPeriods, LongestLagPeriods, "The photons' lag in guide periods");
        if (sensor.PulsesPerFrame != 0)
        {
            InRange(sensor.PulsesPerFrame, 1, 1e15, "The number of pulses for each frame");
        }

        if (sensor.PulsesPerFrame > 1 && sensor.Format == PhotonFormat.Binary)
        {
            throw new InvalidInputException(
                "The number of pulses for each frame is for histograms. "
                    + "A binary frame is one trial, and is corrected for pile-up as such.");
        }

        if (sensor.WrapBeforeMetres is double wrapMetres)
        {
            double nearest = sensor.RangeOffsetMetres - sensor.BinWidthMetres;
            double farthest = sensor.RangeOffsetMetres + (sensor.Bins * sensor.BinWidthMetres);
            InRange(wrapMetres, nearest, farthest, "The range in metres before which returns wrap");
        }
    }

    private static void CheckCamera(SensorDescription sensor)
    {
        CameraPoint offset = sensor.ArrayOffsetMetres;
        foreach (double metres in (ReadOnlySpan<double>)[offset.X, offset.Y, offset.Z])
        {
            InRange(metres, -1e6, 1e6, "The array's offset from the camera in metres");
        }

        if (sensor.Lens is not CameraLens lens)
        {
            if (offset != default)
            {
                throw new InvalidInputException(
                    "The array's offset from the camera needs the camera's focal length. Give its matrix or its field of view.");
            }

            return;
        }

        InRange(lens.FocalX, 1e-3, 1e12, "The camera's focal length across, in pixels");
        InRange(lens.FocalY, 1e-3, 1e12, "The camera's focal length down, in pixels");
        InRange(lens.CentreX, -1e6, 1e6, "The x of the camera's centre");
        InRange(lens.CentreY, -1e6, 1e6, "The y of the camera's centre");
        foreach (double coefficient in (ReadOnlySpan<double>)[lens.K1, lens.K2, lens.P1, lens.P2, lens.K3])
        {
            InRange(coefficient, -1e12, 1e12, "A coefficient of the camera's distortion");
        }
    }

    private static void CheckPixelTable(int length, SensorDescription sensor, string what)
    {
        if (length != 0)
        {
            Length(length, (long)sensor.Rows * sensor.Columns, what, $"an array of {sensor.Rows} rows x {sensor.Columns} columns");
        }
    }

    private static void CheckBinTable(int length, SensorDescription sensor, string what)
    {
        if (length != 0 && length != sensor.Bins)
        {
            string shape = $"an array of {sensor.Rows} rows x {sensor.Columns} columns x {sensor.Bins} bins";
            Length(length, (long)sensor.Rows * sensor.Columns * sensor.Bins, what, shape);
        }
    }

    private static void AllInRange(ReadOnlySpan<float> values, double lowest, double highest, string what)
    {
        foreach (float value in values)
        {
            InRange(value, lowest, highest, what);
        }
    }
}
