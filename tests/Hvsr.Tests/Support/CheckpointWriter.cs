using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text;
using SpadFast.Hvsr.Checkpoints;

namespace SpadFast.Hvsr.Tests;

/// <summary>A tensor to save: a view of its own float32 storage.</summary>
internal sealed record SavedTensor(string Key, float[] Storage, long[] Shape, long[] Strides = null, long Offset = 0);

/// <summary>Writes checkpoints as torch.save lays them out.</summary>
internal static class CheckpointWriter
{
    public static SavedTensor[] Network(Dictionary<string, Weight> weights) =>
        [.. weights.Select(pair => new SavedTensor(HvsrWeights.Prefix + pair.Key, pair.Value.Values, pair.Value.Shape))];

    /// <summary><paramref name="meta"/> is the pickled value that is stored beside the state_dict.</summary>
    public static byte[] Zip(IReadOnlyList<SavedTensor> tensors, byte[] meta = null)
    {
        using var file = new MemoryStream();
        using (var archive = new ZipArchive(file, ZipArchiveMode.Create, leaveOpen: true))
        {
            void Entry(string name, ReadOnlySpan<byte> bytes)
            {
                using Stream stream = archive.CreateEntry($"saved/{name}", CompressionLevel.NoCompression).Open();
                stream.Write(bytes);
            }

            Entry("data.pkl", Content(tensors, meta, legacy: false));
            for (int index = 0; index < tensors.Count; index++)
            {
                Entry($"data/{index}", MemoryMarshal.AsBytes<float>(tensors[index].Storage));
            }
        }

        return file.ToArray();
    }

    public static byte[] Legacy(IReadOnlyList<SavedTensor> tensors, byte[] meta = null) =>
    [
        .. Pickle([0x8A, 10, 0x6C, 0xFC, 0x9C, 0x46, 0xF9, 0x20, 0x6A, 0xA8, 0x50, 0x19]), .. Pickle(Integer(1001)), .. Pickle([.. "}"u8]),
        .. Content(tensors, meta, legacy: true),
        .. Pickle([.. "]("u8, .. tensors.SelectMany((_, index) => Text($"{index}")), .. "e"u8]),
        .. tensors.SelectMany(
            tensor => BitConverter.GetBytes(tensor.Storage.LongLength).Concat(tensor.Storage.SelectMany(BitConverter.GetBytes))),
    ];

    public static byte[] Call(string module, string name, params byte[][] arguments) =>
        [.. Name(module, name), .. Tuple(arguments), .. "R"u8];

    public static byte[] Text(string text) =>
        [.. "X"u8, .. BitConverter.GetBytes(Encoding.UTF8.GetByteCount(text)), .. Encoding.UTF8.GetBytes(text)];

    private static byte[] Content(IReadOnlyList<SavedTensor> tensors, byte[] meta, bool legacy) => Pickle(
    [
        .. "}("u8, .. Text("meta"), .. meta ?? [.. "N"u8], .. Text("state_dict"), .. Call("collections", "OrderedDict"), .. "("u8,
        .. tensors.SelectMany((tensor, index) => Text(tensor.Key).Concat(Tensor(tensor, index, legacy))), .. "uu"u8,
    ]);

    private static byte[] Tensor(SavedTensor tensor, int index, bool legacy)
    {
        long[] strides = tensor.Strides
            ?? [.. tensor.Shape.Select((_, axis) => tensor.Shape.Skip(axis + 1).Aggregate(1L, (count, size) => count * size))];
        byte[] type = Name("torch", "FloatStorage"), length = Integer(tensor.Storage.Length);
        byte[] storage = [.. Tuple(Text("storage"), type, Text($"{index}"), Text("cuda:0"), length, legacy ? [.. "N"u8] : []), .. "Q"u8];
        return Call(
            "torch._utils", "_rebuild_tensor_v2",
            storage, Integer(tensor.Offset), Tuple([.. tensor.Shape.Select(Integer)]), Tuple([.. strides.Select(Integer)]), [0x89],
            Call("collections", "OrderedDict"));
    }

    private static byte[] Pickle(byte[] value) => [0x80, 2, .. value, .. "."u8];

    private static byte[] Name(string module, string name) => Encoding.ASCII.GetBytes($"c{module}\n{name}\n");

    private static byte[] Tuple(params byte[][] items) => [.. "("u8, .. items.SelectMany(item => item), .. "t"u8];

    private static byte[] Integer(long value) => [0x8A, 8, .. BitConverter.GetBytes(value)];
}
