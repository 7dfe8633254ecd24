namespace SpadFast.Formats.Compression;

/// <summary>Undoes the sorting of elements into planes, by which numbers compress better. Bytes left over stay as they are.</summary>
internal static class Shuffles
{
    /// <summary>From every element's first byte, then every second byte, and so on. Returns the length.</summary>
    public static int JoinBytes(ReadOnlySpan<byte> planes, Span<byte> elements, int size)
    {
        Codecs.Require(planes.Length <= elements.Length);
        int count = planes.Length / size;
        for (int part = 0; part < size && count > 0; part++)
        {
            ReadOnlySpan<byte> plane = planes.Slice(part * count, count);
            for (int index = 0, at = part; index < plane.Length; index++, at += size)
            {
                elements[at] = plane[index];
            }
        }

        planes[(count * size)..].CopyTo(elements[(count * size)..]);
        return planes.Length;
    }

    /// <summary>From every element's lowest bit, then every second bit, and so on, for 8 n elements. Returns the length.</summary>
    public static int JoinBits(ReadOnlySpan<byte> planes, Span<byte> elements, int size)
    {
        int planeBytes = planes.Length / size / 8, length = 8 * planeBytes * size;
        for (int part = 0; part < size; part++)
        {
            for (int group = 0; group < planeBytes; group++)
            {
                // A square of 8 planes by 8 elements, mirrored in its diagonal by swapping corners of 1, 2 and 4 bits a side.
                ulong square = 0;
                for (int bit = 0; bit < 8; bit++)
                {
                    square |= (ulong)planes[(((8 * part) + bit) * planeBytes) + group] << (8 * bit);
                }

                square = Swap(Swap(Swap(square, 0x00AA00AA00AA00AA, 7), 0x0000CCCC0000CCCC, 14), 0x00000000F0F0F0F0, 28);
                for (int element = 0; element < 8; element++)
                {
                    elements[(((8 * group) + element) * size) + part] = (byte)(square >> (8 * element));
                }
            }
        }

        planes[length..].CopyTo(elements[length..]);
        return planes.Length;
    }

    private static ulong Swap(ulong bits, ulong mask, int distance)
    {
        ulong differing = (bits ^ (bits >> distance)) & mask;
        return bits ^ differing ^ (differing << distance);
    }
}
