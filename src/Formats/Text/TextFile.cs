using System.Text;
using System.Text.Unicode;
using SpadFast.Formats.Bytes;

namespace SpadFast.Formats.Text;

/// <summary>Decodes text as editors and spreadsheets save it.</summary>
internal static class TextFile
{
    public static string Read(string path, int mostBytes)
    {
        using var file = FileBytes.Open(path);
        if (file.Length > mostBytes)
        {
            throw Refusal.TooLarge(path, "bytes for such a text file", mostBytes);
        }

        return Decode(file.Read(0, (int)file.Length));
    }

    /// <summary>UTF-8, UTF-16 or UTF-32, and otherwise the western Windows code page. Every line then ends with \n.</summary>
    public static string Decode(byte[] bytes)
    {
        string text = CodeUnit(bytes) switch
        {
            (4, bool bigEndian) => new UTF32Encoding(bigEndian, byteOrderMark: false).GetString(bytes),
            (2, bool bigEndian) => (bigEndian ? Encoding.BigEndianUnicode : Encoding.Unicode).GetString(bytes),
            _ => DecodeNarrow(bytes),
        };
        return text.Replace("\uFEFF", "").TrimEnd('\0', '\x1A').Replace("\r\n", "\n").Replace('\r', '\n');
    }

    /// <summary>How a text that starts with these bytes stores a digit.</summary>
    public static (int Bytes, bool BigEndian) CodeUnit(ReadOnlySpan<byte> head) => head switch
    {
        [0xFF, 0xFE, 0, 0, ..] => (4, false),
        [0, 0, 0xFE, 0xFF, ..] => (4, true),
        [0xFF, 0xFE, ..] or [not 0, 0, ..] => (2, false),
        [0xFE, 0xFF, ..] or [0, not 0, ..] => (2, true),
        _ => (1, false),
    };

    public static string DecodeNarrow(ReadOnlySpan<byte> bytes) =>
        (Utf8.IsValid(bytes) ? Encoding.UTF8 : WindowsWestern()).GetString(bytes);

    private static Encoding WindowsWestern() => CodePagesEncodingProvider.Instance.GetEncoding(1252) ?? Encoding.Latin1;
}
