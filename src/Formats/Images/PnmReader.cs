using SpadFast.Formats.Arrays;

namespace SpadFast.Formats.Images;

/// <summary>Binary PGM and PPM of 8 or 16 bits, which machine-vision cameras write.</summary>
internal static class PnmReader
{
    public static void List(FileContents file)
    {
        byte[] head = file.Bytes.Read(0, (int)Math.Min(file.Bytes.Length, 1 << 16));
        long[] numbers = new long[3];
        int at = 2;
        for (int index = 0; index < numbers.Length; index++)
        {
            for (bool comment = false; at < head.Length && (comment || head[at] is <= (byte)' ' or (byte)'#'); at++)
            {
                comment = head[at] != '\n' && (comment || head[at] == '#');
            }

            for (; at < head.Length && char.IsAsciiDigit((char)head[at]) && numbers[index] < int.MaxValue; at++)
            {
                numbers[index] = (10 * numbers[index]) + head[at] - '0';
            }
        }

        if (numbers is not [> 0 and long width, > 0 and long height, > 0 and <= ushort.MaxValue and long white])
        {
            throw Refusal.Damaged(file.Path, "the header gives no width, height and highest value");
        }

        bool colour = head[1] == '6';
        ElementType type = white > byte.MaxValue ? ElementType.UInt16 : ElementType.UInt8;
        var pixels = new FlatArray(file.Path, file.Bytes, at + 1, colour ? [height, width, 3] : [height, width], type, bigEndian: true);
        file.Add(Variable.Of("", pixels) with { PictureAxes = colour ? "yxc" : "yx" });
    }
}
