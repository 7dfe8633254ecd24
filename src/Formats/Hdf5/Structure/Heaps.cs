namespace SpadFast.Formats.Hdf5;

/// <summary>The two simple heaps: a group's own for names, and the file's for things of varying length.</summary>
internal static class Heaps
{
    /// <summary>The bytes of a local heap, which other records point into.</summary>
    public static Fields Local(Hdf5File file, long address)
    {
        Fields header = file.Block(address, 8 + (2 * file.LengthBytes) + file.AddressBytes, "HEAP", checksummed: false).Skip(4);
        long size = header.Length();
        return file.Read(header.Skip(file.LengthBytes).Address(), size);
    }

    /// <summary>One object of a global heap, from the address and number that come next in a record.</summary>
    public static Fields Global(Hdf5File file, Fields reference)
    {
        (long address, long wanted) = (reference.Address(), reference.UInt32());
        long size = file.Block(address, 8 + file.LengthBytes, "GCOL", checksummed: false).Skip(4).Length();
        Fields objects = file.Block(address, size, "GCOL", checksummed: false).Skip(4 + file.LengthBytes);
        while (objects.Skip(-objects.Position & 7).UInt16() is int number and not 0)
        {
            long length = objects.Skip(6).Length();
            Fields content = objects.Skip(-objects.Position & 7).Part(length);
            if (number == wanted)
            {
                return content;
            }
        }

        throw file.Damaged("an object is missing from its heap");
    }
}
