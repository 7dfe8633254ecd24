using System.Buffers.Binary;
using System.Text.Json;

namespace SpadFast.Formats.Tests;

/// <summary>Photons as sensors write them: with joined axes, as raw dumps, and as logs.</summary>
public sealed class SensorLogTests : IDisposable
{
    private const int Zones = Lab.Rows * Lab.Columns;

    private static readonly ushort[][] Frames = [.. Lab.Counts.Chunk(Zones * Lab.Bins)];

    private readonly Lab lab = new();

    public void Dispose() => lab.Dispose();

    [Theory]
    [InlineData("f(yx)b", new long[] { Lab.Frames, Zones, Lab.Bins }, "rows=6")]
    [InlineData("b(fxy)", new long[] { Lab.Bins, Lab.Frames * Zones }, "rows=6", "columns=8")]
    [InlineData("(yxb)f", new long[] { Zones * Lab.Bins, Lab.Frames }, "columns=8", "bins=24")]
    public void Letters_in_brackets_share_an_axis(string axes, long[] shape, params string[] sizes)
    {
        string order = string.Concat(axes.Where(char.IsLetter));
        lab.Save("photons.npy", Lab.Transpose(Lab.Counts, "fyxb", [Lab.Frames, Lab.Rows, Lab.Columns, Lab.Bins], order).Values, shape);
        lab.AssertClean([$"axes={axes}", .. sizes]);
    }

    [Fact]
    public void A_size_that_does_not_divide_its_axis_is_refused()
    {
        lab.Save("photons.npy", Lab.Counts, Lab.Frames, Zones, Lab.Bins);
        Assert.Contains("48", lab.Refusal("axes=f(yx)b", "rows=5"));
    }

    [Fact]
    public void A_raw_dump_is_read_as_described_and_only_then()
    {
        ushort[] swapped = new ushort[Lab.Counts.Length];
        BinaryPrimitives.ReverseEndianness(Lab.Counts, swapped);
        File.WriteAllBytes(lab["run.bin"], [.. new byte[20], .. swapped.SelectMany(BitConverter.GetBytes)]);
        lab.AssertClean("photons=./run.bin", "dtype=>u2", "skip_bytes=20", "axes=fyxb", "rows=6", "columns=8", "bins=24");
        Assert.Contains("dtype", lab.Refusal("photons=./run.bin"));
    }

    [Theory]
    [InlineData(",", "\n")]
    [InlineData(";", "\r\n")]
    [InlineData("\t", "\n")]
    public void A_table_gives_the_columns_that_match(string delimiter, string lineEnd)
    {
        IEnumerable<string> names = Enumerable.Range(0, Zones * Lab.Bins).Select(at => $"hist_z{at / Lab.Bins}_b{at % Lab.Bins}");
        string Row(ushort[] frame, int index) => $"12:00:{index:00}{delimiter}31{delimiter}{string.Join(delimiter, frame)}";
        string[] lines = [string.Join(delimiter, ["time", "temperature", .. names]), .. Frames.Select(Row), ""];
        File.WriteAllText(lab["log.csv"], string.Join(lineEnd, lines));
        lab.AssertClean("photons=./log.csv:hist_*", "axes=f(yxb)", "rows=6", "columns=8");

        lines[5] = lines[5].Replace($"{delimiter}0{delimiter}", $"{delimiter}lost{delimiter}", StringComparison.Ordinal);
        File.WriteAllText(lab["log.csv"], string.Join(lineEnd, lines));
        Assert.Contains("line 6", lab.Refusal("photons=./log.csv:hist_*", "axes=f(yxb)", "rows=6", "columns=8"));
    }

    [Theory]
    [InlineData("[", ",", "]")]
    [InlineData("", "\n", "\n")]
    public void A_JSON_log_gives_a_key_of_each_record(string start, string between, string end)
    {
        static string Record(ushort[] frame, int tick) => JsonSerializer.Serialize(new { tick, tof = new { h = frame.Chunk(Lab.Bins) } });
        File.WriteAllText(lab["log.json"], start + string.Join(between, Frames.Select(Record)) + end);
        lab.AssertClean("photons=./log.json:tof.h", "axes=f(yx)b", "rows=6");
    }

    [Theory]
    [InlineData("# Created by Octave 8.4.0\n# name: h\n", "save -v7")]
    [InlineData("PQTTTR\0\01.0.00\0\0", "ptufile")]
    public void A_known_format_that_is_not_read_is_named_with_its_way_out(string start, string advice)
    {
        File.WriteAllText(lab["run.mat"], start.PadRight(300));
        string refusal = lab.Refusal("photons=./run.mat");
        Assert.Contains(advice, refusal);
        Assert.DoesNotContain("damaged", refusal);
    }
}
