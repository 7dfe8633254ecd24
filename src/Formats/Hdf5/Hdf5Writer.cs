using System.Buffers.Binary;
using System.Text;
using SpadFast.Formats.Arrays;

namespace SpadFast.Formats.Hdf5;

/// <summary>Writes as much of HDF5 as a MATLAB file needs: a few plain arrays of floats, in the format of HDF5 1.8.</summary>
internal static class Hdf5Writer
{
    private const int SuperblockBytes = 48;

    /// <summary>Writes all that comes before the elements. The caller then writes those of each array in turn, last axis fastest.</summary>
    /// <param name="file">At its start, or after a user block.</param>
    /// <param name="labelName">The name of the attribute that holds each array's label.</param>
    /// <param name="arrays">Of Float32 or Float64.</param>
    public static void WriteMetadata(Stream file, string labelName, params Entry[] arrays)
    {
        // No header's size depends on the addresses in it, so they can be measured first.
        long next = SuperblockBytes + Root(arrays, new long[arrays.Length]).Length;
        long[] addresses = new long[arrays.Length];
        for (int index = 0; index < arrays.Length; index++)
        {
            (addresses[index], next) = (next, next + Dataset(arrays[index], labelName, 0).Length);
        }

        long start = file.Position, end = start + next + arrays.Sum(array => array.Bytes);
        byte[] signature = BitConverter.GetBytes(BinaryPrimitives.ReverseEndianness(Hdf5File.Signature));
        file.Write(Sealed([.. signature, 2, 8, 8, 0, .. Longs(start, Fields.Undefined, end, SuperblockBytes)]));
        file.Write(Root(arrays, addresses));
        foreach (Entry array in arrays)
        {
            file.Write(Dataset(array, labelName, next));
            next += array.Bytes;
        }
    }

    private static byte[] Root(Entry[] arrays, long[] addresses) => Header(
    [
        .. Message(MessageType.LinkInfo, [0, 0, .. Longs(Fields.Undefined, Fields.Undefined)]),
        .. Message(MessageType.GroupInfo, [0, 0]),
        .. arrays.SelectMany((array, index) =>
            Message(MessageType.Link, [1, 0, (byte)array.Name.Length, .. Ascii(array.Name), .. Longs(addresses[index])])),
    ]);

    private static byte[] Dataset(Entry array, string labelName, long address)
    {
        const byte Contiguous = 1, NeverFilled = 0b0110;
        byte[] text = [0x10 | (int)TypeClass.String, 0, 0, 0, .. BitConverter.GetBytes(array.Label.Length)], scalar = [2, 0, 0, 0];
        byte[] sizes = [.. Short(labelName.Length + 1), .. Short(text.Length), .. Short(scalar.Length)];
        return Header(
        [
            .. Message(MessageType.Dataspace, [2, (byte)array.Shape.Length, 0, 1, .. Longs(array.Shape)]),
            .. Message(MessageType.Datatype, FloatType(array.Type.Size())),
            .. Message(MessageType.FillValue, [3, NeverFilled]),
            .. Message(MessageType.Layout, [3, Contiguous, .. Longs(address, array.Bytes)]),
            .. Message(MessageType.Attribute, [2, 0, .. sizes, .. Ascii(labelName), 0, .. text, .. scalar, .. Ascii(array.Label)]),
        ]);
    }

    private static byte[] FloatType(int size)
    {
        const byte ImpliedOne = 0x20;
        int bits = 8 * size, exponentBits = size == 4 ? 8 : 11, fractionBits = bits - 1 - exponentBits;
        int bias = (1 << (exponentBits - 1)) - 1;
        return
        [
            0x10 | (int)TypeClass.Float, ImpliedOne, (byte)(bits - 1), 0, .. BitConverter.GetBytes(size),
            .. Short(0), .. Short(bits), (byte)fractionBits, (byte)exponentBits, 0, (byte)fractionBits, .. BitConverter.GetBytes(bias),
        ];
    }

    // Version 2, with the size in two bytes.
    private static byte[] Header(byte[] messages) => Sealed([.. "OHDR"u8, 2, 1, .. Short(messages.Length), .. messages]);

    private static byte[] Message(MessageType type, byte[] body) => [(byte)type, .. Short(body.Length), 0, .. body];

    private static byte[] Sealed(byte[] block) => [.. block, .. BitConverter.GetBytes(Checksums.Lookup3(block))];

    private static byte[] Longs(params long[] values) => [.. values.SelectMany(BitConverter.GetBytes)];

    private static byte[] Short(int value) => BitConverter.GetBytes((ushort)value);

    private static byte[] Ascii(string text) => Encoding.ASCII.GetBytes(text);

    /// <summary>An array at the root of the file, with the slowest axis first.</summary>
    internal sealed record Entry(string Name, long[] Shape, ElementType Type, string Label)
    {
        public long Bytes => Shapes.Length(Shape) * Type.Size();
    }
}
