namespace SpadFast.Formats.Hdf5;

/// <summary>The small values that are attached to an object.</summary>
internal static class Attributes
{
    public static bool HasAttribute(this Hdf5Object item, string name) => Find(item, name) is not null;

    /// <summary>Null if there is no such attribute, or it is no text.</summary>
    public static string? TextAttribute(this Hdf5Object item, string name)
    {
        Fields? text = Find(item, name) switch
        {
            ({ Class: TypeClass.String } type, Fields value) => value.Part(type.Size),
            ({ Class: TypeClass.VariableLength }, Fields value) => value.UInt32() == 0 ? null : Heaps.Global(item.File, value),
            _ => null,
        };
        return text?.Text(text.Remaining).TrimEnd(' ');
    }

    /// <summary>Null if there is no such attribute, or it is no number.</summary>
    public static double? NumberAttribute(this Hdf5Object item, string name) =>
        Find(item, name) is ({ Element: not null } type, Fields value) ? type.ToNumber(value.Take(type.Size).Span) : null;

    private static (Datatype Type, Fields Value)? Find(Hdf5Object item, string name)
    {
        foreach (Fields message in item.All(MessageType.Attribute).Concat(InHeap(item)))
        {
            (int version, int flags) = (message.Byte(), message.Byte());
            (int nameBytes, int typeBytes, int spaceBytes) = (message.UInt16(), message.UInt16(), message.UInt16());
            int Padded(int bytes) => version == 1 ? (bytes + 7) & ~7 : bytes;
            if (message.Skip(version >= 3 ? 1 : 0).Text(Padded(nameBytes)) == name)
            {
                int typeFlags = version > 1 && (flags & 1) != 0 ? Hdf5Object.SharedFlag : 0;
                Fields type = item.Resolve(MessageType.Datatype, typeFlags, message.Part(Padded(typeBytes)));
                return (Datatype.Read(type), message.Skip(Padded(spaceBytes)));
            }
        }

        return null;
    }

    private static IEnumerable<Fields> InHeap(Hdf5Object item)
    {
        Fields? info = item.Find(MessageType.AttributeInfo);
        bool hasCounter = (info?.Skip(1).Byte() & 1) == 1;
        if (info?.Skip(hasCounter ? 2 : 0).Address() is not (long heapAddress and not Fields.Undefined))
        {
            yield break;
        }

        var heap = new FractalHeap(item.File, heapAddress);
        foreach (Fields record in new BTree2(item.File, info.Address()).Records())
        {
            Fields identifier = record.Part(8);
            if (item.FindInHeap(MessageType.Attribute, record.Byte(), heap, identifier) is { } message)
            {
                yield return message;
            }
        }
    }
}
