using System.Buffers.Binary;
using System.Text;

namespace SpadFast.Hvsr.Checkpoints;

/// <summary>A Python class or function that a pickle names. It is only ever compared, never looked up.</summary>
internal sealed record PickledName(string Module, string Name);

/// <summary>A call that a pickle asks for, kept as data.</summary>
internal sealed class PickledCall(object? callee, object?[] arguments)
{
    public object? Callee => callee;

    public object?[] Arguments => arguments;

    /// <summary>Items with text keys that were set on the call's result, as on an OrderedDict.</summary>
    public Dictionary<string, object?> Items { get; } = [];
}

/// <summary>A reference to data outside the pickle.</summary>
internal sealed class PersistentId(object? value)
{
    public object? Value => value;
}

/// <summary>
/// Reads a binary pickle (protocols 2 to 5) into inert data: numbers, text, arrays for tuples, lists, and dictionaries with
/// their text keys. General unpicklers construct what a pickle names; this one has no means to. It does not recurse.
/// </summary>
internal sealed class PickleReader
{
    // A training checkpoint with its optimizer takes about 100,000 steps and under 1 MB.
    private const int MaxSteps = 5_000_000;
    private const int MaxTextBytes = 64 << 20;
    private const int MaxNameLength = 1024;

    private readonly Stream stream;
    private readonly List<object?> stack = [];
    private readonly Stack<int> marks = new();
    private readonly Dictionary<long, object?> memo = [];

    private PickleReader(Stream stream) => this.stream = stream;

    private object? Top => stack.Count > 0 ? stack[^1] : throw Damaged();

    /// <summary>
    /// Reads one pickle, and leaves the stream just after it. Its references to outside data are added to <paramref name="references"/>.
    /// </summary>
    public static object? Read(Stream stream, List<PersistentId>? references = null)
    {
        var reader = new PickleReader(stream);
        for (int step = 0; step < MaxSteps; step++)
        {
            var opcode = (PickleOpcode)reader.Unsigned(1);
            if (opcode == PickleOpcode.Stop)
            {
                return reader.Top;
            }

            reader.Step(opcode);
            if (opcode == PickleOpcode.PersistentId)
            {
                references?.Add((PersistentId)reader.Top!);
            }
        }

        throw new InvalidDataException($"its pickle is longer than {MaxSteps:N0} steps");
    }

    private static InvalidDataException Damaged() => new("its pickle is damaged");

    private void Step(PickleOpcode opcode)
    {
        switch (opcode)
        {
            case PickleOpcode.Protocol or PickleOpcode.Frame:
                Bytes(opcode == PickleOpcode.Frame ? 8 : 1);
                break;
            case PickleOpcode.Mark:
                marks.Push(stack.Count);
                break;
            case PickleOpcode.Put1 or PickleOpcode.Put4 or PickleOpcode.Memoize:
                memo[opcode == PickleOpcode.Memoize ? memo.Count : Unsigned(opcode == PickleOpcode.Put1 ? 1 : 4)] = Top;
                break;
            case PickleOpcode.Pop or PickleOpcode.Build:
                // Attributes, such as a state_dict's _metadata, are of no use here.
                Pop(1);
                break;
            case PickleOpcode.PopMark:
                PopToMark();
                break;
            case PickleOpcode.Append or PickleOpcode.Appends or PickleOpcode.AddItems:
                object?[] items = opcode == PickleOpcode.Append ? Pop(1) : PopToMark();
                (Top as List<object?>)?.AddRange(items);
                break;
            case PickleOpcode.SetItem or PickleOpcode.SetItems:
                SetItems(opcode == PickleOpcode.SetItem ? Pop(2) : PopToMark());
                break;
            default:
                stack.Add(Value(opcode));
                break;
        }
    }

