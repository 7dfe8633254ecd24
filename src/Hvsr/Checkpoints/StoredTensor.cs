using System.Buffers.Binary;

namespace SpadFast.Hvsr.Checkpoints;

/// <summary>One block of raw little-endian elements in a checkpoint. Several tensors may view it.</summary>
internal sealed record Storage(string Key, string Type, long Length)
{
    public int ElementBytes => Type switch
    {
        "ByteStorage" or "CharStorage" or "BoolStorage" => 1,
        "HalfStorage" or "BFloat16Storage" or "ShortStorage" => 2,
        "FloatStorage" or "IntStorage" => 4,
        "DoubleStorage" or "LongStorage" or "ComplexFloatStorage" => 8,
        "ComplexDoubleStorage" => 16,
        _ => throw new InvalidDataException($"it holds a storage of the unknown type {Type}"),
    };

    public long Bytes => checked(Length * ElementBytes);

    /// <summary>Reads ("storage", type, key, device, length, ...). The device does not matter.</summary>
    public static Storage From(PersistentId id) =>
        id.Value is object?[] and ["storage", PickledName type, string key, _, long length and >= 0, ..]
        ? new Storage(key, type.Name, length)
        : throw new InvalidDataException("it refers to something other than a tensor's storage");
}

/// <summary>A view of a storage. Offset and strides count elements.</summary>
internal sealed record StoredTensor(Storage Storage, long Offset, long[] Shape, long[] Strides)
{
    /// <summary>The tensor that a pickled value describes, or null if it is something else.</summary>
    public static StoredTensor? From(object? value)
    {
        if (value is PickledCall { Callee: PickledName("torch._utils", "_rebuild_parameter"), Arguments: [var data, ..] })
        {
            value = data;
        }

        if (value is not PickledCall { Callee: PickledName("torch._utils", "_rebuild_tensor_v2" or "_rebuild_tensor") } call)
        {
            return null;
        }

        return call.Arguments is [PersistentId id, long offset and >= 0, object?[] shape, object?[] strides, ..]
            && shape.Length == strides.Length && shape.Length <= 64 && shape.Concat(strides).All(item => item is long and >= 0)
            ? new StoredTensor(Storage.From(id), offset, [.. shape.Cast<long>()], [.. strides.Cast<long>()])
            : throw new InvalidDataException("it describes a tensor wrongly");
    }

    /// <summary>Elements of the storage from the tensor's first to its last.</summary>
    public long Extent => Shape.Contains(0) ? 0 : checked(1 + Shape.Zip(Strides, (size, stride) => checked((size - 1) * stride)).Sum());

    /// <summary>The values in row-major order, from the <see cref="Extent"/> elements that start at <see cref="Offset"/>.</summary>
    public float[] Decode(ReadOnlySpan<byte> elements)
    {
        float[] values = new float[Shape.Aggregate(1L, (count, size) => checked(count * size))];
        Func<ReadOnlySpan<byte>, float> decode = Storage.Type switch
        {
            "FloatStorage" => BinaryPrimitives.ReadSingleLittleEndian,
            "DoubleStorage" => bytes => (float)BinaryPrimitives.ReadDoubleLittleEndian(bytes),
            "HalfStorage" => bytes => (float)BinaryPrimitives.ReadHalfLittleEndian(bytes),
            "BFloat16Storage" => bytes => BitConverter.Int32BitsToSingle(BinaryPrimitives.ReadUInt16LittleEndian(bytes) << 16),
            _ => throw new InvalidDataException($"it is stored in a {Storage.Type}, not as floating point"),
        };

        long[] position = new long[Shape.Length];
        long element = 0;
        int elementBytes = Storage.ElementBytes;
        for (int index = 0; index < values.Length; index++)
        {
            values[index] = decode(elements[(int)(element * elementBytes)..]);
            for (int axis = Shape.Length - 1; axis >= 0; axis--)
            {
                element += Strides[axis];
                if (++position[axis] < Shape[axis])
                {
                    break;
                }

                element -= Strides[axis] * Shape[axis];
                position[axis] = 0;
            }
        }

        return values;
    }
}
