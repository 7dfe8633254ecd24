using System.Buffers;

namespace SpadFast.Formats.Hdf5;

/// <summary>The chunks that were decoded last: enough for the three lists of a sparse matrix, which are read side by side.</summary>
internal sealed class ChunkCache : IDisposable
{
    private const int MostChunks = 4, MostBytes = 256 << 20;

    // The latest is last.
    private readonly List<(Storage Owner, long Address, byte[] Bytes)> chunks = [];

    public byte[]? Find(Storage owner, long address)
    {
        for (int index = chunks.Count - 1; index >= 0; index--)
        {
            if (chunks[index] is var chunk && chunk.Address == address && chunk.Owner == owner)
            {
                chunks.RemoveAt(index);
                chunks.Add(chunk);
                return chunk.Bytes;
            }
        }

        return null;
    }

    /// <summary>Takes over an array of the shared pool.</summary>
    public void Add(Storage owner, long address, byte[] bytes)
    {
        Keep(bytes.Length > MostBytes / MostChunks ? 0 : MostChunks - 1);
        chunks.Add((owner, address, bytes));
    }

    public void Dispose() => Keep(0);

    private void Keep(int count)
    {
        for (; chunks.Count > count; chunks.RemoveAt(0))
        {
            ArrayPool<byte>.Shared.Return(chunks[0].Bytes);
        }
    }
}
