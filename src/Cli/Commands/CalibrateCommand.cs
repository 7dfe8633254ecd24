using System.CommandLine;
using SpadFast.Engine;
using SpadFast.Formats.Captures;
using SpadFast.Formats.Results;

namespace SpadFast.Cli;

/// <summary>Turns recordings of ambient light, an empty view and a wall into a calibration file and a picture of it.</summary>
internal sealed class CalibrateCommand : CliCommand
{
    private readonly Option<string> output = new("--output", "-o")
    {
        HelpName = "FILE",
        Description = "The calibration: FILE.npz for NumPy, or FILE.mat for MATLAB. A picture of it goes to FILE.png.",
        Required = true,
    };

    private readonly Option<bool> force = new("--force") { Description = "Replace an earlier calibration and its picture." };
    private readonly RecordingFlags recordings = new();

    public CalibrateCommand()
        : base("calibrate", "Measure an array's timing offsets, uneven bins, fixed returns, bad pixels and pulse.")
    {
        Add(output);
        Add(force);
        recordings.AddTo(this);
    }

    public override IReadOnlyList<string> Examples =>
    [
        "spadfast calibrate -o rig.npz --laser-off off --empty sky --wall wall --wall-m 2 --field-of-view-degrees 45",
        "spadfast calibrate -o rig.mat --laser-off off.mat:counts --axes yxbf --bin-width-ps 250",
        "spadfast reconstruct capture -o out --calibration rig.npz",
    ];

    public override void Run(CommandContext context)
    {
        string path = context.Get(output) ?? "", extension = Path.GetExtension(path).ToUpperInvariant();
        if (extension is not (".NPZ" or ".MAT"))
        {
            throw new InvalidInputException($"-o is '{path}'. Give a file that ends in .npz, or in .mat for MATLAB.");
        }

        string picturePath = Path.ChangeExtension(path, ".png");
        using OpenRecordings opened = recordings.Open(context);
        var guard = new InputGuard(opened.InputPaths);
        guard.Check(path);
        guard.Check(picturePath);
        AtomicFile file = new(path, context.Get(force)), picture = new(picturePath, context.Get(force));

        RigCalibration calibration = opened.Calibrate(context);
        var report = new CalibrationReport(calibration, opened.Given);
        byte[] png = report.Picture();
        Action<Stream, IEnumerable<NamedArray>> write = extension == ".MAT" ? NamedArray.WriteMat : NamedArray.WriteNpz;
        file.Write(stream => write(stream, CalibrationFile.Arrays(calibration)));
        picture.Write(stream => stream.Write(png));
        (context.Json["calibration"], context.Json["picture"]) = (path, picturePath);
        report.Print(context);
        context.Print($"Wrote {path} and {picturePath}. Give the first as calibration, or as --calibration.");
    }
}
