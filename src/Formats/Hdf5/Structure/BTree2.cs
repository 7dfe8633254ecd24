namespace SpadFast.Formats.Hdf5;

/// <summary>The newer B-tree. A node holds records and, unless it is a leaf, pointers to the nodes around them.</summary>
internal sealed class BTree2
{
    private const int NodeOverheadBytes = 10, MostDepth = 32;

    private readonly Hdf5File file;
    private readonly long root;
    private readonly int rootRecords, depth, countBytes;

    // For each depth. A pointer is an address, the child's count of records, and for a child that is no leaf the count beneath it.
    private readonly int[] pointerBytes;

    public BTree2(Hdf5File file, long address)
    {
        this.file = file;
        Fields header = file.Block(address, 22 + file.AddressBytes + file.LengthBytes, "BTHD").Skip(2);
        long nodeBytes = header.UInt32();
        (RecordBytes, depth) = (header.UInt16(), header.UInt16());
        (root, rootRecords) = (header.Skip(2).Address(), header.UInt16());
        if (RecordBytes == 0 || depth > MostDepth || nodeBytes < NodeOverheadBytes + RecordBytes)
        {
            throw file.Damaged("a tree's sizes are not valid");
        }

        // Each count takes as many bytes as its highest possible value needs.
        static int BytesFor(ulong most) => ((int)ulong.Log2(most) / 8) + 1;
        ulong mostBeneath = (ulong)(nodeBytes - NodeOverheadBytes) / (ulong)RecordBytes;
        countBytes = BytesFor(mostBeneath);
        pointerBytes = new int[depth + 1];
        for (int level = 1; level <= depth; level++)
        {
            int pointer = pointerBytes[level] = file.AddressBytes + countBytes + (level > 1 ? BytesFor(mostBeneath) : 0);
            ulong mostRecords = (ulong)(Math.Max(0, nodeBytes - NodeOverheadBytes - pointer) / (RecordBytes + pointer));
            mostBeneath = ((mostRecords + 1) * mostBeneath) + mostRecords;
        }
    }

    public int RecordBytes { get; }

    /// <summary>Every record, in no useful order.</summary>
    public List<Fields> Records()
    {
        List<Fields> records = [];
        HashSet<long> visited = [];
        if (root != Fields.Undefined)
        {
            Visit(root, rootRecords, depth);
        }

        return records;

        void Visit(long address, long count, int level)
        {
            Fields node = visited.Add(address) ? Node(address, count, level) : throw file.Damaged("its pointers go round in a circle");
            for (int index = 0; index < count; index++)
            {
                records.Add(node.Part(RecordBytes));
            }

            for (int index = 0; level > 0 && index <= count; index++)
            {
                Fields pointer = node.Part(pointerBytes[level]);
                Visit(pointer.Address(), pointer.Number(countBytes), level - 1);
            }
        }
    }

    /// <summary>The record that is wanted, or null.</summary>
    /// <param name="compare">Negative for a record that comes before the wanted one, and 0 for that one.</param>
    public Fields? Find(Func<Fields, int> compare)
    {
        (long address, long count) = (root, rootRecords);
        for (int level = depth; address != Fields.Undefined; level--)
        {
            Fields node = Node(address, count, level);
            long before = 0;
            for (long end = count; before < end;)
            {
                long middle = (before + end) / 2;
                int order = compare(node.Ahead(middle * RecordBytes));
                if (order == 0)
                {
                    return node.Skip(middle * RecordBytes);
                }

                (before, end) = order < 0 ? (middle + 1, end) : (before, middle);
            }

            if (level == 0)
            {
                break;
            }

            node.Skip((count * RecordBytes) + (before * pointerBytes[level]));
            (address, count) = (node.Address(), node.Number(countBytes));
        }

        return null;
    }

    private Fields Node(long address, long count, int level)
    {
        long length = NodeOverheadBytes + (count * RecordBytes) + ((count + 1) * pointerBytes[level]);
        return file.Block(address, length, level == 0 ? "BTLF" : "BTIN").Skip(2);
    }
}
