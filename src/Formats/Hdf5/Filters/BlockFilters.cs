using System.Buffers;
using System.Buffers.Binary;
using SpadFast.Formats.Compression;

namespace SpadFast.Formats.Hdf5;

/// <summary>The LZ4 and bitshuffle plug-ins. Both write the chunk's size, the size of a block, and each block after its own size.</summary>
internal static class BlockFilters
{
    private const int WithLz4 = 2;

    public static int Lz4(ReadOnlySpan<byte> source, Span<byte> target)
    {
        (int length, int blockBytes) = TakeHeader(ref source, target.Length);
        for (Span<byte> rest = target[..length]; !rest.IsEmpty;)
        {
            Span<byte> block = blockBytes > 0 ? rest[..Math.Min(blockBytes, rest.Length)] : throw new InvalidDataException();
            ReadOnlySpan<byte> stored = TakeBlock(ref source);
            Codecs.Require((stored.Length == block.Length ? Codecs.Copy(stored, block) : Codecs.Lz4(stored, block)) == block.Length);
            rest = rest[block.Length..];
        }

        return length;
    }

    /// <param name="source">The stored chunk.</param>
    /// <param name="target">Room for the result.</param>
    /// <param name="settings">Two version numbers, the bytes of an element, the elements of a block, and the compression.</param>
    public static int Bitshuffle(ReadOnlySpan<byte> source, Span<byte> target, long[] settings)
    {
        int size = settings is [_, _, > 0 and <= ushort.MaxValue and long stated, ..] ? (int)stated : throw new InvalidDataException();
        long codec = settings.ElementAtOrDefault(4), blockElements = settings.ElementAtOrDefault(3);
        int length = source.Length;
        if (codec != 0)
        {
            (length, int blockBytes) = TakeHeader(ref source, target.Length);
            blockElements = blockBytes / size;
        }

        blockElements = blockElements > 0 ? blockElements : Math.Max(128, 8192 / size / 8 * 8);
        Codecs.Require(length <= target.Length && length % size == 0 && blockElements % 8 == 0);
        byte[] planes = ArrayPool<byte>.Shared.Rent((int)Math.Min(blockElements * size, length));
        Span<byte> rest = target[..length];
        while (rest.Length >= 8 * size)
        {
            Span<byte> block = planes.AsSpan(0, (int)Math.Min(blockElements, rest.Length / size / 8 * 8) * size);
            ReadOnlySpan<byte> stored = codec == 0 ? Codecs.Take(ref source, block.Length) : TakeBlock(ref source);
            int decoded = codec == 0 ? Codecs.Copy(stored, block)
                : codec == WithLz4 ? Codecs.Lz4(stored, block)
                : Codecs.Zstandard(stored, block);
            Codecs.Require(decoded == block.Length);
            rest = rest[Shuffles.JoinBits(block, rest, size)..];
        }

        // Fewer than eight elements are left, and they are stored as they are.
        ArrayPool<byte>.Shared.Return(planes);
        Codecs.Take(ref source, rest.Length).CopyTo(rest);
        return length;
    }

    private static (int Length, int BlockBytes) TakeHeader(ref ReadOnlySpan<byte> source, int room)
    {
        ReadOnlySpan<byte> header = Codecs.Take(ref source, 12);
        (long length, int blockBytes) = (BinaryPrimitives.ReadInt64BigEndian(header), BinaryPrimitives.ReadInt32BigEndian(header[8..]));
        return length >= 0 && length <= room && blockBytes >= 0 ? ((int)length, blockBytes) : throw new InvalidDataException();
    }

    private static ReadOnlySpan<byte> TakeBlock(scoped ref ReadOnlySpan<byte> source)
    {
        int length = BinaryPrimitives.ReadInt32BigEndian(Codecs.Take(ref source, 4));
        return Codecs.Take(ref source, length);
    }
}
