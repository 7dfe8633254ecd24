using System.IO.Compression;
using K4os.Compression.LZ4;
using ZstdSharp;

namespace SpadFast.Formats.Compression;

/// <summary>
/// Each decoder fills the start of its target and returns how many bytes that took.
/// It throws <see cref="InvalidDataException"/> if the source is not valid or gives more than fits.
/// </summary>
internal static class Codecs
{
    public static void Require(bool valid)
    {
        if (!valid)
        {
            throw new InvalidDataException();
        }
    }

    /// <summary>Cuts so many bytes off the front.</summary>
    public static ReadOnlySpan<byte> Take(scoped ref ReadOnlySpan<byte> source, int count)
    {
        Require(count >= 0 && count <= source.Length);
        ReadOnlySpan<byte> taken = source[..count];
        source = source[count..];
        return taken;
    }

    public static int Copy(ReadOnlySpan<byte> source, Span<byte> target) =>
        source.TryCopyTo(target) ? source.Length : throw new InvalidDataException();

    /// <summary>A zlib stream, whose checksum is compared.</summary>
    public static unsafe int Inflate(ReadOnlySpan<byte> source, Span<byte> target)
    {
        Require(!source.IsEmpty);
        fixed (byte* start = source)
        {
            try
            {
                using var inflater = new ZLibStream(new UnmanagedMemoryStream(start, source.Length), CompressionMode.Decompress);
                int length = inflater.ReadAtLeast(target, target.Length, throwOnEndOfStream: false);
                return inflater.ReadByte() < 0 ? length : throw new InvalidDataException();
            }
            catch (IOException error)
            {
                throw new InvalidDataException(error.Message, error);
            }
        }
    }

    /// <summary>One block, with no frame around it.</summary>
    public static int Lz4(ReadOnlySpan<byte> source, Span<byte> target) =>
        LZ4Codec.Decode(source, target) is int length and >= 0 ? length : throw new InvalidDataException();

    public static int Zstandard(ReadOnlySpan<byte> source, Span<byte> target) => ZstandardState.Decode(source, target);

    public static int Snappy(ReadOnlySpan<byte> source, Span<byte> target)
    {
        Require(!source.IsEmpty && Snappier.Snappy.GetUncompressedLength(source) is int length && length >= 0 && length <= target.Length);
        return Snappier.Snappy.Decompress(source, target);
    }

    /// <summary>h5py's compression="lzf".</summary>
    public static int Lzf(ReadOnlySpan<byte> source, Span<byte> target) => LiteralsAndCopies(source, target, blosc: false);

    /// <summary>Blosc's own codec: LZF with longer and farther copies.</summary>
    public static int BloscLz(ReadOnlySpan<byte> source, Span<byte> target) => LiteralsAndCopies(source, target, blosc: true);

    // The top three bits of a control byte are 0 for a run of literal bytes, or else the length of a copy from earlier output.
    private static int LiteralsAndCopies(ReadOnlySpan<byte> source, Span<byte> target, bool blosc)
    {
        const int LongCopy = 7, FarCopy = 8191;
        int written = 0;
        while (!source.IsEmpty)
        {
            int control = Take(ref source, 1)[0] & (blosc && written == 0 ? 31 : 255), length = control >> 5;
            if (length == 0)
            {
                written += Copy(Take(ref source, control + 1), target[written..]);
                continue;
            }

            for (bool more = length == LongCopy; more && length <= target.Length;)
            {
                int extra = Take(ref source, 1)[0];
                (length, more) = (length + extra, blosc && extra == byte.MaxValue);
            }

            int back = ((control & 31) << 8) + Take(ref source, 1)[0];
            back += blosc && back == FarCopy && Take(ref source, 2) is var far ? (far[0] << 8) + far[1] : 0;
            (length, back) = (length + 2, back + 1);
            Require(back <= written && length <= target.Length - written);

            // A copy may overlap what it writes, and then repeats. Each pass doubles what can be copied at once.
            for (int from = written - back, end = written + length; written < end;)
            {
                written += Copy(target.Slice(from, Math.Min(written - from, end - written)), target[written..]);
            }
        }

        return written;
    }

    /// <summary>Apart, so that the library is loaded only for its own files.</summary>
    private static class ZstandardState
    {
        [ThreadStatic]
        private static Decompressor? decompressor;

        public static int Decode(ReadOnlySpan<byte> source, Span<byte> target)
        {
            try
            {
                return (decompressor ??= new Decompressor()).Unwrap(source, target);
            }
            catch (ZstdException error)
            {
                throw new InvalidDataException(error.Message, error);
            }
        }
    }
}
