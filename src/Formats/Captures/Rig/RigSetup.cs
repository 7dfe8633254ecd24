using SpadFast.Engine;
using SpadFast.Engine.Sizes;

namespace SpadFast.Formats.Captures;

/// <summary>Puts the rig's keys into the sensor's description.</summary>
internal static class RigSetup
{
    public static void Apply(CaptureDraft draft)
    {
        RigSettings rig = draft.Settings.Rig;
        SensorDescription sensor = draft.Sensor with
        {
            PulsesPerFrame = PulsesPerFrame(rig, draft.Sensor),
            WrapBeforeMetres = WrapBeforeMetres(rig, draft.Sensor),
            BinsReversed = rig.BinsReversed ?? false,
        };

        // With no camera the counts are the guide, and depth is range from the array itself.
        if (draft.Settings.Guide is not null)
        {
            CameraPoint offset = rig.ArrayOffsetMetres is [double x, double y, double z] ? new CameraPoint(x, y, z) : default;
            sensor = sensor with { Lens = Lens(draft.Settings, sensor), ArrayOffsetMetres = offset };
        }

        if (rig.Calibration is { } location)
        {
            RigCalibration calibration = CalibrationFile.Read(location);
            sensor = calibration.ApplyTo(sensor, draft.Photons.FirstBin, KnownBins(draft.Photons, draft.Settings));
            WarnOfConflicts(calibration, draft);
        }

        draft.Sensor = PixelTables.Apply(sensor, rig.PixelOffsets, rig.BadPixels);
        CheckTables(draft.Sensor, rig);
        WarnOfAnotherPictureSize(draft);
        draft.GatedBins = RecordedGate(draft.Sensor, draft.GatedBins);
    }

    /// <summary>The sensor's bins, or 0 where only the latest photon says how many there are.</summary>
    public static long KnownBins(PhotonFrames photons, CaptureSettings settings) =>
        settings.BinsAreGiven || photons is not (ArrivalFrames or BinaryFrames) ? photons.EndBin : 0;

    private static double PulsesPerFrame(RigSettings rig, SensorDescription sensor) =>
        rig.PulsesPerFrame > 1 && sensor.Format == PhotonFormat.Binary
            ? throw Refusal.Of(CaptureKeys.PulsesPerFrame, "it is for histograms. A binary frame is one trial, which pile_up describes.")
            : rig.PulsesPerFrame ?? 0;

    private static double? WrapBeforeMetres(RigSettings rig, SensorDescription sensor)
    {
        double nearest = sensor.RangeOffsetMetres, farthest = nearest + (sensor.Bins * sensor.BinWidthMetres);
        return rig.WrapBeforeMetres < nearest - sensor.BinWidthMetres || rig.WrapBeforeMetres > farthest
            ? throw Refusal.Of(
                CaptureKeys.WrapBeforeMetres,
                $"{rig.WrapBeforeMetres} m is outside the bins, {nearest:G6} to {farthest:G6} m. For whole periods, use range_offset_m.")
            : rig.WrapBeforeMetres;
    }

    private static CameraLens? Lens(CaptureSettings settings, SensorDescription sensor)
    {
        RigSettings rig = settings.Rig;
        double[] terms = rig.CameraDistortion ?? new double[5];
        string? needsLens = Array.Exists(terms, term => term != 0) ? CaptureKeys.CameraDistortion
            : Array.Exists(rig.ArrayOffsetMetres ?? [], metres => metres != 0) ? CaptureKeys.ArrayOffsetMetres
            : null;
        if (needsLens is null && rig.CameraMatrix is null)
        {
            return null;
        }

        CameraLens pinhole = rig.CameraMatrix is { } matrix ? Pinhole(matrix, sensor)
            : settings.FieldOfViewDegrees is { } degrees ? Pinhole(degrees, sensor)
            : throw Refusal.Of(needsLens!, "it needs the camera's focal length. Give camera_matrix or field_of_view_degrees.");
        return pinhole with { K1 = terms[0], K2 = terms[1], P1 = terms[2], P2 = terms[3], K3 = terms[4] };
    }

