using SpadFast.Engine;
using SpadFast.Formats.Results;
using SpadFast.Tests;

namespace SpadFast.Formats.Tests.Results;

public sealed class ResultFolderTests : IDisposable
{
    private readonly ScratchFolder scratch = new();

    private string Out => scratch["out"];

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void A_run_that_stops_leaves_the_earlier_result_as_it_was()
    {
        byte[] before = File.ReadAllBytes(Path.Combine(MadeUpResult.Write(Out), "depth.npy"));
        using (var folder = new ResultFolder(Out))
        {
            MadeUpResult.Stage(folder, MadeUpResult.Plan(2, 5), count: 2);
        }

        using StoredResult result = StoredResult.Open(Out);
        Assert.True(result.Run.Range.IsWhole);
        Assert.Equal(before, File.ReadAllBytes(scratch["out/depth.npy"]));
    }

    [Fact]
    public void A_first_run_that_stops_does_not_look_like_a_result()
    {
        using (var folder = new ResultFolder(Out))
        {
            MadeUpResult.Stage(folder, MadeUpResult.Plan());
        }

        Assert.Equal([ResultFolder.WorkName], Names());
        Assert.Contains("--resume", Assert.Throws<InvalidInputException>(() => StoredResult.Open(Out)).Message);
    }

    [Fact]
    public void Replacing_removes_the_old_results_files_and_none_of_the_users()
    {
        using (var folder = new ResultFolder(Out))
        {
            RunRecord run = MadeUpResult.Stage(folder, MadeUpResult.Plan());
            File.WriteAllText(folder.Staged("depth.tif"), "");
            File.WriteAllText(Path.Combine(Directory.CreateDirectory(folder.Staged("ply")).FullName, "cloud_000000.ply"), "");
            folder.Commit(run);
        }

        File.WriteAllText(scratch["out/notes.txt"], "");
        File.WriteAllText(scratch["outside.txt"], "");
        string record = File.ReadAllText(scratch["out/run.json"]);
        File.WriteAllText(scratch["out/run.json"], record.Replace("\"depth.tif\"", "\"depth.tif\", \"notes.txt\", \"../outside.txt\""));
        MadeUpResult.Write(Out);
        Assert.Equal(["confidence.npy", "depth.npy", "notes.txt", "run.json"], Names());
        Assert.True(File.Exists(scratch["outside.txt"]));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void A_crash_while_files_move_into_place_is_mended_by_the_next_run(int stepsMade)
    {
        MadeUpResult.Write(Out);
        string work = Path.Combine(Out, ResultFolder.WorkName);
        using (var folder = new ResultFolder(Out))
        {
            MadeUpResult.Stage(folder, MadeUpResult.Plan(2, 5)).Write(Path.Combine(work, "ready.json"));
            Action[] steps =
            [
                () => File.Move(scratch["out/run.json"], Path.Combine(work, "retired.json")),
                () => Array.ForEach(
                    [scratch["out/depth.npy"], scratch["out/confidence.npy"], Path.Combine(work, "retired.json")], File.Delete),
                () => File.Move(folder.Staged("confidence.npy"), scratch["out/confidence.npy"]),
            ];
            Array.ForEach(steps[..stepsMade], step => step());
        }

        new ResultFolder(Out).Dispose();
        using StoredResult result = StoredResult.Open(Out);
        var depth = new float[result.Pixels];
        result.ReadDepth(0, depth);
        Assert.Equal(MadeUpResult.Depth(2), depth);
        Assert.Equal(["confidence.npy", "depth.npy", "run.json"], Names());
    }

    [Fact]
    public void Two_runs_cannot_share_a_folder()
    {
        using var first = new ResultFolder(Out);
        Assert.Contains("Another run", Assert.Throws<InvalidInputException>(() => new ResultFolder(Out)).Message);
    }

    [Fact]
    public void A_folder_that_cannot_be_made_is_named()
    {
        File.WriteAllText(Out, "");
        Assert.Contains("is a file", Assert.Throws<InvalidInputException>(() => new ResultFolder(Out)).Message);
        var refusal = Assert.Throws<InvalidInputException>(() => new ResultFolder(scratch["out/below"]));
        Assert.StartsWith($"Cannot write to {scratch["out/below"]}", refusal.Message);
    }

    [Fact]
    public void A_result_that_cannot_fit_is_refused_before_it_is_made()
    {
        using var folder = new ResultFolder(Out);
        folder.CheckSpace(1000);
        Assert.StartsWith("No space", Assert.Throws<IOException>(() => folder.CheckSpace(long.MaxValue)).Message);
    }

    [Theory]
    [InlineData("capture/photons.npy", false)]
    [InlineData("capture/guide/preview.png", false)]
    [InlineData("capture", false)]
    [InlineData("link/preview.png", false)]
    [InlineData("capture/depth.npy", true)]
    [InlineData("capture/guide/out/preview.png", true)]
    [InlineData("capture/guide2/preview.png", true)]
    public void Output_stays_off_the_input(string output, bool allowed)
    {
        Directory.CreateSymbolicLink(scratch["link"], Directory.CreateDirectory(scratch["capture/guide"]).FullName);
        var guard = new InputGuard([scratch["capture/photons.npy"], scratch["capture/guide"]]);
        Assert.Equal(allowed, Record.Exception(() => guard.Check(scratch[output])) is not InvalidInputException);
    }

    private IEnumerable<string> Names() => Directory.GetFileSystemEntries(Out).Select(Path.GetFileName).Order(StringComparer.Ordinal);
}
