namespace SpadFast.Formats.Hdf5;

/// <summary>A name in a group. It leads to an address, or to a path, which may be in another file.</summary>
internal sealed record Link(string Name, long Address, string? Path = null, string? FileName = null);

/// <summary>The members of groups, in each of the three ways that HDF5 keeps them.</summary>
internal static class Groups
{
    private const int Hard = 0, Soft = 1, External = 64, SoftSymbol = 2, MostHops = 16;

    /// <summary>In the order of their names.</summary>
    public static List<Link> Links(this Hdf5Object group)
    {
        Hdf5File file = group.File;
        List<Link> links = [.. group.All(MessageType.Link).Select(message => ReadLink(file, message))];
        if (group.Find(MessageType.SymbolTable) is { } table)
        {
            links.AddRange(SymbolTable(file, table.Address(), table.Address()));
        }

        if (group.Find(MessageType.LinkInfo) is { } info)
        {
            bool hasCounter = (info.Skip(1).Byte() & 1) != 0;
            if (info.Skip(hasCounter ? 8 : 0).Address() is long heapAddress and not Fields.Undefined)
            {
                // A record is a hash of the name, then where the link lies in the heap.
                var heap = new FractalHeap(file, heapAddress);
                links.AddRange(new BTree2(file, info.Address()).Records().Select(record => ReadLink(file, heap.Find(record.Skip(4))
                    ?? throw Refusal.TooLarge(file.Path, "characters in a variable's name", Limits.NameLength))));
            }
        }

        links.Sort((first, second) => string.CompareOrdinal(first.Name, second.Name));
        return links;
    }

    /// <summary>What a link of this group leads to, or null if that is not there.</summary>
    public static Hdf5Object? Follow(this Hdf5Object group, Link link)
    {
        int hopsLeft = MostHops;
        return Follow(group, link, ref hopsLeft);
    }

    /// <summary>What a path leads to from this group, or null.</summary>
    public static Hdf5Object? Find(this Hdf5Object group, string path) => group.Follow(new Link("", Fields.Undefined, path));

    private static Hdf5Object? Follow(Hdf5Object group, Link link, ref int hopsLeft)
    {
        if (link.Path is null)
        {
            return link.Address == Fields.Undefined ? null : new Hdf5Object(group.File, link.Address);
        }

        Hdf5Object? reached = --hopsLeft < 0 ? null
            : link.FileName is not null ? group.File.Related.Open(group.File, link.FileName)?.Root
            : link.Path.StartsWith('/') ? group.File.Root
            : group;
        foreach (string name in link.Path.Split('/').Where(name => name is not ("" or ".")))
        {
            reached = reached?.Member(name) is { } next ? Follow(reached, next, ref hopsLeft) : null;
        }

        return reached;
    }

    // A virtual dataset may look up thousands of names in one group.
    private static Link? Member(this Hdf5Object group, string name)
    {
        if (!group.File.Members.TryGetValue(group.Address, out Dictionary<string, Link>? members))
        {
            group.File.Members[group.Address] = members = group.Links().DistinctBy(link => link.Name).ToDictionary(link => link.Name);
        }

        return members.GetValueOrDefault(name);
    }

    private static Link ReadLink(Hdf5File file, Fields message)
    {
        int flags = message.Byte() == 1 ? message.Byte() : throw file.Damaged("a link is not valid");
        int type = (flags & 8) != 0 ? message.Byte() : Hard;
        int orderAndEncodingBytes = ((flags & 4) != 0 ? 8 : 0) + ((flags & 16) != 0 ? 1 : 0);
        string name = message.Text(message.Skip(orderAndEncodingBytes).Number(1 << (flags & 3)));
        return type switch
        {
            Hard => new Link(name, message.Address()),
            Soft => new Link(name, Fields.Undefined, message.Text(message.UInt16())),
            External => new Link(name, Fields.Undefined, FileName: message.Skip(3).Text(), Path: message.Text()),
            _ => new Link(name, Fields.Undefined),
        };
    }

    private static IEnumerable<Link> SymbolTable(Hdf5File file, long tree, long heapAddress)
    {
        Fields names = Heaps.Local(file, heapAddress);
        int entryBytes = file.LengthBytes + file.AddressBytes + 24;
        foreach (long node in new BTree1(file, tree, file.LengthBytes).Leaves())
        {
            int count = file.Block(node, 8, "SNOD", checksummed: false).Skip(2).UInt16();
            Fields entries = file.Read(node + 8, count * entryBytes);
            while (entries.Remaining > 0)
            {
                Fields entry = entries.Part(entryBytes);
                (string name, long address, long kind) = (names.Ahead(entry.Length()).Text(), entry.Address(), entry.UInt32());
                yield return new Link(name, address, kind == SoftSymbol ? names.Ahead(entry.Skip(4).UInt32()).Text() : null);
            }
        }
    }
}
