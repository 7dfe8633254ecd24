using System.Runtime.InteropServices;
using SpadFast.Engine;
using SpadFast.Formats;

namespace SpadFast.Native;

/// <summary>spadfast_setup.</summary>
[StructLayout(LayoutKind.Sequential)]
internal readonly unsafe struct NativeSetup
{
    private readonly int size;
    private readonly BuiltInPrior prior;
    private readonly NativeSensor* sensor;
    private readonly NativeRig* rig;
    private readonly NativeOptions* options;

    public NativeSetup(NativeSensor* sensor, NativeOptions* options)
    {
        size = sizeof(NativeSetup);
        this.sensor = sensor;
        this.options = options;
    }

    public SensorDescription ToDescription()
    {
        SensorDescription ideal = Arguments.Struct(sensor, nameof(sensor)).ToDescription();
        return rig is null ? ideal : Arguments.Struct(rig, nameof(rig)).AddTo(ideal);
    }

    public EngineOptions ToOptions()
    {
        EngineOptions given = options is null ? new EngineOptions() : Arguments.Struct(options, nameof(options)).ToOptions();
        return Enum.IsDefined(prior)
            ? given with { BuiltInPrior = prior }
            : throw new InvalidInputException($"setup.prior is {(int)prior}. Use one of the SPADFAST_PRIOR_ values.");
    }
}

/// <summary>spadfast_rig.</summary>
[StructLayout(LayoutKind.Sequential)]
internal readonly unsafe struct NativeRig
{
    private readonly uint size;
    private readonly int binsReversed;
    private readonly byte* calibration;
    private readonly Table<float> pixelOffsetsMetres;
    private readonly Table<byte> badPixels;
    private readonly Table<float> relativeBinWidths, fixedReturns;
    private readonly double pulsesPerFrame, wrapBeforeMetres, photonLagPeriods, fieldOfViewDegrees;
    private readonly CameraPoint matrixTop, matrixMiddle, matrixBottom;
    private readonly double k1, k2, p1, p2, k3;
    private readonly CameraPoint arrayOffsetMetres;

    public SensorDescription AddTo(SensorDescription ideal)
    {
        long pixels = (long)ideal.Rows * ideal.Columns;
        SensorDescription sensor = ideal with
        {
            BinsReversed = binsReversed != 0,
            PixelOffsetsMetres = pixelOffsetsMetres.Copy("rig.pixel_offsets_m", pixels),
            BadPixels = badPixels.Copy("rig.bad_pixels", pixels),
            RelativeBinWidths = relativeBinWidths.Copy("rig.relative_bin_widths", pixels * ideal.Bins),
            FixedReturns = fixedReturns.Copy("rig.fixed_returns", pixels * ideal.Bins),
            PulsesPerFrame = pulsesPerFrame,
            WrapBeforeMetres = wrapBeforeMetres == 0 ? null : wrapBeforeMetres,
            PhotonLagPeriods = photonLagPeriods,
            Lens = Lens(ideal),
            ArrayOffsetMetres = arrayOffsetMetres,
        };
        return Marshal.PtrToStringUTF8((nint)calibration) is { } path ? sensor.WithCalibration(path) : sensor;
    }

    private CameraLens? Lens(SensorDescription sensor)
    {
        if (Pinhole(sensor) is { } pinhole)
        {
            return pinhole with { K1 = k1, K2 = k2, P1 = p1, P2 = p2, K3 = k3 };
        }

        return (k1, k2, p1, p2, k3) == default
            ? null
            : throw new InvalidInputException("camera_distortion needs camera_matrix or field_of_view_degrees.");
    }

    private CameraLens? Pinhole(SensorDescription sensor)
    {
        if ((matrixTop, matrixMiddle, matrixBottom) != default)
        {
            return matrixTop.Y == 0 && matrixMiddle.X == 0 && matrixBottom == new CameraPoint(0, 0, 1)
                ? new CameraLens(FocalX: matrixTop.X, FocalY: matrixMiddle.Y, CentreX: matrixTop.Z, CentreY: matrixMiddle.Z)
                : throw new InvalidInputException("camera_matrix must be fx 0 cx, 0 fy cy, 0 0 1, row by row. Is it transposed?");
        }

        if (fieldOfViewDegrees == 0)
        {
            return null;
        }

        double focalPixels = fieldOfViewDegrees is > 0 and < 180
            ? sensor.GuideWidth / 2.0 / Math.Tan(double.DegreesToRadians(fieldOfViewDegrees) / 2)
            : throw new InvalidInputException($"field_of_view_degrees is {fieldOfViewDegrees}. It must lie between 0 and 180.");
        return new CameraLens(focalPixels, focalPixels, (sensor.GuideWidth - 1) / 2.0, (sensor.GuideHeight - 1) / 2.0);
    }

    /// <summary>A pointer and its length.</summary>
    [StructLayout(LayoutKind.Sequential)]
    private readonly struct Table<T>
        where T : unmanaged
    {
        private readonly T* values;
        private readonly nuint length;

        public T[] Copy(string name, long mostValues) =>
            length > (ulong)mostValues ? throw new InvalidInputException($"{name} has {length} values, too many for the sensor.")
            : length == 0 && values is not null ? throw new InvalidInputException($"{name} is set, but its length is 0.")
            : Arguments.Array(values, length, name).ToArray();
    }
}
