using System.Buffers.Binary;
using static System.Numerics.BitOperations;

namespace SpadFast.Formats.Hdf5;

/// <summary>The two checksums of HDF5.</summary>
internal static class Checksums
{
    /// <summary>Bob Jenkins's lookup3, which guards metadata.</summary>
    public static uint Lookup3(ReadOnlySpan<byte> bytes)
    {
        uint a = 0xDEADBEEF + (uint)bytes.Length, b = a, c = a;
        if (bytes.IsEmpty)
        {
            return c;
        }

        for (; bytes.Length > 12; bytes = bytes[12..])
        {
            (a, b, c) = (a + Word(bytes, 0), b + Word(bytes, 1), c + Word(bytes, 2));
            Mix(ref a, ref c, b, 4);
            Mix(ref b, ref a, c, 6);
            Mix(ref c, ref b, a, 8);
            Mix(ref a, ref c, b, 16);
            Mix(ref b, ref a, c, 19);
            Mix(ref c, ref b, a, 4);
        }

        Span<byte> tail = stackalloc byte[12];
        bytes.CopyTo(tail);
        (a, b, c) = (a + Word(tail, 0), b + Word(tail, 1), c + Word(tail, 2));
        c = Finish(c, b, 14);
        a = Finish(a, c, 11);
        b = Finish(b, a, 25);
        c = Finish(c, b, 16);
        a = Finish(a, c, 4);
        b = Finish(b, a, 14);
        return Finish(c, b, 24);

        static uint Word(ReadOnlySpan<byte> words, int index) => BinaryPrimitives.ReadUInt32LittleEndian(words[(4 * index)..]);
        static void Mix(ref uint x, ref uint y, uint z, int turn) => (x, y) = ((x - y) ^ RotateLeft(y, turn), y + z);
        static uint Finish(uint x, uint y, int turn) => (x ^ y) - RotateLeft(y, turn);
    }

    /// <summary>Fletcher's two running sums over big-endian pairs of bytes, which guard chunks.</summary>
    public static uint Fletcher32(ReadOnlySpan<byte> bytes)
    {
        const int FoldBytes = 1 << 20;
        ulong sum = 0, sumOfSums = 0;
        for (int start = 0; start < bytes.Length; start += FoldBytes)
        {
            ReadOnlySpan<byte> run = bytes.Slice(start, Math.Min(FoldBytes, bytes.Length - start));
            for (int at = 0; at < run.Length; at += 2)
            {
                sum += (uint)((run[at] << 8) | (at + 1 < run.Length ? run[at + 1] : 0));
                sumOfSums += sum;
            }

            (sum, sumOfSums) = (Fold(sum), Fold(sumOfSums));
        }

        return (uint)((sumOfSums << 16) | sum);

        // Ones' complement: a multiple of 65,535 stays 65,535, and only nothing is 0.
        static ulong Fold(ulong value) => value == 0 ? 0 : ((value - 1) % ushort.MaxValue) + 1;
    }
}
