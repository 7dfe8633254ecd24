using System.Buffers;
using System.Buffers.Binary;

namespace SpadFast.Formats.Compression;

/// <summary>Blosc 1: a header, where each block starts, and the blocks. Each is shuffled into planes, which may be packed apart.</summary>
internal static class Blosc
{
    private const int HeaderBytes = 16, ByteShuffled = 1, Uncompressed = 2, BitShuffled = 4, Unsplit = 16;
    private const int MostPlanes = 16, LeastPlaneBytes = 128;

    public static int Decode(ReadOnlySpan<byte> source, Span<byte> target)
    {
        Codecs.Require(source.Length >= HeaderBytes);
        (int version, int flags, int size) = (source[0], source[2], source[3]);
        if (version is >= 3 and <= 5)
        {
            throw new NotSupportedException("the format of Blosc2");
        }

        (int length, int blockBytes) = (Word(source, 4), Word(source, 8));
        Codecs.Require(version is 1 or 2 && size > 0 && blockBytes > 0 && length >= 0 && length <= target.Length);
        if ((flags & Uncompressed) != 0)
        {
            source = source[HeaderBytes..];
            return Codecs.Copy(Codecs.Take(ref source, length), target);
        }

        byte[] scratch = ArrayPool<byte>.Shared.Rent(Math.Min(blockBytes, length));
        for (int index = 0, done = 0; done < length; index++)
        {
            Span<byte> block = scratch.AsSpan(0, Math.Min(blockBytes, length - done));
            bool split = (flags & Unsplit) == 0 && size <= MostPlanes && blockBytes / size >= LeastPlaneBytes && block.Length == blockBytes;
            ReadOnlySpan<byte> stored = source;
            Codecs.Take(ref stored, Word(source, HeaderBytes + (4 * index)));
            DecodeBlock(stored, block, split ? size : 1, codec: flags >> 5);
            done += (flags & ByteShuffled) != 0 ? Shuffles.JoinBytes(block, target[done..], size)
                : (flags & BitShuffled) != 0 && block.Length / size % 8 == 0 ? Shuffles.JoinBits(block, target[done..], size)
                : Codecs.Copy(block, target[done..]);
        }

        ArrayPool<byte>.Shared.Return(scratch);
        return length;
    }

    private static void DecodeBlock(ReadOnlySpan<byte> stored, Span<byte> block, int planes, int codec)
    {
        Codecs.Require(block.Length % planes == 0);
        for (int index = 0, planeBytes = block.Length / planes; index < planes; index++)
        {
            int packedBytes = Word(Codecs.Take(ref stored, 4), 0);
            ReadOnlySpan<byte> packed = Codecs.Take(ref stored, packedBytes);
            Span<byte> plane = block.Slice(index * planeBytes, planeBytes);
            int decoded = packedBytes == planeBytes ? Codecs.Copy(packed, plane) : codec switch
            {
                0 => Codecs.BloscLz(packed, plane),
                1 => Codecs.Lz4(packed, plane),
                2 => Codecs.Snappy(packed, plane),
                3 => Codecs.Inflate(packed, plane),
                4 => Codecs.Zstandard(packed, plane),
                _ => throw new NotSupportedException($"Blosc with codec {codec}"),
            };
            Codecs.Require(decoded == planeBytes);
        }
    }

    private static int Word(ReadOnlySpan<byte> bytes, int at) =>
        at + 4 <= bytes.Length ? BinaryPrimitives.ReadInt32LittleEndian(bytes[at..]) : throw new InvalidDataException();
}
