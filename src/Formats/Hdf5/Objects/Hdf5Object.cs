namespace SpadFast.Formats.Hdf5;

internal enum MessageType
{
    Dataspace = 0x01,
    LinkInfo = 0x02,
    Datatype = 0x03,
    OldFillValue = 0x04,
    FillValue = 0x05,
    Link = 0x06,
    ExternalFiles = 0x07,
    Layout = 0x08,
    GroupInfo = 0x0A,
    Filters = 0x0B,
    Attribute = 0x0C,
    SharedTable = 0x0F,
    Continuation = 0x10,
    SymbolTable = 0x11,
    Driver = 0x14,
    AttributeInfo = 0x15,
}

/// <summary>A group or dataset: a header that is a list of messages.</summary>
internal sealed class Hdf5Object
{
    public const int SharedFlag = 2;

    private readonly List<(MessageType Type, int Flags, Fields Body)> messages = [];

    public Hdf5Object(Hdf5File file, long address)
    {
        (File, Address) = (file, address);
        Fields head = file.Read(address, 6);
        bool old = head.Ahead(0).Byte() == 1;
        int flags = old ? 0 : head.Skip(5).Byte();
        ReadMessages(old ? file.Read(address + 16, file.Read(address + 8, 4).UInt32()) : FirstBlock(flags), old, flags);

        // The list grows as continuations are followed.
        long bytesLeft = file.BytesFrom(0);
        HashSet<long>? followed = null;
        for (int index = 0; index < messages.Count; index++)
        {
            if (messages[index] is (MessageType.Continuation, _, Fields body))
            {
                (long next, long length) = (body.Address(), body.Length());
                file.Require(next, length);
                if (!(followed ??= []).Add(next) || (bytesLeft -= length) < 0)
                {
                    throw file.Damaged("its pointers go round in a circle");
                }

                ReadMessages(old ? file.Read(next, length) : file.Block(next, length, "OCHK").Part(length - 8), old, flags);
            }
        }
    }

    public Hdf5File File { get; }

    public long Address { get; }

    public bool IsDataset => Has(MessageType.Layout);

    public bool IsGroup => Has(MessageType.SymbolTable) || Has(MessageType.LinkInfo);

    public bool Has(MessageType type) => messages.Exists(message => message.Type == type);

    public Fields? Find(MessageType type) => All(type).FirstOrDefault();

    public Fields Require(MessageType type) => Find(type) ?? throw File.Damaged($"an object has no {type} message");

    public IEnumerable<Fields> All(MessageType type) =>
        messages.Where(message => message.Type == type).Select(message => Resolve(type, message.Flags, message.Body.Ahead(0)));

    /// <summary>A message's body. With the shared flag, that is kept in another object or in the file's heap of shared messages.</summary>
    public Fields Resolve(MessageType type, int flags, Fields body)
    {
        if ((flags & SharedFlag) == 0)
        {
            return body;
        }

        (int version, int place) = (body.Byte(), body.Byte());
        if (version == 3 && place == 1)
        {
            return SharedHeap(type).Find(body) ?? throw Refusal.NotRead(File.Path, "a shared message is very large", Hdf5File.RepackAdvice);
        }

        var keeper = new Hdf5Object(File, body.Skip(version == 1 ? 6 + File.LengthBytes : 0).Address());
        return keeper.Unshared(type);
    }

    /// <summary>A message that lies in the object's own heap or, with the shared flag, in the file's. Null for a very large one.</summary>
    public Fields? FindInHeap(MessageType type, int flags, FractalHeap own, Fields identifier) =>
        ((flags & SharedFlag) == 0 ? own : SharedHeap(type)).Find(identifier);

    private Fields Unshared(MessageType type) =>
        messages.Find(message => message.Type == type && (message.Flags & SharedFlag) == 0).Body?.Ahead(0)
        ?? throw File.Damaged("a shared message is missing");

    private FractalHeap SharedHeap(MessageType type)
    {
        Fields message = File.Extension?.Unshared(MessageType.SharedTable) ?? throw File.Damaged("a shared message is missing");
        (long address, int count, int entryBytes) = (message.Skip(1).Address(), message.Byte(), 14 + (2 * File.AddressBytes));
        Fields table = File.Block(address, 8 + (count * entryBytes), "SMTB");
        int bit = 1 << (int)(type == MessageType.OldFillValue ? MessageType.FillValue : type);
        for (int index = 0; index < count; index++)
        {
            Fields entry = table.Part(entryBytes);
            if ((entry.Skip(2).UInt16() & bit) != 0)
            {
                return new FractalHeap(File, entry.Skip(10 + File.AddressBytes).Address());
            }
        }

        throw File.Damaged("a shared message is missing");
    }

    // The flags tell whether times and limits on attributes come first, and how wide the size is.
    private Fields FirstBlock(int flags)
    {
        int sizeAt = 6 + ((flags & 0x20) != 0 ? 16 : 0) + ((flags & 0x10) != 0 ? 4 : 0), sizeBytes = 1 << (flags & 3);
        long size = File.Read(Address + sizeAt, sizeBytes).Number(sizeBytes);
        return File.Block(Address, sizeAt + sizeBytes + size + 4, "OHDR").Skip(sizeAt + sizeBytes - 4).Part(size);
    }

    private void ReadMessages(Fields block, bool old, int headerFlags)
    {
        int spareBytes = old ? 3 : (headerFlags & 4) != 0 ? 2 : 0, typeBytes = old ? 2 : 1;
        while (block.Remaining >= typeBytes + 3 + spareBytes)
        {
            (long type, int size, int flags) = (block.Number(typeBytes), block.UInt16(), block.Byte());
            Fields body = block.Skip(spareBytes).Part(size);
            if (type != 0)
            {
                messages.Add(((MessageType)type, flags, body));
            }
        }
    }
}
