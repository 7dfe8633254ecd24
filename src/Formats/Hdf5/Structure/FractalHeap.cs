using System.Buffers.Binary;

namespace SpadFast.Formats.Hdf5;

/// <summary>
/// The heap of a large group's links, or of many attributes. Its blocks form a table whose rows double in size,
/// and a block that would be too large is a table of its own.
/// </summary>
internal sealed class FractalHeap
{
    private const int Managed = 0, Tiny = 2;

    private readonly Hdf5File file;
    private readonly long root, firstBlockBytes, mostBlockBytes;
    private readonly int columns, rootRows, offsetBytes, lengthBytes;
    private readonly bool checksummed;
    private readonly Dictionary<long, ReadOnlyMemory<byte>> blocks = [];

    public FractalHeap(Hdf5File file, long address)
    {
        this.file = file;
        if (file.Read(address, 9).Skip(7).UInt16() != 0)
        {
            throw Refusal.NotRead(file.Path, "the list of a group's members is compressed", Hdf5File.RepackAdvice);
        }

        Fields header = file.Block(address, 26 + (12 * file.LengthBytes) + (3 * file.AddressBytes), "FRHP");
        checksummed = (header.Skip(5).Byte() & 2) != 0;
        long mostObjectBytes = header.UInt32();
        columns = header.Skip((10 * file.LengthBytes) + (2 * file.AddressBytes)).UInt16();
        (firstBlockBytes, mostBlockBytes, offsetBytes) = (header.Length(), header.Length(), (header.UInt16() + 7) / 8);
        (root, rootRows) = (header.Skip(2).Address(), header.UInt16());
        bool sizesDouble = int.IsPow2(columns) && long.IsPow2(firstBlockBytes) && long.IsPow2(mostBlockBytes);
        if (!sizesDouble || mostBlockBytes > uint.MaxValue || firstBlockBytes > mostBlockBytes || offsetBytes > 8)
        {
            throw file.Damaged("a heap's sizes are not valid");
        }

        lengthBytes = (int)Math.Min((long.Log2(mostBlockBytes) + 7) / 8, (long.Log2(mostObjectBytes) / 8) + 1);
    }

    private int BlockHeaderBytes => 5 + file.AddressBytes + offsetBytes;

    /// <summary>The object with this identifier. Null for one of many kilobytes, which is kept outside the table.</summary>
    public Fields? Find(Fields identifier)
    {
        int lead = identifier.Byte();
        if (lead >> 4 != Managed)
        {
            return lead >> 4 == Tiny ? identifier.Part((lead & 15) + 1) : null;
        }

        (long offset, long length) = (identifier.Number(offsetBytes), identifier.Number(lengthBytes));
        (long address, long blockBytes) = (root, firstBlockBytes);
        for (long rows = rootRows; rows > 0;)
        {
            // Rows 0 and 1 have blocks of the first size, and each later row is as large as all before it.
            long firstRowBytes = firstBlockBytes * columns;
            int row = offset < firstRowBytes ? 0 : (int)long.Log2(offset / firstRowBytes) + 1;
            blockBytes = firstBlockBytes << Math.Max(0, row - 1);
            (long column, offset) = Math.DivRem(offset - (row == 0 ? 0 : blockBytes * columns), blockBytes);
            Fields table = file.Block(address, BlockHeaderBytes + (rows * columns * file.AddressBytes) + 4, "FHIB");
            address = table.Skip(BlockHeaderBytes - 4 + (((row * columns) + column) * file.AddressBytes)).Address();
            rows = blockBytes <= mostBlockBytes ? 0 : long.Log2(blockBytes) - long.Log2(firstRowBytes) + 1;
        }

        return new Fields(file, Block(address, blockBytes)).Skip(offset).Part(length);
    }

    private ReadOnlyMemory<byte> Block(long address, long length)
    {
        if (blocks.TryGetValue(address, out ReadOnlyMemory<byte> known))
        {
            return known;
        }

        byte[] block = file.Read(address, length).Take(length).ToArray();
        if (length < BlockHeaderBytes + 4 || !block.AsSpan().StartsWith("FHDB"u8))
        {
            throw file.Damaged("a block of a heap is missing");
        }

        if (checksummed)
        {
            // The checksum lies inside what it covers, and counts as zero there.
            Span<byte> place = block.AsSpan(BlockHeaderBytes, 4);
            uint stated = BinaryPrimitives.ReadUInt32LittleEndian(place);
            place.Clear();
            file.RequireChecksum(block, stated);
        }

        return blocks[address] = block;
    }
}
