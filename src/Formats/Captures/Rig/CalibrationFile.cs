using SpadFast.Formats.Arrays;
using SpadFast.Formats.Files;

namespace SpadFast.Formats.Captures;

/// <summary>A calibration as named arrays, in NumPy's .npz or MATLAB's .mat. docs/new-rig.md lists them.</summary>
internal static class CalibrationFile
{
    private const int Version = 1;
    private const string VersionName = "calibration_version", RowsName = "rows", ColumnsName = "columns", FirstBinName = "first_bin";
    private const string TableBinsName = "table_bins", BinWidthsName = "bin_widths", FixedReturnsName = "fixed_returns";

    public static List<NamedArray> Arrays(RigCalibration calibration)
    {
        (long rows, long columns, long bins) = (calibration.Rows, calibration.Columns, calibration.Bins);
        NamedArray BinTable(string name, float[] table) => new(name, table, table.Length == bins ? [bins] : [rows, columns, bins]);
        List<NamedArray> arrays =
        [
            NamedArray.Scalar(VersionName, Version),
            NamedArray.Scalar(RowsName, rows),
            NamedArray.Scalar(ColumnsName, columns),
            NamedArray.Scalar(CaptureKeys.Bins, calibration.SensorBins),
            NamedArray.Scalar(FirstBinName, calibration.FirstBin),
            NamedArray.Scalar(TableBinsName, bins),
            NamedArray.Scalar(CaptureKeys.BinWidthMetres, calibration.BinWidthMetres),
            NamedArray.Scalar(CaptureKeys.RangeOffsetMetres, calibration.RangeOffsetMetres),
            NamedArray.Scalar(CaptureKeys.BinsReversed, calibration.BinsReversed ? 1 : 0),
            NamedArray.Scalar(CaptureKeys.PulsesPerFrame, calibration.PulsesPerFrame),
            new(CaptureKeys.PixelOffsetsMetres, calibration.PixelOffsetsMetres, [rows, columns]),
            new(CaptureKeys.BadPixels, calibration.BadPixels, [rows, columns]),
            new(CaptureKeys.PulseShape, calibration.PulseShape, [calibration.PulseShape.Length]),
            BinTable(BinWidthsName, calibration.BinWidths),
            BinTable(FixedReturnsName, calibration.FixedReturns),
        ];
        arrays.RemoveAll(array => array.Values.Length == 0);
        return arrays;
    }

    public static RigCalibration Read(Location location)
    {
        using DataFile file = DataFile.Open(location.RequireFile());
        if (Find(file, VersionName) is null)
        {
            throw Refusal.Of(
                file.Path,
                "this is no calibration that 'spadfast calibrate' wrote. Give a maker's table as pixel_offsets_m or bad_pixels.");
        }

        if (Whole(file, VersionName, 1, int.MaxValue) > Version)
        {
            throw Refusal.Of(file.Path, "this calibration is from a later release of SpadFast. Upgrade, or calibrate again.");
        }

        long rows = Whole(file, RowsName, 1, Limits.PicturePixels), columns = Whole(file, ColumnsName, 1, Limits.PicturePixels);
        long bins = Whole(file, TableBinsName, 1, Limits.Bins);
        return new RigCalibration
        {
            Name = file.Path,
            Rows = (int)rows,
            Columns = (int)columns,
            Bins = (int)bins,
            SensorBins = Whole(file, CaptureKeys.Bins, 0, int.MaxValue),
            FirstBin = Whole(file, FirstBinName, 0, int.MaxValue),
            BinWidthMetres = Number(file, CaptureKeys.BinWidthMetres, 1e-15, 1e15),
            RangeOffsetMetres = Number(file, CaptureKeys.RangeOffsetMetres, -1e15, 1e15),
            BinsReversed = Whole(file, CaptureKeys.BinsReversed, 0, 1) == 1,
            PulsesPerFrame = Number(file, CaptureKeys.PulsesPerFrame, 0, 1e15),
            PixelOffsetsMetres = Table(file, CaptureKeys.PixelOffsetsMetres, -1e12f, 1e12f, [rows, columns]),
            BadPixels = Array.ConvertAll(Table(file, CaptureKeys.BadPixels, 0, byte.MaxValue, [rows, columns]), code => (byte)code),
            BinWidths = Table(file, BinWidthsName, 0, 1e4f, [rows, columns, bins], [bins]),
            FixedReturns = Table(file, FixedReturnsName, 0, 1e20f, [rows, columns, bins], [bins]),
            PulseShape = ReadPulse(file),
        };
    }

    private static float[] ReadPulse(DataFile file)
    {
        long length = Math.Min(Find(file, CaptureKeys.PulseShape)?.Length ?? 0, Limits.Bins);
        float[] shape = Table(file, CaptureKeys.PulseShape, 0, 1e20f, [length]);
        return shape.Length == 0 || shape.Max() > 0 ? shape : throw Refusal.Of(file.NameOf(CaptureKeys.PulseShape), "the pulse is all 0.");
    }

    private static NumericArray? Find(DataFile file, string name) =>
        file.Variables.FirstOrDefault(variable => variable.Name == name) is { } found ? file.NumbersOf(found) : null;

    private static double Number(DataFile file, string name, double least, double most)
    {
        double value = Find(file, name) is { Length: 1 } array ? array.ReadAll<double>()[0] : double.NaN;
        return value >= least && value <= most
            ? value
            : throw Refusal.Of(file.Path, $"a calibration needs {name} as one number from {least:G} to {most:G}.");
    }

    private static long Whole(DataFile file, string name, long least, long most) => (long)Number(file, name, least, most);

    /// <summary>Empty if the file lacks it. Axes of size 1 do not count, since MATLAB adds and drops them.</summary>
    private static float[] Table(DataFile file, string name, float least, float most, params long[][] shapes)
    {
        if (Find(file, name) is not { } array)
        {
            return [];
        }

        if (!Array.Exists(shapes, shape => shape.Where(size => size != 1).SequenceEqual(array.Shape.Where(size => size != 1))))
        {
            throw Refusal.Of(array.Name, $"its shape is {Shapes.Format(array.Shape)}, but {Shapes.Format(shapes[0])} is needed.");
        }

        float[] values = array.ReadAll<float>();
        int wrong = Array.FindIndex(values, value => !(value >= least && value <= most));
        return wrong < 0 ? values : throw Refusal.Of(array.Name, $"it holds {values[wrong]}, outside {least:G} to {most:G}.");
    }
}
