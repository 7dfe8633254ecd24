using System.CommandLine;
using System.Text.Json.Nodes;
using SpadFast.Engine;
using SpadFast.Engine.Simulation;

namespace SpadFast.Cli;

/// <summary>The flags that give a simulated rig the faults of a real one. Those that an owner would know have their keys' names.</summary>
internal sealed class FaultFlags
{
    private const double UsualDegrees = 50;

    private readonly Option<double> skew = Number("--skew-bins", "Each pixel's timing is off by this many bins, RMS.");
    private readonly Option<double> uneven = Number("--uneven-bins", "The bins' widths differ by this fraction, RMS.");
    private readonly Option<double> tail = Number("--tail-m", "40% of a return's photons come late, by this range on average.");
    private readonly Option<double> glass = Number("--glass", "A cover glass at 0.1 m returns this many times the scene's photons.");
    private readonly Option<double> fog = Number("--fog", "Fog returns this many times the scene's photons.");
    private readonly Option<double> hotRows = Number("--hot-rows", "The fraction of rows, 0 to 1, in which every pixel is hot.");
    private readonly Option<double> pulses = Number("--pulses-per-frame", "A histogram sums the first photons of this many pulses.");
    private readonly Option<double> wrap = Number("--wrap-before-m", "The scene starts here. Its far end wraps into the first bins.");
    private readonly Option<double> lag = Number("--photon-lag", "Photon frames are this many guide periods late.");
    private readonly Option<double> degrees = Number("--field-of-view-degrees", "The angle across the guide. Default: 50.");
    private readonly Option<bool> reversed = new("--bins-reversed") { Description = "Later bins are nearer." };
    private readonly Option<string> distortion = List("--camera-distortion", "K1,K2,P1,P2,K3", "The lens, as in OpenCV. K1 alone will do.");
    private readonly Option<string> offset = List("--array-offset-m", "X,Y,Z", "The array's place: right, down and ahead of the camera.");

    public IEnumerable<Option> Options =>
        [skew, uneven, tail, glass, fog, hotRows, pulses, wrap, reversed, lag, degrees, distortion, offset];

    /// <summary>The sensor, with the faults that a description can name.</summary>
    public SensorDescription Read(CommandContext context, SensorDescription sensor) => sensor with
    {
        PulsesPerFrame = context.Get(pulses) is var count && count >= 0 && double.IsInteger(count)
            ? count
            : throw new InvalidInputException($"{pulses.Name} is {count}. Give a whole number."),
        WrapBeforeMetres = context.Has(wrap) ? context.Get(wrap) : null,
        BinsReversed = context.Get(reversed),
        PhotonLagPeriods = context.Get(lag),
        Lens = context.Has(degrees) || context.Has(distortion) || context.Has(offset) ? Lens(context, sensor) : null,
        ArrayOffsetMetres = NumberListOption.Read(context, offset, 3, "0.1,0,0") is [double x, double y, double z] ? new(x, y, z) : default,
    };

    public RigFaults ReadHidden(CommandContext context) => new()
    {
        SkewBins = context.Get(skew),
        UnevenBins = context.Get(uneven),
        TailMetres = context.Get(tail),
        Glass = context.Get(glass),
        Fog = context.Get(fog),
        HotRowFraction = context.Get(hotRows),
    };

    /// <summary>Adds the faults that were given and that capture.json does not tell.</summary>
    public void AddHidden(CommandContext context, JsonObject settings)
    {
        foreach (Option<double> option in ((Option<double>[])[skew, uneven, tail, glass, fog, hotRows, lag]).Where(context.Has))
        {
            settings[option.Name.TrimStart('-').Replace('-', '_')] = context.Get(option);
        }
    }

    private static Option<double> Number(string name, string help) => new(name) { HelpName = "X", Description = help };

    private static Option<string> List(string name, string value, string help) => new(name) { HelpName = value, Description = help };

    private CameraLens Lens(CommandContext context, SensorDescription sensor)
    {
        double across = context.Has(degrees) ? context.Get(degrees) : UsualDegrees;
        double[] given = NumberListOption.Read(context, distortion, null, "-0.2,0,0,0,0") ?? [], terms = [.. given, 0, 0, 0, 0, 0];
        if (across is not (> 0 and <= 150) || given.Length > 5)
        {
            throw new InvalidInputException(given.Length > 5
                ? $"{distortion.Name} has {given.Length} numbers. Give up to 5."
                : $"{degrees.Name} is {across}. Give above 0, and at most 150.");
        }

        double focal = sensor.GuideWidth / 2.0 / Math.Tan(double.DegreesToRadians(across) / 2);
        (double centreX, double centreY) = ((sensor.GuideWidth - 1) / 2.0, (sensor.GuideHeight - 1) / 2.0);
        return new CameraLens(focal, focal, centreX, centreY, terms[0], terms[1], terms[2], terms[3], terms[4]);
    }
}
