namespace SpadFast.Formats.Hdf5;

/// <summary>The chunk index of a dataset whose axes all have a limit: one list, cut into pages if it is long.</summary>
internal sealed class FixedArray
{
    private readonly Hdf5File file;
    private readonly int entryBytes;
    private readonly long pageEntries, count, address;

    public FixedArray(Hdf5File file, long headerAddress)
    {
        this.file = file;
        Fields header = file.Block(headerAddress, 12 + file.LengthBytes + file.AddressBytes, "FAHD").Skip(2);
        (entryBytes, pageEntries, count, address) = (header.Byte(), 1L << Math.Min(header.Byte(), 40), header.Length(), header.Address());
    }

    /// <summary>Whether a page was ever written, by a map that has the first page in its highest bit.</summary>
    public static bool IsMarked(Fields map, long page) => (map.Ahead(page / 8).Byte() & (0x80 >> (int)(page % 8))) != 0;

    public Fields? Find(long number)
    {
        if (number >= count)
        {
            throw file.Damaged("a chunk index is shorter than its dataset");
        }

        if (address == Fields.Undefined)
        {
            return null;
        }

        int leadBytes = 2 + file.AddressBytes;
        if (count <= pageEntries)
        {
            Fields block = file.Block(address, 8 + leadBytes + (count * entryBytes), "FADB");
            return block.Skip(leadBytes + (number * entryBytes)).Part(entryBytes);
        }

        long pages = (count + pageEntries - 1) / pageEntries, headBytes = 8 + leadBytes + ((pages + 7) / 8);
        (long page, long inside) = Math.DivRem(number, pageEntries);
        if (!IsMarked(file.Block(address, headBytes, "FADB").Skip(leadBytes), page))
        {
            return null;
        }

        long start = address + headBytes + (page * ((pageEntries * entryBytes) + 4));
        long entries = Math.Min(pageEntries, count - (page * pageEntries));
        return file.Block(start, (entries * entryBytes) + 4, signature: "").Skip(inside * entryBytes).Part(entryBytes);
    }
}
