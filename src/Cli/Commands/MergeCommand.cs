using System.CommandLine;
using SpadFast.Formats.Results;

namespace SpadFast.Cli;

internal sealed class MergeCommand : CliCommand
{
    private readonly Argument<string[]> folders =
        new("part") { Arity = ArgumentArity.OneOrMore, Description = "Results that reconstruct made with --frames, in any order." };

    private readonly OutputFlags output = new();

    public MergeCommand()
        : base("merge", "Join the parts of a run into one result.")
    {
        Add(folders);
        output.AddTo(this, "Do nothing if OUT already holds these maps, so that a script can be run again.");
    }

    public override IReadOnlyList<string> Examples =>
        ["spadfast merge part1 part2 part3 -o result", "spadfast merge parts/* -o result --format tiff"];

    public override void Run(CommandContext context)
    {
        OutputRequest request = output.Read(context);
        var parts = new PartList(context.Get(folders)!);
        var inputs = new InputGuard(parts.Parts.Select(part => part.Folder));
        foreach (string name in ResultNames.All)
        {
            inputs.Check(Path.Combine(request.Folder, name));
        }

        request.CheckEncoders();
        using var folder = new ResultFolder(request.Folder);
        if (request.Resume && folder.Earlier() is { } earlier && parts.AreJoinedIn(earlier) && request.IsMetBy(earlier))
        {
            StoredResult.Open(folder.Root).Dispose();
            request.Announce(context, earlier, "complete already");
            return;
        }

        RunRecord run = parts.Joined();
        folder.CheckReplaceable(request.Names, request.Force);
        Resumption.Of(folder, run, resume: false, request.Force);
        folder.Clear();
        folder.CheckSpace(request.LeastBytes((long)run.Width * run.Height, run.Range.Count, mapsWritten: 0));
        foreach (string warning in parts.Warnings())
        {
            context.Warn(warning);
        }

        run = run with { Maps = CopyMaps(context, parts, folder, run) };
        CopyPictures(parts, folder, request.Force);
        using (var result = new StoredResult(folder.Staging, run))
        {
            run = run with { Formats = request.Export(context, result, readGuide: null) };
        }

        context.Cancellation.ThrowIfCancellationRequested();
        string origin = $"from {parts.Parts.Length} part{(parts.Parts.Length == 1 ? "" : "s")}";
        request.Announce(context, folder.Commit(run with { Warnings = context.Warnings }), origin);
    }

    private static IReadOnlyList<MapRecord> CopyMaps(CommandContext context, PartList parts, ResultFolder folder, RunRecord run)
    {
        using var writer = new MapWriter(folder, run);
        using ProgressMeter meter = context.Progress("maps", run.Range.Count);
        parts.CopyMaps(writer, () =>
        {
            context.Cancellation.ThrowIfCancellationRequested();
            meter.Advance();
        });
        return writer.Written();
    }

    // The capture is not at hand, so the pictures are those of the middle part.
    private static void CopyPictures(PartList parts, ResultFolder folder, bool force)
    {
        (string middle, RunRecord run) = parts.Parts.First(part => part.Run.Range.End > parts.Range.MiddleGuide);
        string[] names = [.. run.Files.Intersect([ResultNames.Preview, ResultNames.Registration])];
        folder.CheckReplaceable(names, force);
        foreach (string name in names)
        {
            File.Copy(Path.Combine(middle, name), folder.Staged(name));
        }
    }
}
