namespace SpadFast.Formats.Arrays;

/// <summary>One thing in a file: numbers, cells, or something that only has a description.</summary>
/// <param name="Name">What follows the colon in file:variable. Empty in a file that holds one array.</param>
/// <param name="Shape">As its author sees it.</param>
/// <param name="Kind">An element type, "cell", or what else it is: "text", "sparse", "complex" and so on.</param>
internal sealed record Variable(string Name, long[] Shape, string Kind)
{
    public NumericArray? Numbers { get; init; }

    /// <summary>Reads a cell array whose cells each hold a list of numbers.</summary>
    public Func<CellLists>? ReadCells { get; init; }

    /// <summary>What each axis is, where the format says so: f page, y, x, c colour.</summary>
    public string? PictureAxes { get; init; }

    /// <summary>Whether MATLAB's habits apply: the frame axis last, and no trailing axes of size 1.</summary>
    public bool FromMatlab { get; init; }

    /// <summary>The element type that its author chose. The numbers may be stored in a narrower one.</summary>
    public ElementType Type { get; init; } = ElementType.Float64;

    /// <summary>For a picture whose numbers index a palette: the grey of each entry.</summary>
    public float[]? GreyLevels { get; init; }

    /// <summary>For such a picture: [entry, red green blue], from 0 to 255.</summary>
    public float[]? Palette { get; init; }

    /// <summary>The shape that the header promised, if the file holds less: an acquisition stopped, or went on in another file.</summary>
    public long[]? StatedShape { get; init; }

    /// <summary>Whether the file ends early. Only callers that say so to the user get what it does hold.</summary>
    public bool IsCutShort { get; init; }

    /// <summary>A warning for whoever uses these numbers, as whole sentences that begin with the file.</summary>
    public string? Note { get; init; }

    /// <summary>Whether it is sparse or lies in other files. It is then chosen unasked only if nothing else fits.</summary>
    public bool IsSecondChoice { get; init; }

    /// <summary>Why there are no numbers and what to do, where the kind does not say it.</summary>
    public string? Problem { get; init; }

    public static Variable Of(string name, NumericArray numbers) =>
        new(name, numbers.Shape, numbers.Type.Name()) { Numbers = numbers, Type = numbers.Type };

    /// <summary>Marks this as what a stopped acquisition did write: only some of the steps along the slowest axis.</summary>
    public Variable StoppedEarly(string file, long[] statedShape, long written, long promised) => this with
    {
        StatedShape = statedShape,
        IsCutShort = true,
        Note = $"{file}: the header promises {promised} frames, but the file ends after {written}. Those are used.",
    };

    public string Describe() => $"{Name} ({Shapes.Format(Shape)} {Kind})".TrimStart();
}

/// <summary>The lists of a cell array, with the first axis fastest. Cell i is Values[Starts[i]..Starts[i + 1]].</summary>
internal sealed record CellLists(List<int> Starts, List<double> Values)
{
    /// <summary>What the first cell that is no list of numbers holds. The lists end before it.</summary>
    public string? Misfit { get; set; }
}
