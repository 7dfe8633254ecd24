using System.IO.Compression;
using System.IO.Hashing;

namespace SpadFast.Formats.Bytes;

/// <summary>Compressed bytes, inflated as they are read. Reading backwards starts again from the beginning.</summary>
internal sealed class InflatedBytes : ByteSource
{
    private const int BufferBytes = 32 << 10;

    private readonly ByteSource source;
    private readonly long start, compressedBytes;
    private readonly uint? zipChecksum;
    private readonly Crc32 checksum = new();
    private Stream? stream;
    private byte[] buffer = [];
    private long bufferStart;
    private int buffered;

    /// <param name="source">The file.</param>
    /// <param name="start">Where the compressed bytes begin.</param>
    /// <param name="compressedBytes">How many there are.</param>
    /// <param name="length">How many they are said to inflate to.</param>
    /// <param name="zipChecksum">The CRC-32 of a zip entry. Null means a zlib stream, which carries its own check.</param>
    public InflatedBytes(ByteSource source, long start, long compressedBytes, long length, uint? zipChecksum = null)
        : base(source.Name, length)
    {
        source.Require(start, compressedBytes);
        if (length < 0 || length / Limits.DeflateRatio > compressedBytes)
        {
            throw Refusal.CutShort(Name);
        }

        (this.source, this.start, this.compressedBytes, this.zipChecksum) = (source, start, compressedBytes, zipChecksum);
    }

    /// <summary>The same bytes with an inflater of their own, for reading forwards at two places.</summary>
    public InflatedBytes Twin() => new(source, start, compressedBytes, Length, zipChecksum);

    /// <summary>Frees the inflater until the next read.</summary>
    public void Rest()
    {
        stream?.Dispose();
        (stream, buffer, bufferStart, buffered) = (null, [], 0, 0);
    }

    public override void Dispose()
    {
        Rest();
        base.Dispose();
    }

    protected override void ReadInside(long offset, Span<byte> bytes)
    {
        if (stream is null || offset < bufferStart)
        {
            Rest();
            var compressed = new ByteStream(source, start, compressedBytes);
            stream = zipChecksum is null
                ? new ZLibStream(compressed, CompressionMode.Decompress)
                : new DeflateStream(compressed, CompressionMode.Decompress);
            buffer = new byte[Math.Min(Length, BufferBytes)];
            checksum.Reset();
        }

        while (!bytes.IsEmpty)
        {
            while (offset >= bufferStart + buffered)
            {
                Advance(stream);
            }

            int inside = (int)(offset - bufferStart), count = Math.Min(bytes.Length, buffered - inside);
            buffer.AsSpan(inside, count).CopyTo(bytes);
            bytes = bytes[count..];
            offset += count;
        }
    }

    private void Advance(Stream inflater)
    {
        try
        {
            bufferStart += buffered;

            // Some writers of MATLAB files state a few bytes too many, which matters only if those are asked for.
            int wanted = (int)Math.Min(buffer.Length, Length - bufferStart);
            buffered = inflater.ReadAtLeast(buffer.AsSpan(0, wanted), wanted, throwOnEndOfStream: zipChecksum is not null);
            if (buffered == 0)
            {
                throw new EndOfStreamException();
            }

            if (zipChecksum is not null)
            {
                checksum.Append(buffer.AsSpan(0, buffered));
            }

            if (bufferStart + buffered == Length)
            {
                // One more read makes zlib compare its checksum.
                inflater.ReadByte();
                if (zipChecksum is not null && checksum.GetCurrentHashAsUInt32() != zipChecksum)
                {
                    throw new InvalidDataException();
                }
            }
        }
        catch (Exception error) when (error is InvalidDataException or IOException)
        {
            Rest();
            throw Refusal.Damaged(Name, "its compressed data is not whole", error);
        }
    }
}
