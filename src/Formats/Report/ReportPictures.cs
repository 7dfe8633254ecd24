using System.Text.Json.Nodes;
using SpadFast.Engine;
using SpadFast.Engine.Sizes;
using SpadFast.Engine.Sources;
using SpadFast.Formats.Arrays;
using SpadFast.Formats.Results;

namespace SpadFast.Formats.Report;

/// <summary>Makes the page's pictures, each [y, x] of one size that is at most the maps' own.</summary>
internal sealed class ReportPictures(StoredResult result, ICaptureSource source, int width, int height)
{
    private const int GreyLevels = 64, TintLevels = 65, ConfidenceLevels = 20;
    private const double FinestStepMetres = 0.001, FinestRayStep = 1e-5;

    private RunRecord Run => result.Run;

    /// <summary>Where each pixel looks, as x / z and y / z. Null if the camera's lens is not known.</summary>
    public JsonArray? Rays()
    {
        if (PlyExport.CameraOf(Run) is not CameraLens camera)
        {
            return null;
        }

        var lens = Lens.Of(camera, Run.Width, Run.Height);
        return Pair(FinestRayStep, (_, x, y) => lens.ToRay(x, y));
    }

    /// <summary>The guide, depth and confidence of a map, and the column and row of the array's pixel that sees each point.</summary>
    public JsonObject Of(int map, int guide, float[] naiveMetres)
    {
        var values = new float[result.Pixels];
        result.ReadDepth(map, values);
        float[] depth = Shrink(pixel => values[pixel]);
        result.ReadConfidence(map, values);

        // Rounded down, so that no value crosses 0.5.
        float[] confidence = Shrink(pixel => MathF.Floor(values[pixel] * ConfidenceLevels) / ConfidenceLevels);
        JsonObject frame = Guide(guide);
        frame["naive"] = PackedNumbers.Spanning(naiveMetres, width, FinestStepMetres);
        frame["depth"] = PackedNumbers.Spanning(depth, width, FinestStepMetres);
        frame["confidence"] = PackedNumbers.Pack(confidence, width, 0, 1.0 / ConfidenceLevels, ConfidenceLevels + 1);
        frame["arrayPixels"] = ArrayPixels(depth);
        frame["trusted"] = Math.Round((double)values.Count(value => value >= DepthScale.TrustedConfidence) / values.Length, 4);
        return frame;
    }

    /// <summary>Its grey and, for one in colour, how far red and blue lie from that. The eye needs those at only half the size.</summary>
    private JsonObject Guide(int guide)
    {
        GuideFormat format = source.GuideFormat;
        var stored = new byte[result.Pixels * format.PixelBytes];
        var values = new float[result.Pixels * format.Channels];
        source.ReadGuideAsStored(guide, stored);
        ElementTypes.Of(format.Value == GuideValue.Float ? 'f' : 'u', (int)format.Value)!.Value.Convert(stored, values.AsSpan());
        float Grey(int pixel) =>
            format.Channels == 1 ? values[pixel] : (values[3 * pixel] + values[(3 * pixel) + 1] + values[(3 * pixel) + 2]) / 3;

        // Of all colours, so that none is clipped.
        ValueRange range = ValueRange.Of(values);
        double step = (range.High - range.Low) / (GreyLevels - 1.0);
        var pictures = new JsonObject { ["guide"] = PackedNumbers.Pack(Shrink(Grey), width, range.Low, step, GreyLevels) };
        if (format.Channels == 3)
        {
            JsonObject Tint(int channel) => PackedNumbers.Pack(
                Halve(Shrink(pixel => values[(3 * pixel) + channel] - Grey(pixel))),
                (width + 1) / 2,
                -1.5 * step * (TintLevels / 2),
                1.5 * step,
                TintLevels);
            pictures["tints"] = new JsonArray(Tint(0), Tint(2));
        }

        return pictures;
    }

    private JsonArray ArrayPixels(float[] depthMetres)
    {
        SensorDescription sensor = source.Sensor;
        Projection toArray = new ArrayView(sensor).GuideToCells(new CellGrid(sensor.Rows, sensor.Columns, 1));
        Baseline? baseline = Baseline.Of(sensor);
        return Pair(1, (pixel, x, y) =>
        {
            (x, y) = toArray.Apply(x, y);
            if (baseline is not null && depthMetres[pixel] > 0)
            {
                var shift = baseline.Displacement(new(x, y), depthMetres[pixel]);
                (x, y) = (x + shift.X, y + shift.Y);
            }

            return x >= 0 && x < sensor.Columns && y >= 0 && y < sensor.Rows ? (MathF.Floor(x), MathF.Floor(y)) : (float.NaN, float.NaN);
        });
    }

    /// <summary>Two pictures, from a function of a picture's pixel and of its centre in the map.</summary>
    private JsonArray Pair(double finestStep, Func<int, float, float, (float, float)> at)
    {
        float[] first = new float[width * height], second = new float[width * height];
        for (int pixel = 0; pixel < first.Length; pixel++)
        {
            (int y, int x) = Math.DivRem(InMap(pixel), Run.Width);
            (first[pixel], second[pixel]) = at(pixel, x + 0.5f, y + 0.5f);
        }

        return new JsonArray(PackedNumbers.Spanning(first, width, finestStep), PackedNumbers.Spanning(second, width, finestStep));
    }

    /// <summary>By the nearest sample, so that each value shown is one that the result holds.</summary>
    private float[] Shrink(Func<int, float> ofMapPixel) => [.. Enumerable.Range(0, width * height).Select(InMap).Select(ofMapPixel)];

    private int InMap(int pixel)
    {
        (int y, int x) = Math.DivRem(pixel, width);
        return ((int)((y + 0.5) * Run.Height / height) * Run.Width) + (int)((x + 0.5) * Run.Width / width);
    }

    private float[] Halve(float[] values)
    {
        int columns = (width + 1) / 2;
        var half = new float[columns * ((height + 1) / 2)];
        float At(int y, int x) => values[(Math.Min(y, height - 1) * width) + Math.Min(x, width - 1)];
        for (int pixel = 0; pixel < half.Length; pixel++)
        {
            (int y, int x) = (2 * (pixel / columns), 2 * (pixel % columns));
            half[pixel] = (At(y, x) + At(y, x + 1) + At(y + 1, x) + At(y + 1, x + 1)) / 4;
        }

        return half;
    }
}
