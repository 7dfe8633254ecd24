using System.CommandLine;
using SpadFast.Engine;
using SpadFast.Engine.Simulation;

namespace SpadFast.Cli;

/// <summary>The flags that describe a simulated sensor: a preset, and changes to it. They have the names of capture.json's keys.</summary>
internal sealed class SensorFlags
{
    private readonly Option<string> array = new("--array") { HelpName = "ROWSxCOLUMNS", Description = "Size of the SPAD array." };

    private readonly Option<string> guideSize = new("--guide-size")
    {
        HelpName = "WIDTHxHEIGHT",
        Description = "Size of the camera's frames.",
    };

    private readonly Option<int?> bins = new("--bins") { HelpName = "N", Description = "Range bins." };
    private readonly Option<double?> binMetres = new("--bin-width-m") { HelpName = "X", Description = "Range of one bin." };
    private readonly Option<double?> binPicoseconds = new("--bin-width-ps") { HelpName = "X", Description = "Duration of one bin." };

    private readonly Option<double?> pulseMetres = new("--irf-sigma-m")
    {
        HelpName = "X",
        Description = "Width of the Gaussian pulse, as a range.",
    };

    private readonly Option<double?> pulsePicoseconds = new("--irf-sigma-ps")
    {
        HelpName = "X",
        Description = "Width of the Gaussian pulse, as a time.",
    };

    private readonly Option<double?> offset = new("--range-offset-m") { HelpName = "X", Description = "Range of the centre of bin 0." };

    private readonly Option<double?> framesPerGuide = new("--frames-per-guide")
    {
        HelpName = "M",
        Description = "Photon frames in a guide period. May be fractional.",
    };

    private readonly Option<bool?> binary = new("--binary")
    {
        HelpName = "[true|false]",
        Description = "Binary frames in place of histograms.",
    };

    private readonly Option<bool?> pileUp = new("--pile-up")
    {
        HelpName = "[true|false]",
        Description = "A binary frame keeps its earliest photon, not a random one.",
    };

    private readonly Option<bool?> interleaved = new("--interleaved")
    {
        HelpName = "[true|false]",
        Description = "Each histogram frame reads a quarter of the pixels.",
    };

    private readonly Option<string> corners = new("--sensor-corners")
    {
        HelpName = "JSON",
        Description = "The array's four corners in the guide, as [[x, y], ...]. Default: the whole guide.",
    };

    public ChoiceOption<SensorDescription> Preset { get; } = new(
        "--sensor",
        "The set-up that the flags below change: the paper's simulation, a small one for quick trials, or a real sensor.",
        ("paper", SensorPresets.Paper),
        ("small", SensorPresets.Small),
        ("quantic4x4", SensorPresets.Quantic4x4),
        ("vl53l8", SensorPresets.Vl53l8),
        ("kestrel", SensorPresets.Kestrel),
        ("kestrel-raw", SensorPresets.KestrelRaw));

    public IEnumerable<Option> Options =>
    [
        Preset, array, guideSize, bins, binMetres, binPicoseconds, pulseMetres, pulsePicoseconds, offset, framesPerGuide, binary, pileUp,
        interleaved, corners,
    ];

    public SensorDescription Read(CommandContext context)
    {
        SensorDescription preset = Preset.Read(context);
        (int rows, int columns) = Size(context, array) ?? (preset.Rows, preset.Columns);
        (int width, int height) = Size(context, guideSize) ?? (preset.GuideWidth, preset.GuideHeight);
        return preset with
        {
            Rows = rows,
            Columns = columns,
            GuideHeight = height,
            GuideWidth = width,
            Bins = context.Get(bins) ?? preset.Bins,
            BinWidthMetres = Metres(context, binMetres, binPicoseconds) ?? preset.BinWidthMetres,
            PulseSigmaMetres = Metres(context, pulseMetres, pulsePicoseconds) ?? preset.PulseSigmaMetres,
            RangeOffsetMetres = context.Get(offset) ?? preset.RangeOffsetMetres,
            FramesPerGuide = context.Get(framesPerGuide) ?? preset.FramesPerGuide,
            Format = context.Get(binary) switch { true => PhotonFormat.Binary, false => PhotonFormat.Histogram, null => preset.Format },
            PileUp = context.Get(pileUp) ?? preset.PileUp,
            Interleaved = context.Get(interleaved) ?? preset.Interleaved,
            Corners = NumberListOption.Read(context, corners, 8, "[[590, 62], [170, 47], [156, 467], [575, 482]]") is { } at
                ? new SensorCorners(new(at[0], at[1]), new(at[2], at[3]), new(at[4], at[5]), new(at[6], at[7]))
                : null,
        };
    }

    private static (int, int)? Size(CommandContext context, Option<string> option) => context.Get(option)?.Split('x', 'X', '×') switch
    {
        null => null,
        [string left, string right] when int.TryParse(left, out int first) && int.TryParse(right, out int second) => (first, second),
        _ => throw new InvalidInputException($"{option.Name} cannot be '{context.Get(option)}'. Give {option.HelpName}, as in 32x64."),
    };

    private static double? Metres(CommandContext context, Option<double?> metres, Option<double?> picoseconds) =>
        context.Has(metres) && context.Has(picoseconds)
            ? throw new InvalidInputException($"{metres.Name} and {picoseconds.Name} say the same thing. Give one of them.")
            : context.Get(metres) ?? (context.Get(picoseconds) * SensorPresets.MetresPerPicosecond);
}
