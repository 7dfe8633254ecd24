namespace SpadFast.Formats.Hdf5;

/// <summary>Metadata that was read and checked lately. It starts afresh when full, so a long file takes no more memory.</summary>
internal sealed class MetadataCache
{
    private const int MostBytes = 1 << 20, MostBlocks = 4096, LeastBlocks = 16;

    private readonly Dictionary<(Hdf5File File, long Address, long Length), byte[]> blocks = [];
    private long heldBytes;

    public byte[]? Find(Hdf5File file, long address, long length) => blocks.GetValueOrDefault((file, address, length));

    public void Add(Hdf5File file, long address, byte[] block)
    {
        if (blocks.Count >= (heldBytes > MostBytes ? LeastBlocks : MostBlocks))
        {
            blocks.Clear();
            heldBytes = 0;
        }

        blocks[(file, address, block.Length)] = block;
        heldBytes += block.Length;
    }
}