    private static CameraLens Pinhole(double degreesAcross, SensorDescription sensor)
    {
        double focalPixels = sensor.GuideWidth / 2.0 / Math.Tan(double.DegreesToRadians(degreesAcross) / 2);
        return new CameraLens(focalPixels, focalPixels, (sensor.GuideWidth - 1) / 2.0, (sensor.GuideHeight - 1) / 2.0);
    }

    private static CameraLens Pinhole(double[] matrix, SensorDescription sensor)
    {
        var lens = new CameraLens(FocalX: matrix[0], FocalY: matrix[4], CentreX: matrix[2], CentreY: matrix[5]);
        if (Math.Abs(matrix[1]) * sensor.GuideHeight > lens.FocalY)
        {
            throw Refusal.Of(CaptureKeys.CameraMatrix, $"its skew is {matrix[1]}, which OpenCV's model lacks. Calibrate without skew.");
        }

        return lens;
    }

    private static void WarnOfConflicts(RigCalibration calibration, CaptureDraft draft)
    {
        if (calibration.PixelOffsetsMetres.Length == 0)
        {
            return;
        }

        if (draft.Settings.Rig.PixelOffsets is not null)
        {
            draft.Warnings.Add(
                "The calibration has timing offsets, and pixel_offsets_m is added to them. Leave it out if they are the same.");
        }

        if (draft.Settings.RangeOffsetMetres == 0 && calibration.RangeOffsetMetres != 0)
        {
            draft.Warnings.Add(
                $"The calibration was made with a range_offset_m of {calibration.RangeOffsetMetres:G6}, but this capture has none. "
                + "Give the same, or every depth will be off by that much.");
        }
    }

    private static void WarnOfAnotherPictureSize(CaptureDraft draft)
    {
        static bool OffCentre(double centre, int size) => Math.Abs(((centre + 0.5) / size) - 0.5) > 0.16;
        (int width, int height) = (draft.Sensor.GuideWidth, draft.Sensor.GuideHeight);
        if (draft.Sensor.Lens is { } lens && (OffCentre(lens.CentreX, width) || OffCentre(lens.CentreY, height)))
        {
            draft.Warnings.Add(
                $"camera_matrix has its centre at ({lens.CentreX:G5}, {lens.CentreY:G5}), far from the middle of a guide of {width} x "
                + $"{height}. Unless the guide is cropped, the matrix is for pictures of another size.");
        }
    }

    private static void CheckTables(SensorDescription sensor, RigSettings rig)
    {
        if (!sensor.BadPixels.IsEmpty && !sensor.BadPixels.Span.Contains((byte)0))
        {
            throw Refusal.Of(CaptureKeys.BadPixels, "every pixel is marked as bad. The table must be 0 where a pixel is good.");
        }

        (float least, float most) = RangeAxis.Extent(sensor.PixelOffsetsMetres.Span, sensor.BadPixels.Span);
        double spanMetres = sensor.Bins * sensor.BinWidthMetres;
        if (most - least > spanMetres)
        {
            throw Refusal.Of(
                rig.PixelOffsets is null ? CaptureKeys.Calibration : CaptureKeys.PixelOffsetsMetres,
                $"the offsets run from {least:G6} to {most:G6} m, but the bins span only {spanMetres:G6} m. Are they in metres?");
        }
    }

    /// <summary>The gate among the bins as they are recorded. Where ranges wrap it need not be one stretch, so all bins count.</summary>
    private static (int First, int End) RecordedGate(SensorDescription sensor, (int First, int End) gate) =>
        sensor.WrapBeforeMetres is not null ? (0, sensor.Bins)
        : sensor.BinsReversed ? (sensor.Bins - gate.End, sensor.Bins - gate.First)
        : gate;
}