    private object? Value(PickleOpcode opcode) => opcode switch
    {
        PickleOpcode.None => null,
        PickleOpcode.True or PickleOpcode.False => opcode == PickleOpcode.True,
        PickleOpcode.UInt1 => Unsigned(1),
        PickleOpcode.UInt2 => Unsigned(2),
        PickleOpcode.Int4 => (long)(int)Unsigned(4),
        PickleOpcode.Long1 => Integer(Bytes(Unsigned(1))),
        PickleOpcode.Long4 => Integer(Bytes(Unsigned(4))),
        PickleOpcode.Float => BinaryPrimitives.ReadDoubleBigEndian(Bytes(8)),
        PickleOpcode.Text1 or PickleOpcode.String1 => Encoding.UTF8.GetString(Bytes(Unsigned(1))),
        PickleOpcode.Text4 or PickleOpcode.String4 => Encoding.UTF8.GetString(Bytes(Unsigned(4))),
        PickleOpcode.Bytes1 => Bytes(Unsigned(1)),
        PickleOpcode.Bytes4 => Bytes(Unsigned(4)),
        PickleOpcode.ByteArray8 => Bytes(Unsigned(8)),
        PickleOpcode.EmptyTuple => Pop(0),
        PickleOpcode.Tuple1 or PickleOpcode.Tuple2 or PickleOpcode.Tuple3 => Pop(opcode - PickleOpcode.Tuple1 + 1),
        PickleOpcode.Tuple or PickleOpcode.FrozenSet => PopToMark(),
        PickleOpcode.EmptyList or PickleOpcode.EmptySet => new List<object?>(),
        PickleOpcode.EmptyDictionary => new Dictionary<string, object?>(),
        PickleOpcode.Get1 or PickleOpcode.Get4 =>
            memo.TryGetValue(Unsigned(opcode == PickleOpcode.Get1 ? 1 : 4), out object? kept) ? kept : throw Damaged(),
        PickleOpcode.Global => new PickledName(Line(), Line()),
        PickleOpcode.StackGlobal => Pop(2) is [string module, string name] ? new PickledName(module, name) : throw Damaged(),
        PickleOpcode.Reduce or PickleOpcode.NewObject => Call(Pop(2)),
        PickleOpcode.NewObjectWithKeywords => Call(Pop(3)),
        PickleOpcode.PersistentId => new PersistentId(Pop(1)[0]),
        _ => throw new InvalidDataException($"its pickle has the opcode 0x{(int)opcode:X2}, which torch.save does not write"),
    };

    private static PickledCall Call(object?[] parts) =>
        parts[1] is object?[] arguments ? new PickledCall(parts[0], arguments) : throw Damaged();

    // Longer integers, such as the legacy form's magic number, stay as their bytes.
    private static object Integer(byte[] bytes) => bytes.Length <= 8 ? (long)new System.Numerics.BigInteger(bytes) : bytes;

    private void SetItems(object?[] pairs)
    {
        Dictionary<string, object?> target = Top as Dictionary<string, object?> ?? (Top as PickledCall)?.Items ?? throw Damaged();
        for (int index = 0; index + 1 < pairs.Length; index += 2)
        {
            if (pairs[index] is string key)
            {
                target[key] = pairs[index + 1];
            }
        }
    }

    private object?[] PopToMark() => marks.TryPop(out int mark) ? Pop(stack.Count - mark) : throw Damaged();

    private object?[] Pop(int count)
    {
        if (count < 0 || count > stack.Count)
        {
            throw Damaged();
        }

        object?[] items = [.. stack[^count..]];
        stack.RemoveRange(stack.Count - count, count);
        return items;
    }

    private long Unsigned(int size)
    {
        Span<byte> bytes = stackalloc byte[8];
        stream.ReadExactly(bytes[..size]);
        return BinaryPrimitives.ReadInt64LittleEndian(bytes);
    }

    private byte[] Bytes(long count)
    {
        if (count < 0 || count > Math.Min(MaxTextBytes, stream.Length - stream.Position))
        {
            throw new EndOfStreamException();
        }

        byte[] bytes = new byte[count];
        stream.ReadExactly(bytes);
        return bytes;
    }

    private string Line()
    {
        var line = new StringBuilder();
        for (long next = Unsigned(1); next != '\n'; next = Unsigned(1))
        {
            line.Append(line.Length < MaxNameLength ? (char)next : throw Damaged());
        }

        return line.ToString();
    }
}
