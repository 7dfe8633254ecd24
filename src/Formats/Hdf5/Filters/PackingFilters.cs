using System.Buffers.Binary;
using SpadFast.Formats.Compression;

namespace SpadFast.Formats.Hdf5;

/// <summary>HDF5's two filters that store each element in fewer bits, one after another and highest bit first.</summary>
internal static class PackingFilters
{
    private const int ScaleHeaderBytes = 21;

    /// <summary>A chunk of one value is only a header, so the bound comes from the filter's own count of elements.</summary>
    public static double MostRatio(long[] scaleOffsetSettings) =>
        scaleOffsetSettings is [_, _, long count, _, long size, ..] ? Math.Max(1, (double)count * size / ScaleHeaderBytes) + 1 : 1;

    /// <summary>Keeps only the bits that the type uses.</summary>
    public static int NBit(ReadOnlySpan<byte> source, Span<byte> target, long[] settings)
    {
        if (settings is [_, not 0, ..])
        {
            // The type uses all its bits.
            return Codecs.Copy(source, target);
        }

        if (settings is not [_, _, long count, 1, > 0 and <= 8 and long size, long order, > 0 and long bits, long offset]
            || offset + bits > 8 * size)
        {
            throw new InvalidDataException();
        }

        Codecs.Require(count * size <= target.Length && count * bits <= 8L * source.Length);
        for (int index = 0; index < count; index++)
        {
            Store(Unpack(source, index, (int)bits) << (int)offset, target.Slice(index * (int)size, (int)size), bigEndian: order == 1);
        }

        return (int)(count * size);
    }

    /// <summary>Keeps each element's distance from the chunk's least. Floats are first rounded to so many decimal places.</summary>
    public static int ScaleOffset(ReadOnlySpan<byte> source, Span<byte> target, long[] settings)
    {
        if (settings is not [_, long factor, long count, long isFloat, 1 or 2 or 4 or 8, _, long order, long hasFill, ..])
        {
            throw new InvalidDataException();
        }

        int size = (int)settings[4];
        if (isFloat == 0 && factor == 8 * size)
        {
            return Codecs.Copy(source, target);
        }

        ReadOnlySpan<byte> header = Codecs.Take(ref source, ScaleHeaderBytes);
        (int bits, ulong least) = (BinaryPrimitives.ReadInt32LittleEndian(header), BinaryPrimitives.ReadUInt64LittleEndian(header[5..]));
        Codecs.Require(bits >= 0 && bits <= 8 * size && count * size <= target.Length && count * bits <= 8L * source.Length);
        ulong fill = (ulong)settings.ElementAtOrDefault(8) | ((ulong)settings.ElementAtOrDefault(9) << 32);
        double scale = Math.Pow(10, (int)factor);
        for (int index = 0; index < count; index++)
        {
            ulong packed = Unpack(source, index, bits);
            ulong element = bits == 8 * size ? BinaryPrimitives.ReverseEndianness(packed) >> (64 - bits)
                : hasFill != 0 && packed == (1UL << bits) - 1 ? fill
                : isFloat == 0 ? packed + least
                : size == 4 ? BitConverter.SingleToUInt32Bits(((int)packed / (float)scale) + BitConverter.UInt32BitsToSingle((uint)least))
                : BitConverter.DoubleToUInt64Bits(((long)packed / scale) + BitConverter.UInt64BitsToDouble(least));
            Store(element, target.Slice(index * size, size), bigEndian: order == 1);
        }

        return (int)count * size;
    }

    private static ulong Unpack(ReadOnlySpan<byte> packed, long index, int bits)
    {
        long first = index * bits, end = first + bits;
        UInt128 gathered = 0;
        for (int at = (int)(first >> 3); at < (end + 7) >> 3; at++)
        {
            gathered = (gathered << 8) | packed[at];
        }

        return (ulong)((gathered >> (int)(-end & 7)) & ((UInt128.One << bits) - 1));
    }

    private static void Store(ulong value, Span<byte> element, bool bigEndian)
    {
        for (int part = 0; part < element.Length; part++)
        {
            element[bigEndian ? element.Length - 1 - part : part] = (byte)(value >> (8 * part));
        }
    }
}
