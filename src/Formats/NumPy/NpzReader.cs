using System.Text;
using SpadFast.Formats.Arrays;
using SpadFast.Formats.Bytes;

namespace SpadFast.Formats.NumPy;

/// <summary>NumPy's .npz, a zip archive of .npy files.</summary>
/// <remarks>ZipArchive neither tells where a stored entry lies nor checks a compressed one.</remarks>
internal static class NpzReader
{
    private const int EndRecordBytes = 22, EntryBytes = 46, Stored = 0, Deflated = 8;
    private const long SeeZip64 = uint.MaxValue;

    public static void List(FileContents file)
    {
        ByteSource bytes = file.Bytes;
        List<string> names = [];
        for (long at = DirectoryStart(bytes); Field(bytes, at, 4) == 0x02014B50;)
        {
            int nameBytes = (int)Field(bytes, at + 28, 2), extraBytes = (int)Field(bytes, at + 30, 2);
            string name = Encoding.UTF8.GetString(bytes.Read(at + EntryBytes, nameBytes));
            names.Add(name);
            if (name.EndsWith(".npy", StringComparison.Ordinal) && !name.StartsWith("__MACOSX/", StringComparison.Ordinal))
            {
                ByteSource entry = file.Own(OpenEntry(bytes, at, at + EntryBytes + nameBytes, extraBytes));
                file.Add(NpyReader.Read(file, entry, name[..^4]));
                (entry as InflatedBytes)?.Rest();
            }

            at += EntryBytes + nameBytes + extraBytes + Field(bytes, at + 32, 2);
        }

        if (file.Variables.Count == 0 && names.Count > 0)
        {
            (string kind, string advice) =
                names.Contains("xl/workbook.xml") ? ("an Excel workbook", "Save it as CSV.")
                : names.Exists(name => name.EndsWith("/data.pkl", StringComparison.Ordinal))
                    ? ("a PyTorch file", "Load it in Python and save the array with numpy.save.")
                : ($"a zip archive of {Refusal.Some(names, 3)}", "Unpack it first.");
            throw Refusal.NotRead(file.Path, $"this file is {kind}", advice);
        }
    }

    private static long Field(ByteSource bytes, long offset, int size) => (long)bytes.ReadUnsigned(offset, size, bigEndian: false);

    private static long DirectoryStart(ByteSource bytes)
    {
        long tail = Math.Max(0, bytes.Length - EndRecordBytes - ushort.MaxValue);
        int found = bytes.Read(tail, (int)(bytes.Length - tail)).AsSpan().LastIndexOf("PK\x05\x06"u8);
        long end = found >= 0 ? tail + found : throw Refusal.CutShort(bytes.Name);
        bool zip64 = end >= 20 && Field(bytes, end - 20, 4) == 0x07064B50;
        return zip64 ? Field(bytes, Field(bytes, end - 12, 8) + 48, 8) : Field(bytes, end + 16, 4);
    }

    private static ByteSource OpenEntry(ByteSource bytes, long entry, long extra, int extraBytes)
    {
        // Length, compressed length and place, each of which may have moved to the zip64 extra field.
        long[] sizes = [Field(bytes, entry + 24, 4), Field(bytes, entry + 20, 4), Field(bytes, entry + 42, 4)];
        for (long at = extra; at + 4 <= extra + extraBytes; at += 4 + Field(bytes, at + 2, 2))
        {
            for (int index = 0, moved = 0; index < sizes.Length && Field(bytes, at, 2) == 1; index++)
            {
                sizes[index] = sizes[index] == SeeZip64 ? Field(bytes, at + 4 + (8 * moved++), 8) : sizes[index];
            }
        }

        bytes.Require(sizes[2], 30);
        long start = sizes[2] + 30 + Field(bytes, sizes[2] + 26, 2) + Field(bytes, sizes[2] + 28, 2);
        bool encrypted = (Field(bytes, entry + 8, 2) & 1) != 0;
        return (encrypted ? -1 : Field(bytes, entry + 10, 2)) switch
        {
            Stored => new SlicedBytes(bytes, start, sizes[0]),
            Deflated => new InflatedBytes(bytes, start, sizes[1], sizes[0], (uint)Field(bytes, entry + 16, 4)),
            _ => throw Refusal.Of(bytes.Name, "the archive is encrypted, or compressed in a way that NumPy does not write. Unzip it."),
        };
    }
}
