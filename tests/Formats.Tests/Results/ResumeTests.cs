using CsCheck;
using SpadFast.Engine;
using SpadFast.Formats.Results;
using SpadFast.Tests;

namespace SpadFast.Formats.Tests.Results;

public sealed class ResumeTests : IDisposable
{
    private readonly ScratchFolder scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void Whatever_a_crash_did_to_the_files_going_on_gives_the_whole_runs_bytes()
    {
        string[] names = ["new/depth.npy", "new/confidence.npy", "maps.jsonl"];
        Gen<string> anyName = Gen.Int[0, names.Length - 1].Select(index => names[index]);
        Gen.Select(Gen.Int[1, 3], Gen.Int[1, 6], anyName, Gen.Double[0, 1], Gen.Bool).Sample(
            (rate, written, name, place, cut) =>
            {
                using var own = new ScratchFolder();
                RunRecord plan = MadeUpResult.Plan(rate: rate);
                using var folder = new ResultFolder(own["resumed"]);
                MadeUpResult.Stage(folder, plan, written);

                // After a power cut, a file may be short, or have zeros where its last blocks should be.
                string path = Path.Combine(folder.Root, ResultFolder.WorkName, name);
                byte[] bytes = File.ReadAllBytes(path);
                bytes.AsSpan((int)(place * bytes.Length)).Clear();
                File.WriteAllBytes(path, cut ? bytes[..(int)(place * bytes.Length)] : bytes);
                using (var writer = new MapWriter(folder, plan))
                {
                    Assert.Equal(0, writer.Written().Count == plan.Range.Count ? 0 : writer.Written().Count % rate);
                    folder.Commit(plan with { Maps = MadeUpResult.Append(writer, plan, plan.Range.Count) });
                }

                MadeUpResult.Write(own["whole"], plan);
                Assert.All(["depth.npy", "confidence.npy", "run.json"], file =>
                    Assert.Equal(File.ReadAllBytes(own[$"whole/{file}"]), File.ReadAllBytes(own[$"resumed/{file}"])));
            },
            seed: "0000000000aa",
            iter: 40,
            threads: 1);
    }

    [Theory]
    [InlineData(1, 4, 4)]
    [InlineData(3, 8, 6)]
    [InlineData(3, 16, 16)]
    public void Finished_guides_are_kept(int rate, int written, int kept)
    {
        using var folder = new ResultFolder(scratch.Root);
        MadeUpResult.Stage(folder, MadeUpResult.Plan(rate: rate), written);
        using var writer = new MapWriter(folder, MadeUpResult.Plan(rate: rate));
        Assert.Equal(kept, writer.Written().Count);
    }

    [Fact]
    public void Only_the_same_run_on_the_same_files_is_resumed()
    {
        using var folder = new ResultFolder(scratch.Root);
        RunRecord plan = MadeUpResult.Plan();
        MadeUpResult.Stage(folder, plan, count: 2);
        Assert.Equal(Inheritance.Unfinished, Resumption.Of(folder, plan with { VectorBits = 128 }, resume: true, force: false));
        (RunRecord Plan, string Cause)[] others =
        [
            (plan with { Settings = new() { ["prior"] = "guided", ["iterations"] = 5 } }, "iterations: 3 against 5"),
            (MadeUpResult.Plan(0, 4), "frames: 0:6 against 0:4"),
            (plan with { DataId = "1" }, "other data"),
            (plan with { DataState = "1" }, "modified"),
        ];
        foreach ((RunRecord other, string cause) in others)
        {
            var refusal = Assert.Throws<InvalidInputException>(() => Resumption.Of(folder, other, resume: true, force: false));
            Assert.Contains(cause, refusal.Message);
            Assert.Equal(Inheritance.Nothing, Resumption.Of(folder, other, resume: true, force: true));
        }
    }

    [Fact]
    public void Forgetting_resume_does_not_discard_long_work()
    {
        using var folder = new ResultFolder(scratch.Root);
        RunRecord run = MadeUpResult.Stage(folder, MadeUpResult.Plan(), count: 1);
        File.WriteAllText(folder.JournalPath, $"{{{run.Maps[0].ToJsonMembers()}, \"seconds\": 3}}\n");
        Assert.Equal(Inheritance.Nothing, Resumption.Of(folder, run, resume: false, force: false));
        File.WriteAllText(folder.JournalPath, $"{{{run.Maps[0].ToJsonMembers()}, \"seconds\": 3600}}\n");
        var refusal = Assert.Throws<InvalidInputException>(() => Resumption.Of(folder, run, resume: false, force: false));
        Assert.Contains("--resume", refusal.Message);
        Assert.Equal(Inheritance.Nothing, Resumption.Of(folder, run, resume: false, force: true));
    }
}
