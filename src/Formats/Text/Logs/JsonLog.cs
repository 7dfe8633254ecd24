using System.Globalization;
using SpadFast.Engine;
using SpadFast.Formats.Arrays;
using SpadFast.Formats.Bytes;

namespace SpadFast.Formats.Text;

/// <summary>
/// One key of a JSON log as an array. Dots in the key lead into objects, and each list on the way becomes an axis, unless a number in
/// the key picks one of its items. The items of the outermost list, or the lines of JSON Lines, are the records.
/// </summary>
internal sealed class JsonLog : LogRecords
{
    private readonly JsonScanner json;
    private readonly string key;
    private readonly bool inLines;

    // Where in the key a record's own part starts, and where the first record does in the file.
    private readonly int keyStart;
    private readonly long start;

    // Of the record that is being read.
    private readonly long[] sizes = new long[Limits.Nesting + 1];
    private int rank;
    private long valuesSeen;
    private bool ragged;

    private long[]? recordShape;

    private JsonLog(FileContents file, string key)
    {
        (json, this.key) = (new JsonScanner(file.Bytes), key);
        inLines = json.HasLines();
        (long lacking, long lackingBetween) = (0, 0);
        try
        {
            keyStart = inLines ? 0 : FindRecords();
            start = json.Position;
            for (TextPlace place = Place; keyStart >= 0 && NextRecord(); place = Place)
            {
                if (Parse([]))
                {
                    (lackingBetween, lacking) = (lackingBetween + (Count > 0 ? lacking : 0), 0);
                    AddRecord(place);
                }
                else
                {
                    lacking++;
                }
            }
        }
        catch (EndOfStreamException)
        {
            file.EndsEarly = true;
            file.Notes.Add($"{file.Path}: the log was not closed, and ends after {Count} whole frames. Those are used.");
        }

        if (lackingBetween > 0)
        {
            file.Notes.Add($"{file.Path}: {lackingBetween} records among the frames have no {Refusal.Quote(key)}, and are left out. "
                + "If frames were lost there, give photon_times and guide_times.");
        }
    }

    protected override TextPlace Place
    {
        get => new(json.Position, 0);
        set => json.Position = value.Position;
    }

    /// <summary>Whether the text starts as JSON does, and not as a heading such as [Settings].</summary>
    public static bool Recognises(ByteSource bytes)
    {
        var json = new JsonScanner(bytes);
        int opener = json.Peek();
        json.Position += opener < 0 ? 0 : 1;
        return opener == '{' || (opener == '[' && !StartsWord(json.Peek()));

        // A list may start with NaN or null.
        static bool StartsWord(int next) => next >= 0 && char.IsLetter((char)next) && next is not ('N' or 'n');
    }

    /// <param name="file">Gets the array.</param>
    /// <param name="key">What followed the colon. It may be left out where only one key has so many axes.</param>
    /// <param name="leastAxes">See the key.</param>
    public static void List(FileContents file, string? key, int leastAxes)
    {
        var log = new JsonLog(file, key?.Trim() ?? OnlyFittingKey(file, leastAxes));
        log.AddTo(file, log.key, log.recordShape ?? throw Refusal.Of(
            file.Path,
            $"no whole record has numbers under {Refusal.Quote(log.key)}. The file holds {JsonKeys.Describe(JsonKeys.Of(file.Bytes))}."));
    }

    /// <summary>A number, with or without quotes. A date becomes seconds since 1970.</summary>
    public static bool TryParse(ReadOnlySpan<char> text, out double value)
    {
        if (NumberText.TryParseDigits(text, out value)
            || double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value))
        {
            return true;
        }

