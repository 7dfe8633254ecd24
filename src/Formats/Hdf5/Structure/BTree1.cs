namespace SpadFast.Formats.Hdf5;

/// <summary>The older B-tree. In a node, keys and children take turns, and a child holds what lies from its key to the next.</summary>
internal sealed class BTree1(Hdf5File file, long root, int keyBytes)
{
    private int EntryBytes => keyBytes + file.AddressBytes;

    /// <summary>The addresses that the leaves point to, in order.</summary>
    public List<long> Leaves()
    {
        List<long> leaves = [];
        HashSet<long> visited = [];
        Visit(root, null);
        return leaves;

        void Visit(long address, int? expectedLevel)
        {
            (int level, int count, Fields entries) = Node(address, expectedLevel);
            for (int index = 0; index < count; index++)
            {
                long child = entries.Skip(keyBytes).Address();
                if (!visited.Add(child))
                {
                    throw file.Damaged("its pointers go round in a circle");
                }

                if (level == 0)
                {
                    leaves.Add(child);
                }
                else
                {
                    Visit(child, level - 1);
                }
            }
        }
    }

    /// <summary>The key and address of the entry that is wanted, or null.</summary>
    /// <param name="compare">Negative for a key that comes before the wanted one, and 0 for that one.</param>
    public Fields? Find(Func<Fields, int> compare)
    {
        (long address, int? expectedLevel) = (root, null);
        while (true)
        {
            (int level, int count, Fields entries) = Node(address, expectedLevel);
            int after = 0;
            for (int end = count; after < end;)
            {
                int middle = (after + end) / 2;
                (after, end) = compare(entries.Ahead(middle * EntryBytes)) <= 0 ? (middle + 1, end) : (after, middle);
            }

            if (after == 0)
            {
                return null;
            }

            entries.Skip((after - 1) * EntryBytes);
            if (level == 0)
            {
                return compare(entries.Ahead(0)) == 0 ? entries : null;
            }

            (address, expectedLevel) = (entries.Skip(keyBytes).Address(), level - 1);
        }
    }

    private (int Level, int Count, Fields Entries) Node(long address, int? expectedLevel)
    {
        int headerBytes = 8 + (2 * file.AddressBytes);
        Fields header = file.Block(address, headerBytes, "TREE", checksummed: false).Skip(1);
        (int level, int count) = (header.Byte(), header.UInt16());
        if (level != (expectedLevel ?? level))
        {
            throw file.Damaged("the levels of a tree are out of order");
        }

        Fields node = file.Block(address, headerBytes + (count * EntryBytes), "TREE", checksummed: false);
        return (level, count, node.Skip(headerBytes - 4));
    }
}
