using System.Buffers;

namespace SpadFast.Formats.Bytes;

/// <summary>Fills one block. The span's earlier content is undefined.</summary>
internal delegate void BlockDecoder(long block, Span<byte> bytes);

/// <summary>Blocks of one size, such as pictures, each decoded when it is first read. The latest is kept.</summary>
internal sealed class DecodedBytes(string name, int blockBytes, long blockCount, BlockDecoder decode)
    : ByteSource(name, blockBytes * blockCount)
{
    private byte[]? decoded;
    private long decodedBlock = -1;

    public override void Dispose()
    {
        if (decoded is not null)
        {
            ArrayPool<byte>.Shared.Return(decoded);
            (decoded, decodedBlock) = (null, -1);
        }

        base.Dispose();
    }

    protected override void ReadInside(long offset, Span<byte> bytes)
    {
        decoded ??= ArrayPool<byte>.Shared.Rent(blockBytes);
        while (!bytes.IsEmpty)
        {
            (long block, long inside) = Math.DivRem(offset, blockBytes);
            if (block != decodedBlock)
            {
                decodedBlock = -1;
                decode(block, decoded.AsSpan(0, blockBytes));
                decodedBlock = block;
            }

            int count = (int)Math.Min(bytes.Length, blockBytes - inside);
            decoded.AsSpan((int)inside, count).CopyTo(bytes);
            bytes = bytes[count..];
            offset += count;
        }
    }
}
