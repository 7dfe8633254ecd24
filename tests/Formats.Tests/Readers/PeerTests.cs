using System.Text.Json.Nodes;
using SpadFast.Engine;
using SpadFast.Formats.Arrays;
using SpadFast.Tests;

namespace SpadFast.Formats.Tests;

/// <summary>Our readers against the programs that labs write and read these files with.</summary>
[Collection(nameof(Samples))]
public sealed class PeerTests(Samples samples)
{
    [Fact]
    public void Files_from_other_writers_give_the_values_that_were_written() => CompareAll(samples.Root, leastFiles: 70);

    [SkippableFact]
    public void Files_from_other_readers_test_suites_give_the_values_that_those_readers_give()
    {
        string formats = Checkout.Shared("data/formats");
        using var folder = new ScratchFolder();
        Samples.RunScript("read_with_peers.py", folder.Root, formats);
        CompareAll(folder.Root, Directory.GetDirectories(formats).Sum(kind => Directory.GetFiles(kind).Length));
    }

    private static void CompareAll(string folder, int leastFiles)
    {
        JsonArray entries = Expected.Entries(folder);
        Assert.InRange(entries.DistinctBy(entry => (string)entry["file"]).Count(), leastFiles, int.MaxValue);
        Expected.CheckAll(entries, entry => Compare(entry, folder));
    }

    private static void Compare(JsonNode entry, string folder)
    {
        using DataFile file = DataFile.Open((string)entry["file"]);
        Variable variable = file.Find((string)entry["variable"]);
        if (entry["values"] is null)
        {
            Assert.Contains($"this is {entry["kind"]}", Assert.Throws<InvalidInputException>(() => file.NumbersOf(variable)).Message);
            return;
        }

        long[] shape = Expected.Longs(entry["shape"]);
        double[] expected = Expected.Values(entry, folder);
        double[] actual = entry["kind"] is not null && variable.ReadCells() is var cells
            ? [.. cells.Starts.Skip(1).Zip(cells.Starts, (end, start) => (double)(end - start)), .. cells.Values]
            : file.NumbersOf(variable).ReadAll<double>();
        Assert.True(expected.Length == 0 || shape.SequenceEqual(variable.Shape), $"shape {Shapes.Format(variable.Shape)}");
        Assert.Equal(expected, actual, (first, second) => first.Equals(second) || Math.Abs(first - second) <= (double)entry["tolerance"]);
    }
}