        value = ClockTime.Parse(text) is { Day: not null } time ? (double)time.EpochSeconds : double.NaN;
        return !double.IsNaN(value) || NumberText.IsMissing(text);
    }

    protected override void ReadRecord(Span<double> values)
    {
        try
        {
            while (NextRecord())
            {
                if (Parse(values))
                {
                    return;
                }
            }
        }
        catch (EndOfStreamException)
        {
            // The file has shrunk since it was opened, as below.
        }

        throw json.Refuse("the log ends, though it was longer when it was opened.");
    }

    private static string OnlyFittingKey(FileContents file, int leastAxes)
    {
        List<Variable> keys = JsonKeys.Of(file.Bytes);
        List<Variable> fitting = keys.FindAll(key => key.Kind == JsonKeys.NumberKind && key.Shape.Count(size => size > 1) >= leastAxes);
        string example = fitting.MaxBy(key => Shapes.Length(key.Shape)) is { } largest
            ? $" Name one, as in {Path.GetFileName(file.Path)}:{largest.Name}"
            : "";
        return fitting is [Variable only] ? only.Name : throw Refusal.Of(file.Path, $"the log holds {JsonKeys.Describe(keys)}.{example}");
    }

    /// <summary>Follows the key into the outermost list. Returns how much of the key that took, or -1 if there is no list.</summary>
    private int FindRecords()
    {
        int at = 0;
        for (int depth = 0; json.Peek() is '{' or '['; depth++)
        {
            char closer = json.Peek() == '[' ? ']' : '}';
            json.Enter(depth);
            if (closer == ']' && !PicksItem(at))
            {
                return at;
            }

            int next = -1;
            for (long item = 0; next < 0 && json.NextItem(closer, item == 0); item++)
            {
                next = After(at, closer == '}' ? json.ReadKey() : $"{item}");
                if (next < 0)
                {
                    json.Skip(depth + 1);
                }
            }

            at = next;
            if (at < 0)
            {
                break;
            }
        }

        return -1;
    }

    private bool NextRecord() => inLines ? json.NextAtTop() : json.NextItem(']', first: json.Position == start);

    private bool PicksItem(int at)
    {
        ReadOnlySpan<char> rest = key.AsSpan(at);
        return NumberText.TryParseDigits(rest.IndexOf('.') is int dot and >= 0 ? rest[..dot] : rest, out _);
    }

    /// <summary>Where the key goes on after a name, or -1 if that name does not come next in it.</summary>
    private int After(int at, ReadOnlySpan<char> name) => name.IsEmpty || !key.AsSpan(at).StartsWith(name) ? -1
        : at + name.Length == key.Length ? key.Length
        : key[at + name.Length] == '.' ? at + name.Length + 1
        : -1;

    /// <summary>Reads a record. False if it has no numbers under the key.</summary>
    private bool Parse(Span<double> values)
    {
        (rank, valuesSeen, ragged) = (-1, 0, false);
        Array.Fill(sizes, -1);
        Walk(keyStart, axis: 0, depth: 0, values);
        if (valuesSeen == 0)
        {
            return false;
        }

        if (ragged)
        {
            throw json.Refuse($"the lists under {Refusal.Quote(key)} differ in length or depth, so they make no array.");
        }

        recordShape ??= sizes[..rank];
        return sizes.AsSpan(0, rank).SequenceEqual(recordShape) ? true : throw Unlike(sizes[..rank]);
    }

    private InvalidInputException Unlike(long[] shape) => json.Refuse(
        $"{Refusal.Quote(key)} is {Shapes.Format(shape)}, but in the first record it is {Shapes.Format(recordShape!)}. All must be alike.");

    private void Walk(int at, int axis, int depth, Span<double> values)
    {
        int opener = json.Peek();
        if (opener == '[' && !PicksItem(at))
        {
            json.Enter(depth);
            long size = 0;
            for (; json.NextItem(']', size == 0); size++)
            {
                Walk(at, axis + 1, depth + 1, values);
            }

            ragged |= size == 0 || (sizes[axis] >= 0 && sizes[axis] != size);
            sizes[axis] = size;
        }
        else if (opener is '[' or '{')
        {
            ragged |= !WalkIntoMember(at, axis, depth, values);
        }
        else
        {
            ReadValue(isWanted: at == key.Length, axis, values);
        }
    }

    private bool WalkIntoMember(int at, int axis, int depth, Span<double> values)
    {
        (char closer, bool found) = (json.Peek() == '[' ? ']' : '}', false);
        json.Enter(depth);
        for (long item = 0; json.NextItem(closer, item == 0); item++)
        {
            int next = After(at, closer == '}' ? json.ReadKey() : $"{item}");
            if (next < 0)
            {
                json.Skip(depth + 1);
                continue;
            }

            found = found ? throw json.Refuse($"a record has {Refusal.Quote(key)} twice. Keep one.") : true;
            Walk(next, axis, depth + 1, values);
        }

        return found;
    }

    private void ReadValue(bool isWanted, int axis, Span<double> values)
    {
        ReadOnlySpan<char> text = json.ReadScalar();
        if (!isWanted || (axis == 0 && text is "null" or "None"))
        {
            ragged = true;
            return;
        }

        if (!TryParse(text, out double value))
        {
            throw json.Refuse($"{Refusal.Quote(key)} holds {Refusal.Quote(text.ToString())}, which is not a number.");
        }

        (ragged, rank) = (ragged || (rank >= 0 && rank != axis), axis);
        if (valuesSeen < values.Length)
        {
            values[(int)valuesSeen] = value;
        }

        valuesSeen++;
    }
}
