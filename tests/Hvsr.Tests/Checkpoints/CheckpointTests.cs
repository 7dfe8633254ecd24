using System.Text.Json;
using SpadFast.Hvsr.Checkpoints;
using SpadFast.Tests;

namespace SpadFast.Hvsr.Tests;

public sealed class CheckpointTests
{
    private static readonly float[] Ramp = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9];

    private static readonly SavedTensor[] Views =
    [
        new("module.plain", Ramp, [2, 5]),
        new("transposed", Ramp, [3, 2], [1, 4], Offset: 2),
        new("repeated", Ramp, [3], [0], Offset: 9),
    ];

    [SkippableTheory]
    [InlineData("zip.pth")]
    [InlineData("zip_cuda.pth")]
    [InlineData("zip_cuda_optimizer.pth")]
    [InlineData("legacy.pth")]
    [InlineData("module_prefix.pth")]
    [InlineData("views.pth")]
    [InlineData("legacy_views.pth")]
    [InlineData("half.pth")]
    public void A_file_saved_by_PyTorch_gives_its_values(string name)
    {
        using JsonDocument expected = JsonDocument.Parse(File.ReadAllText(Checkout.Shared("hvsr/checkpoints/expected.json")));
        using FileStream file = File.OpenRead(Checkout.Shared($"hvsr/checkpoints/{name}"));
        using var checkpoint = new Checkpoint(file);

        Assert.Equal(6, checkpoint.Tensors.Count);
        foreach (JsonElement tensor in expected.RootElement.GetProperty(name).GetProperty("tensors").EnumerateArray())
        {
            StoredTensor stored = checkpoint.Tensors[tensor.GetProperty("name").GetString()];
            Assert.Equal(tensor.GetProperty("shape").Deserialize<long[]>(), stored.Shape);
            Assert.Equal(tensor.GetProperty("values").Deserialize<float[]>(), checkpoint.Read(stored));
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Offsets_and_strides_are_honoured(bool legacy)
    {
        Dictionary<string, float[]> tensors = ReadAll(Save(Views, legacy));

        Assert.Equal(Ramp, tensors["plain"]);
        Assert.Equal([2, 6, 3, 7, 4, 8], tensors["transposed"]);
        Assert.Equal([9, 9, 9], tensors["repeated"]);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_call_in_the_pickle_stays_data(bool legacy)
    {
        using var folder = new ScratchFolder();
        byte[] call = CheckpointWriter.Call("os", "mkdir", CheckpointWriter.Text(folder["made"]));

        Assert.Equal(Ramp, ReadAll(Save(Views, legacy, call))["plain"]);
        Assert.False(Path.Exists(folder["made"]));
        var kept = Assert.IsType<PickledCall>(PickleReader.Read(new MemoryStream([.. call, .. "."u8])));
        Assert.Equal(new PickledName("os", "mkdir"), kept.Callee);
    }

    [Theory]
    [InlineData(false, 11, 1)]
    [InlineData(true, 11, 1)]
    [InlineData(false, 1L << 40, 0)]
    public void A_view_larger_than_its_storage_is_refused(bool legacy, long size, long stride) =>
        Assert.Throws<InvalidDataException>(() => ReadAll(Save([new("wide", Ramp, [size], [stride])], legacy)));

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_damaged_file_gives_values_or_a_format_error(bool legacy)
    {
        byte[] whole = Save(Views, legacy);
        var random = new Random(5);
        int refused = 0;
        for (int trial = 0; trial < 4000; trial++)
        {
            byte[] bytes = trial < whole.Length ? whole[..trial] : [.. whole];
            for (int change = trial < whole.Length ? 0 : random.Next(1, 4); change > 0; change--)
            {
                bytes[random.Next(bytes.Length)] = (byte)random.Next(256);
            }

            Exception error = Record.Exception(() => ReadAll(bytes));
            Assert.True(error is null or InvalidDataException or EndOfStreamException or OverflowException, $"Trial {trial}: {error}");
            refused += error is null ? 0 : 1;
        }

        Assert.InRange(refused, whole.Length, 3999);
    }

    private static byte[] Save(SavedTensor[] tensors, bool legacy, byte[] meta = null) =>
        legacy ? CheckpointWriter.Legacy(tensors, meta) : CheckpointWriter.Zip(tensors, meta);

    private static Dictionary<string, float[]> ReadAll(byte[] bytes)
    {
        using var checkpoint = new Checkpoint(new MemoryStream(bytes));
        return checkpoint.Tensors.ToDictionary(pair => pair.Key, pair => checkpoint.Read(pair.Value));
    }
}
