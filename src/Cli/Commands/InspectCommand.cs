using System.CommandLine;
using SpadFast.Engine;
using SpadFast.Formats.Captures;
using SpadFast.Formats.Files;
using SpadFast.Formats.Results;

namespace SpadFast.Cli;

internal sealed class InspectCommand : CliCommand
{
    private readonly CaptureFlags capture = new();
    private readonly Option<bool> values = new("--values")
    {
        Description = "For a file: print every number too, with the last axis fastest.",
    };

    private readonly Option<bool> verify = new("--verify")
    {
        Description = "For a capture: read every guide and photon frame, to find damage before a long run.",
    };

    private readonly Option<string> plot = new("--plot")
    {
        HelpName = "FILE.png",
        Description = "For a capture: draw its histograms, and maps of counts, peak range and bad pixels.",
    };

    private readonly Option<bool> force = new("--force") { Description = "Replace the file of --plot if it exists." };

    public InspectCommand()
        : base("inspect", "Show the variables of a file, or how a capture will be read and how good its photons are.")
    {
        capture.Path.Description =
            "A capture's folder or capture.json; or a file, or file:variable. With any flag of a key, a file is the photons of a capture.";
        Add(values);
        Add(verify);
        Add(plot);
        Add(force);
        capture.AddTo(this);
    }

    public override IReadOnlyList<string> Examples =>
    [
        "spadfast inspect run.mat",
        "spadfast inspect capture --verify",
        "spadfast inspect capture --plot look.png",
        "spadfast inspect --photons run.mat:counts --axes yxbf --guide camera --bin-width-ps 250",
    ];

    public override void Run(CommandContext context)
    {
        if (!capture.IsGiven(context))
        {
            throw new InvalidInputException(
                "There is nothing to inspect. Give a file, a capture's folder, or --photons and the other flags of a capture.");
        }

        if (context.Get(capture.Path) is { } path && capture.Values(context).Count == 0)
        {
            var location = Location.Find(path, Environment.CurrentDirectory);
            if (!IsCapture(location, path))
            {
                if (context.Has(plot))
                {
                    throw new InvalidInputException($"--plot needs a capture. To read {path} as its photons, add --bin-width-m.");
                }

                FileReport.Write(context, location, context.Get(values));
                return;
            }
        }

        using Capture opened = capture.Open(context);
        AtomicFile? picture = context.Get(plot) is { } plotPath ? PlotFile(plotPath, opened, context.Get(force)) : null;
        var statistics = CaptureStatistics.Of(opened);
        new CaptureReport(context, opened, statistics).Write(context.Get(verify));
        if (picture is not null)
        {
            byte[] png = new CapturePlot(opened, statistics).ToPng();
            picture.Write(stream => stream.Write(png));
            context.Print($"Wrote {context.Get(plot)}");
            context.Json["plot"] = context.Get(plot);
        }
    }

    private static AtomicFile PlotFile(string path, Capture opened, bool replace)
    {
        if (!path.EndsWith(".png", StringComparison.OrdinalIgnoreCase))
        {
            throw new InvalidInputException($"--plot is '{path}'. Give a file that ends in .png.");
        }

        new InputGuard(opened.InputPaths).Check(path);
        return new AtomicFile(path, replace);
    }

    private static bool IsCapture(Location location, string path) =>
        (!location.IsFolder || Location.Existing(Capture.FileName, location.Path) is not null) && Capture.FindManifest(path) is not null;
}
