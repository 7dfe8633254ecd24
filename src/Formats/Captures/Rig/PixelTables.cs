using SpadFast.Engine;
using SpadFast.Formats.Arrays;
using SpadFast.Formats.Files;

namespace SpadFast.Formats.Captures;

/// <summary>Tables with one value a pixel, as [row, column]: makers' timing offsets and masks of bad pixels.</summary>
internal static class PixelTables
{
    /// <summary>Reads the tables that the keys name. An offset of NaN marks a bad pixel.</summary>
    public static SensorDescription Apply(SensorDescription sensor, Location? offsetsMetres, Location? badPixels)
    {
        if (badPixels is not null)
        {
            float[] mask = Read(badPixels, CaptureKeys.BadPixels, sensor);
            sensor = AddTo(sensor, [], Array.ConvertAll(mask, value => (byte)(value == 0 ? PixelFault.None : PixelFault.Listed)));
        }

        if (offsetsMetres is not null)
        {
            float[] offsets = Read(offsetsMetres, CaptureKeys.PixelOffsetsMetres, sensor);
            byte[] unknown = Array.ConvertAll(offsets, value => (byte)(float.IsFinite(value) ? PixelFault.None : PixelFault.Listed));
            sensor = AddTo(sensor, Array.ConvertAll(offsets, value => float.IsFinite(value) ? value : 0), unknown);
        }

        return sensor;
    }

    /// <summary>Adds offsets and bad pixels to those of a description. Either may be empty.</summary>
    public static SensorDescription AddTo(SensorDescription sensor, float[] offsetsMetres, byte[] badPixels)
    {
        if (offsetsMetres.Length > 0)
        {
            float[] sum = [.. offsetsMetres];
            for (int pixel = 0; pixel < Math.Min(sum.Length, sensor.PixelOffsetsMetres.Length); pixel++)
            {
                sum[pixel] += sensor.PixelOffsetsMetres.Span[pixel];
            }

            sensor = sensor with { PixelOffsetsMetres = sum };
        }

        if (badPixels.AsSpan().ContainsAnyExcept((byte)0))
        {
            byte[] either = [.. badPixels];
            for (int pixel = 0; pixel < Math.Min(either.Length, sensor.BadPixels.Length); pixel++)
            {
                either[pixel] = either[pixel] != 0 ? either[pixel] : sensor.BadPixels.Span[pixel];
            }

            sensor = sensor with { BadPixels = either };
        }

        return sensor;
    }

    private static float[] Read(Location location, string key, SensorDescription sensor)
    {
        using DataFile file = location.Open();
        string? name = location.Variable ?? (file.Variables.Any(variable => variable.Name == key) ? key : null);
        NumericArray table = file.NumbersOf(file.Find(name, leastAxes: Math.Min(sensor.Rows, sensor.Columns) > 1 ? 2 : 1));
        static IEnumerable<long> Sides(params long[] shape) => shape.Where(size => size != 1);
        if (!Sides(table.Shape).SequenceEqual(Sides(sensor.Rows, sensor.Columns)))
        {
            string advice = Sides(table.Shape).SequenceEqual(Sides(sensor.Columns, sensor.Rows)) ? " Transpose it." : "";
            string array = $"{sensor.Rows} rows and {sensor.Columns} columns";
            throw Refusal.Of(table.Name, $"{key} has the shape {Shapes.Format(table.Shape)}, but the array has {array}.{advice}");
        }

        return table.ReadAll<float>();
    }
}
