using System.CommandLine;
using System.Text.Json.Nodes;
using SpadFast.Engine;
using SpadFast.Engine.Simulation;
using SpadFast.Formats.Images;
using SpadFast.Formats.Results;

namespace SpadFast.Cli;

/// <summary>The flags that make a scene of the user's image and its depth or disparity map.</summary>
internal sealed class PictureFlags
{
    // Fractions of the sensor's range that give the paper's 1.5 to 3.5 m.
    private const double UsualNear = 0.272, UsualFar = 0.634;

    private readonly Option<string> image = new("--image")
    {
        HelpName = "FILE",
        Description = "Your own scene, which moves as a whole. It needs --depth or --disparity.",
    };

    private readonly Option<string> depth = new("--depth")
    {
        HelpName = "FILE",
        Description = "The image's depth. 0 is unknown and takes the nearest value; NaN is open sky.",
    };

    private readonly Option<string> disparity = new("--disparity")
    {
        HelpName = "FILE",
        Description = "The image's disparity, in any unit. 0 and NaN are unknown.",
    };

    private readonly Option<double?> scale = new("--depth-scale")
    {
        HelpName = "X",
        Description = "Metres for one unit of --depth, as 0.001 for millimetres. Default: 1.",
    };

    private readonly Option<string> span = new("--depth-range-m")
    {
        HelpName = "NEAR:FAR",
        Description = "Stretch the depths over this range. Default for --disparity: 27% to 63% of the sensor's range.",
    };

    public IEnumerable<Option> Options => [image, depth, disparity, scale, span];

    /// <summary>Null without --image.</summary>
    public DepthPicture? Read(CommandContext context, SensorDescription sensor)
    {
        if (context.Get(image) is not { } imagePath)
        {
            return Options.FirstOrDefault(context.Has) is { } stray
                ? throw new InvalidInputException($"{stray.Name} needs --image FILE.")
                : null;
        }

        if (context.Has(depth) == context.Has(disparity))
        {
            throw new InvalidInputException("--image needs either --depth FILE or --disparity FILE.");
        }

        if (context.Has(scale) && (context.Has(disparity) || context.Has(span)))
        {
            throw new InvalidInputException(
                "--depth-scale goes with --depth alone. Leave it out with --disparity and with --depth-range-m.");
        }

        string mapPath = context.Get(depth) ?? context.Get(disparity)!;
        GreyImage grey = GreyImage.Read(imagePath), map = GreyImage.Read(mapPath);
        if (Math.Abs(Math.Log((double)grey.Width * map.Height / ((double)map.Width * grey.Height))) > 0.02)
        {
            throw new InvalidInputException(
                $"{imagePath} is {grey.Width} x {grey.Height}, and {mapPath} is {map.Width} x {map.Height}. They must show the same view.");
        }

        float[] metres = Metres(context, sensor, map, mapPath);
        float NearestDepth(int pixel)
        {
            (int y, int x) = Math.DivRem(pixel, grey.Width);
            return metres[((int)((y + 0.5) * map.Height / grey.Height) * map.Width) + (int)((x + 0.5) * map.Width / grey.Width)];
        }

        return new DepthPicture(grey.Values, [.. Enumerable.Range(0, grey.Values.Length).Select(NearestDepth)], grey.Width);
    }

    /// <summary>The flags as typed. Null without --image.</summary>
    public JsonObject? Keys(CommandContext context) => !context.Has(image) ? null : new()
    {
        ["image"] = context.Get(image),
        ["depth"] = context.Get(depth),
        ["disparity"] = context.Get(disparity),
        ["depth_scale"] = JsonText.Number(context.Get(scale) ?? double.NaN),
        ["depth_range_m"] = context.Get(span),
    };

    private float[] Metres(CommandContext context, SensorDescription sensor, GreyImage map, string path)
    {
        bool inverse = context.Has(disparity);
        float[] values = map.Values;
        if (!values.Any(value => value > 0 && float.IsFinite(value)))
        {
            throw new InvalidInputException($"{path} has no value above 0. Give a map of {(inverse ? "disparity" : "depth")}.");
        }

        DepthPicture.FillHoles(values, map.Width, value => float.IsFinite(value) ? value > 0 : !inverse);
        float metresPerUnit = (float)(context.Get(scale) ?? 1);
        values = Array.ConvertAll(values, value => !float.IsFinite(value) ? float.NaN : inverse ? 1 / value : value * metresPerUnit);
        double first = sensor.RangeOffsetMetres, length = sensor.Bins * sensor.BinWidthMetres;
        double[]? target = NumberListOption.Read(context, span, 2, "1.5:3.5")
            ?? (inverse ? [first + (UsualNear * length), first + (UsualFar * length)] : null);
        ValueRange found = ValueRange.Of(values, tail: 0.001);
        if (target is [double near, double far])
        {
            values = near <= far
                ? Array.ConvertAll(values, value => (float)double.Lerp(near, far, Math.Clamp(found.Share(value), 0, 1)))
                : throw new InvalidInputException($"{span.Name} is {near}:{far}. Give the nearer end first.");
            found = new ValueRange((float)near, (float)far);
        }

        double outside = (double)values.Count(value => value < first || value > first + length) / values.Length;
        string problem = $"{100 * outside:0}% of {path} lies outside the sensor's range: "
            + $"its depths are {found.Low:G4} to {found.High:G4} m, and the bins cover {first:G4} to {first + length:G4} m.";
        if (outside > 0.5 || !values.Any(float.IsFinite))
        {
            throw new InvalidInputException(
                $"{problem} Set --depth-scale (0.001 for millimetres), --depth-range-m, --range-offset-m or --bins.");
        }

        if (outside > 0.01)
        {
            context.Warn($"{problem} That part returns no photons.");
        }

        return values;
    }
}
