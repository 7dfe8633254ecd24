namespace SpadFast.Formats.Hdf5;

/// <summary>The chunk index of a dataset that grows along one axis.</summary>
/// <remarks>
/// The index block holds the first few entries. The others lie in tiers, each with twice the entries of the one before: by turns
/// its data blocks are twice as long and twice as many. The index block points to the data blocks of the first tiers, and to
/// a secondary block of pointers for each later tier. A long data block is cut into pages.
/// </remarks>
internal sealed class ExtensibleArray
{
    private readonly Hdf5File file;
    private readonly int entryBytes, offsetBytes, firstEntries, leastBlockEntries, directTiers, directBlocks, tiers;
    private readonly long pageEntries, setEntries, indexAddress;

    public ExtensibleArray(Hdf5File file, long address)
    {
        this.file = file;
        Fields header = file.Block(address, 16 + (6 * file.LengthBytes) + file.AddressBytes, "EAHD").Skip(2);
        (entryBytes, int numberBits, firstEntries, leastBlockEntries) = (header.Byte(), header.Byte(), header.Byte(), header.Byte());
        (int leastPointers, int pageBits) = (header.Byte(), header.Byte());
        setEntries = header.Skip(4 * file.LengthBytes).Length();
        indexAddress = header.Skip(file.LengthBytes).Address();
        (offsetBytes, pageEntries) = ((numberBits + 7) / 8, 1L << Math.Min(pageBits, 40));
        tiers = 1 + numberBits - int.Log2(leastBlockEntries);
        (directTiers, directBlocks) = (2 * int.Log2(leastPointers), 2 * (leastPointers - 1));
        if (!int.IsPow2(leastBlockEntries) || !int.IsPow2(leastPointers) || tiers < directTiers)
        {
            throw file.Damaged("a chunk index's sizes are not valid");
        }
    }

    /// <summary>Of every block, between the signature and what is its own.</summary>
    private int LeadBytes => 2 + file.AddressBytes;

    public Fields? Find(long number)
    {
        if (number >= setEntries || indexAddress == Fields.Undefined)
        {
            return null;
        }

        int firstBytes = firstEntries * entryBytes, pointers = directBlocks + tiers - directTiers;
        Fields index = file.Block(indexAddress, 8 + LeadBytes + firstBytes + (pointers * file.AddressBytes), "EAIB").Skip(LeadBytes);
        if (number < firstEntries)
        {
            return index.Skip(number * entryBytes).Part(entryBytes);
        }

        int tier = (int)long.Log2(((number - firstEntries) / leastBlockEntries) + 1);
        long tierStart = firstEntries + (((1L << tier) - 1) * leastBlockEntries);
        long blockEntries = (long)leastBlockEntries << ((tier + 1) / 2);
        (long block, long inside) = Math.DivRem(number - tierStart, blockEntries);
        if (tier < directTiers)
        {
            long blocksBefore = Enumerable.Range(0, tier).Sum(earlier => 1L << (earlier / 2));
            return InBlock(index.Skip(firstBytes + ((blocksBefore + block) * file.AddressBytes)).Address(), blockEntries, inside);
        }

        long secondaryAddress = index.Skip(firstBytes + ((directBlocks + tier - directTiers) * file.AddressBytes)).Address();
        if (secondaryAddress == Fields.Undefined)
        {
            return null;
        }

        // The map has room for whole bytes for each data block, but its bits follow one another with no gaps.
        long blocks = 1L << (tier / 2), pages = blockEntries > pageEntries ? blockEntries / pageEntries : 0;
        long mapBytes = blocks * ((pages + 7) / 8), length = 8 + LeadBytes + offsetBytes + mapBytes + (blocks * file.AddressBytes);
        Fields secondary = file.Block(secondaryAddress, length, "EASB").Skip(LeadBytes + offsetBytes);
        return pages > 0 && !FixedArray.IsMarked(secondary, (block * pages) + (inside / pageEntries))
            ? null
            : InBlock(secondary.Skip(mapBytes + (block * file.AddressBytes)).Address(), blockEntries, inside);
    }

    private Fields? InBlock(long address, long blockEntries, long inside)
    {
        if (address == Fields.Undefined)
        {
            return null;
        }

        int emptyBytes = 8 + LeadBytes + offsetBytes;
        long pageBytes = (pageEntries * entryBytes) + 4;
        Fields entries = blockEntries <= pageEntries
            ? file.Block(address, emptyBytes + (blockEntries * entryBytes), "EADB").Skip(LeadBytes + offsetBytes)
            : file.Block(address + emptyBytes + (inside / pageEntries * pageBytes), pageBytes, signature: "");
        return entries.Skip(inside % pageEntries * entryBytes).Part(entryBytes);
    }
}
