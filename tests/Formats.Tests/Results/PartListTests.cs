using SpadFast.Engine;
using SpadFast.Formats.Results;
using SpadFast.Tests;

namespace SpadFast.Formats.Tests.Results;

public sealed class PartListTests : IDisposable
{
    private readonly ScratchFolder scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void Every_gap_overlap_mismatch_and_missing_part_is_named_at_once()
    {
        RunRecord other = MadeUpResult.Plan(4, 6);
        other.Capture["bin_width_m"] = 0.06;
        string[] folders = [Part(0, 2), Part(other), Part(1, 3), scratch["lost"]];
        string message = Assert.Throws<InvalidInputException>(() => new PartList(folders)).Message;
        Assert.Matches("Gap .* 3:4", message);
        Assert.Matches("Overlap .* 1:2", message);
        Assert.Contains("bin_width_m: 0.05 against 0.06", message);
        Assert.Contains("lost does not exist", message);
    }

    [Fact]
    public void Other_hardware_and_another_mount_point_merge_with_a_note()
    {
        RunRecord other = MadeUpResult.Plan(3, 6) with { Backend = "cuda" };
        other.Capture["photons"] = "/scratch/node7/photons.npy";
        Assert.Contains("guides 3:6 from cuda", Assert.Single(new PartList([Part(0, 3), Part(other)]).Warnings()));
    }

    [Fact]
    public void Another_group_of_the_same_file_is_another_capture()
    {
        RunRecord first = MadeUpResult.Plan(0, 3), second = MadeUpResult.Plan(3, 6);
        (first.Capture["photons"], second.Capture["photons"]) = ("/data/day.h5:run1/counts", @"D:\data\day.h5:run2/counts");
        Assert.Equal("photons: day.h5:run1/counts against day.h5:run2/counts", Assert.Single(first.Mismatches(second)));
    }

    [Fact]
    public void Missing_ends_are_named()
    {
        var parts = new PartList([Part(3, 4), Part(1, 3)]);
        Assert.Equal(new MapRange(1, 4, 6, 1), parts.Range);
        Assert.Contains("--frames 0:1 and --frames 4:6", Assert.Single(parts.Warnings()));
    }

    [Fact]
    public void A_part_that_changed_on_disk_is_refused()
    {
        var parts = new PartList([Part(0, 3), Part(3, 6)]);
        byte[] bytes = File.ReadAllBytes(scratch["3-6/depth.npy"]);
        bytes[^9] ^= 1;
        File.WriteAllBytes(scratch["3-6/depth.npy"], bytes);
        using var folder = new ResultFolder(scratch["out"]);
        folder.Clear();
        using var writer = new MapWriter(folder, parts.Joined());
        Assert.Matches("Map 2 of .*3-6", Assert.Throws<InvalidInputException>(() => parts.CopyMaps(writer, () => { })).Message);
    }

    [Fact]
    public void Any_one_changed_byte_in_a_record_gives_a_result_or_the_input_error()
    {
        string path = Path.Combine(Part(0, 2), RunRecord.FileName);
        byte[] sound = File.ReadAllBytes(path);
        var random = new Random(1);
        int refused = 0;
        for (int index = 0; index < sound.Length; index++)
        {
            byte[] bytes = [.. sound];
            bytes[index] = "09-\"[{n.e"u8[random.Next(9)];
            File.WriteAllBytes(path, bytes);
            Exception outcome = Record.Exception(() => new PartList([scratch["0-2"]]).Joined().Summary());
            Assert.True(outcome is null or InvalidInputException, $"byte {index}: {outcome}");
            refused += outcome is null ? 0 : 1;
        }

        Assert.InRange(refused, sound.Length / 2, sound.Length);
    }

    private string Part(int start, int end) => Part(MadeUpResult.Plan(start, end));

    private string Part(RunRecord plan) => MadeUpResult.Write(scratch[$"{plan.Range.Start}-{plan.Range.End}"], plan);
}
