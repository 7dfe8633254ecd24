using System.Text;
using SpadFast.Engine;
using SpadFast.Formats.Bytes;

namespace SpadFast.Formats.Text;

/// <summary>
/// Moves through a text file of any length and encoding with one small buffer. Each code unit is one char here,
/// so that a position can be returned to; <see cref="Decode"/> makes real text of the few stretches that are not ASCII.
/// </summary>
internal sealed class TextCursor
{
    private const int BufferUnits = 16 << 10;
    private const int MostLineUnits = 1 << 28;

    private readonly ByteSource source;
    private readonly int unitBytes, markBytes;
    private readonly bool bigEndian;
    private readonly long length;
    private readonly byte[] stored;
    private readonly char[] buffer = new char[BufferUnits];
    private char[] line = new char[256];
    private long bufferStart;
    private int at, buffered;

    public TextCursor(ByteSource source)
    {
        this.source = source;
        byte[] head = source.Read(0, (int)Math.Min(source.Length, 4));
        (unitBytes, bigEndian) = TextFile.CodeUnit(head);
        markBytes = head is [0xEF, 0xBB, 0xBF, ..] ? 3 : unitBytes == 4 ? 4 : head is [0xFF, 0xFE, ..] or [0xFE, 0xFF, ..] ? 2 : 0;
        stored = new byte[BufferUnits * unitBytes];

        // A power cut leaves zeros at a file's end, and DOS a control character.
        length = (source.Length - markBytes) / unitBytes;
        for (int kept = 0; length > 0 && kept == 0; length = bufferStart + kept)
        {
            Load(Math.Max(0, length - BufferUnits));
            kept = buffer.AsSpan(0, buffered).LastIndexOfAnyExcept('\0', '\x1A') + 1;
        }

        (bufferStart, at, buffered) = (0, 0, 0);
    }

    /// <summary>The file, for messages.</summary>
    public string Name => source.Name;

    /// <summary>Code units from the start of the text.</summary>
    public long Position
    {
        get => bufferStart + at;
        set
        {
            bool inBuffer = value >= bufferStart && value <= bufferStart + buffered;
            (bufferStart, at, buffered) = inBuffer ? (bufferStart, (int)(value - bufferStart), buffered) : (value, 0, 0);
        }
    }

    /// <summary>Whether the file's start is free of the control characters that binary data is full of.</summary>
    public static bool IsText(ByteSource source)
    {
        byte[] head = source.Read(0, (int)Math.Min(source.Length, 4096));
        ReadOnlySpan<char> text = TextFile.Decode(head);
        bool hasControls = text.ContainsAnyInRange('\0', '\b') || text.ContainsAnyInRange('\x0E', '\x19');
        return !text.IsEmpty && !hasControls && !text.Contains('\uFFFF');
    }

    /// <summary>The next code unit, or -1 at the end.</summary>
    public int Peek() => at < buffered || Load(Position) ? buffer[at] : -1;

    /// <summary>Passes the code unit that <see cref="Peek"/> gave.</summary>
    public void Advance() => at++;

    /// <summary>The next line, decoded and without its end. It is valid until the next call.</summary>
    public bool ReadLine(out ReadOnlyMemory<char> text)
    {
        bool any = Peek() >= 0;
        int used = 0;
        while (Peek() is >= 0 and not '\r' and not '\n')
        {
            ReadOnlySpan<char> rest = buffer.AsSpan(at, buffered - at);
            int count = rest.IndexOfAny('\r', '\n') is int end and >= 0 ? end : rest.Length;
            if (used + count > line.Length)
            {
                Array.Resize(ref line, used < MostLineUnits ? 2 * (used + count) : throw LineTooLong());
            }

            rest[..count].CopyTo(line.AsSpan(used));
            (used, at) = (used + count, at + count);
        }

        at += Peek() == '\r' ? 1 : 0;
        at += Peek() == '\n' ? 1 : 0;
        text = Ascii.IsValid(line.AsSpan(0, used)) ? line.AsMemory(0, used) : Decode(line.AsSpan(0, used)).AsMemory();
        return any;
    }

    public string Decode(ReadOnlySpan<char> units)
    {
        string text = units.ToString();
        return (unitBytes == 1 ? TextFile.DecodeNarrow(Encoding.Latin1.GetBytes(text)) : text).Replace("\uFEFF", "");
    }

    /// <summary>The number of the line that the cursor is in. It reads the file up to there, so it is for messages only.</summary>
    public long CountLines()
    {
        (long position, long lines) = (Position, 1);
        for (Position = 0; Position < position && Peek() is int unit and >= 0; Advance())
        {
            lines += unit == '\n' ? 1 : 0;
        }

        return lines;
    }

    private InvalidInputException LineTooLong() => Refusal.TooLarge(Name, "characters in one line", MostLineUnits);

    private bool Load(long position)
    {
        int count = (int)Math.Clamp(length - position, 0, BufferUnits);
        (bufferStart, at, buffered) = (position, 0, 0);
        Span<byte> bytes = stored.AsSpan(0, count * unitBytes);
        source.Read(markBytes + (position * unitBytes), bytes);
        if (unitBytes == 1)
        {
            Encoding.Latin1.GetChars(bytes, buffer);
        }

        (int low, int high) = bigEndian ? (unitBytes - 1, unitBytes - 2) : (0, 1);
        for (int unit = 0; unitBytes > 1 && unit < count; unit++)
        {
            buffer[unit] = (char)(bytes[(unit * unitBytes) + low] | (bytes[(unit * unitBytes) + high] << 8));
        }

        buffered = count;
        return count > 0;
    }
}
