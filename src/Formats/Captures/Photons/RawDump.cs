using SpadFast.Formats.Arrays;
using SpadFast.Formats.Bytes;
using SpadFast.Formats.Files;

namespace SpadFast.Formats.Captures;

/// <summary>A file of bare values, which dtype, skip_bytes, axes, rows, columns and bins describe.</summary>
internal static class RawDump
{
    private const int MostComparedValues = 1 << 18;

    /// <summary>Frames of up to this many times, or this fraction of, the stated size are tried in its place.</summary>
    private const int MostSizeError = 16;

    /// <summary>The file as one array, with an axis for each letter of axes.</summary>
    public static DataFile Open(string path, CaptureSettings settings) =>
        DataFile.Open(FileBytes.Open(path), "raw dump", file => List(file, settings));

    /// <summary>A type as NumPy spells it: uint16, u2, &lt;u2 or &gt;u2. Null if it is none.</summary>
    public static (ElementType Type, bool BigEndian)? ParseType(string text)
    {
        string name = text.Replace("numpy.", "").Replace("np.", ""), bare = name.TrimStart('<', '>', '=', '|');
        ElementType? type = bare switch
        {
            ['u' or 'i' or 'f' or 'b', >= '1' and <= '8'] => ElementTypes.Of(bare[0], bare[1] - '0'),
            "single" => ElementType.Float32,
            "double" => ElementType.Float64,
            _ => Enum.GetValues<ElementType>().Cast<ElementType?>()
                .FirstOrDefault(known => known!.Value.Name().Equals(bare, StringComparison.OrdinalIgnoreCase)),
        };
        return type is null ? null : (type.Value, name.StartsWith('>'));
    }

    private static void List(FileContents file, CaptureSettings settings)
    {
        ByteSource bytes = file.Bytes;
        if (settings.SkipBytes is null)
        {
            RequireNoFormat(bytes);
        }

        (ElementType type, bool bigEndian) = ParseType(settings.DataType!)!.Value;
        string letters = BracketedAxes.WithoutBrackets(settings.Axes ?? throw Refusal.Of(
            file.Path,
            "a raw dump does not say its shape. Give axes: fyxb for histograms, or fyx for binary frames, with the fastest last."));
        int skip = settings.SkipBytes ?? 0;
        long values = (bytes.Length - skip) / type.Size();
        if (values <= 0)
        {
            throw Refusal.Of(file.Path, $"the file has {bytes.Length:N0} bytes, so no value follows skip_bytes ({skip:N0}).");
        }

        long[] shape = BracketedAxes.SizesOf(letters, values, file.Path, settings, mayEndEarly: true);
        var all = new FlatArray(file.Path, bytes, skip, [values], type, bigEndian);
        long spareBytes = bytes.Length - skip - (Shapes.Length(shape) * type.Size()), frameValues = Shapes.Length(shape.AsSpan(1));
        if (spareBytes > 0)
        {
            string found = $"{spareBytes:N0} bytes are left over after {shape[0]} frames of {frameValues * type.Size():N0} bytes";
            if (letters[0] != 'f' || OtherSizeFitsBetter(all, frameValues))
            {
                throw Refusal.Of(file.Path, $"{found}. Check dtype, skip_bytes, rows, columns and bins. Each frame must hold values only.");
            }

            file.EndsEarly = true;

            // A header that is taken for values moves every range, and nothing in the values shows it.
            file.Notes.Add(settings.SkipBytes is not null
                ? $"{file.Path}: {found}, as if the recording was stopped. The whole frames are used."
                : throw Refusal.Of(file.Path, $"{found}. If they are a header, give skip_bytes {spareBytes}. "
                    + "If the recording was stopped in a frame, give skip_bytes 0. Otherwise check dtype, rows, columns and bins."));
        }

        file.Add(Variable.Of("", new FlatArray(file.Path, bytes, skip, shape, type, bigEndian)));
    }

    private static void RequireNoFormat(ByteSource bytes)
    {
        KnownFormats.Refuse(bytes);
        if (FileKinds.Of(bytes.Name) != FileKind.RawDump && (DataFile.Recognises(bytes) || FileKinds.Of(bytes.Name) == FileKind.Log))
        {
            throw Refusal.Of(bytes.Name, "dtype is for raw dumps, but this file has a format of its own. Leave dtype out.");
        }
    }

    // A frame looks most like the next. So if a size that divides the file repeats better than the stated one, the keys are wrong.
    private static bool OtherSizeFitsBetter(NumericArray all, long frameValues)
    {
        if (all.Length < 2 * frameValues)
        {
            return true;
        }

        double stated = Likeness(all, frameValues);
        long mostFrames = Math.Min(all.Length, all.Length / frameValues * MostSizeError);
        for (long frames = Math.Max(2, all.Length / frameValues / MostSizeError); frames <= mostFrames; frames++)
        {
            if (all.Length % frames == 0 && Likeness(all, all.Length / frames) > stated)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The correlation of the first values with those that lie a distance further.</summary>
    private static double Likeness(NumericArray all, long distance)
    {
        long count = Math.Min(MostComparedValues, all.Length - distance);
        (float[] first, float[] later) = (new float[count], new float[count]);
        all.Read<float>([0], [count], [1], first);
        all.Read<float>([distance], [count], [1], later);
        double firstMean = first.Average(), laterMean = later.Average();
        double both = 0, firstPower = 0, laterPower = 0;
        for (int index = 0; index < count; index++)
        {
            (double one, double other) = (first[index] - firstMean, later[index] - laterMean);
            (both, firstPower, laterPower) = (both + (one * other), firstPower + (one * one), laterPower + (other * other));
        }

        return both / Math.Sqrt(firstPower * laterPower);
    }
}
