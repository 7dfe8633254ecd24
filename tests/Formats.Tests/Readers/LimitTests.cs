using System.Buffers.Binary;
using SpadFast.Engine;
using SpadFast.Formats.Arrays;
using SpadFast.Formats.Results;
using SpadFast.Tests;

namespace SpadFast.Formats.Tests;

[Collection(nameof(Samples))]
public sealed class LimitTests(Samples samples) : IDisposable
{
    private readonly ScratchFolder scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void No_file_that_is_cut_in_half_gives_values()
    {
        string[] files = [.. Directory.GetFiles(samples.Root).Where(path => Path.GetExtension(path) is not (".f64" or ".json"))];
        Assert.All(files.Select(File.ReadAllBytes), bytes => Assert.Contains("cut.bin", Refusal(bytes[..(bytes.Length / 2)])));
    }

    [Theory]
    [InlineData("deflated.npz", 400)]
    [InlineData("v5-True.mat", 300)]
    [InlineData("grey16.png", 200)]
    public void A_flipped_bit_in_compressed_data_is_noticed(string name, int offset)
    {
        byte[] bytes = File.ReadAllBytes(samples[name]);
        bytes[offset] ^= 4;
        Assert.Contains("damaged", Refusal(bytes));
    }

    [Fact]
    public void A_header_that_promises_too_much_is_refused_in_little_memory()
    {
        byte[] png = File.ReadAllBytes(samples["grey.png"]), bmp = File.ReadAllBytes(samples["rgb.bmp"]);
        byte[] jpeg = File.ReadAllBytes(samples["rgb.jpg"]);
        BinaryPrimitives.WriteInt32BigEndian(png.AsSpan(20), 3_000_000);
        BinaryPrimitives.WriteInt32LittleEndian(bmp.AsSpan(22), 3_000_000);
        BinaryPrimitives.WriteUInt32BigEndian(jpeg.AsSpan(jpeg.AsSpan().IndexOf((byte[])[0xFF, 0xC0]) + 5), 0x27102710);
        long before = GC.GetAllocatedBytesForCurrentThread();
        byte[][] files = [png, bmp, jpeg, NpyWriter.Header<float>(30, 1000, 1000, 48), "P5 9000 9000 255 abc"u8.ToArray()];
        Assert.All(files, bytes => Assert.Contains("cut short", Refusal(bytes)));
        Assert.Contains("the limit is", Refusal(NpyWriter.Header<float>(30, 1_000_000, 1_000_000, 48)));
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 4 << 20);
    }

    [Theory]
    [InlineData("deep.mat", "levels of structs and cells: the limit is 32")]
    [InlineData("deep.h5", "levels of groups: the limit is 32")]
    [InlineData("circle.tif", "circle")]
    [InlineData("unwritten.h5", "unwritten")]
    public void Files_past_a_limit_are_refused_by_it(string name, string limit) =>
        Assert.Contains(limit, Assert.Throws<InvalidInputException>(() => ArrayFile.Open(samples[$"limits/{name}"])).Message);

    private string Refusal(byte[] bytes)
    {
        File.WriteAllBytes(scratch["cut.bin"], bytes);
        return Assert.Throws<InvalidInputException>(() =>
        {
            using DataFile file = DataFile.Open(scratch["cut.bin"]);
            foreach (Variable variable in file.Variables)
            {
                file.Find(variable.Name).Numbers?.ReadAll<float>();
            }
        }).Message;
    }
}
