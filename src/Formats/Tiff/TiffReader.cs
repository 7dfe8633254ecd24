using SpadFast.Formats.Arrays;
using SpadFast.Formats.Bytes;

namespace SpadFast.Formats.Tiff;

/// <summary>
/// A TIFF or BigTIFF file as one array, decoded a page at a time. It is our own because LibTiff.NET
/// stops at 32,767 pages, which is under a second of binary frames.
/// </summary>
internal sealed class TiffReader
{
    private readonly FileContents file;
    private readonly bool bigEndian, bigTiff;
    private readonly List<long> pages = [];
    private bool endsEarly;

    private TiffReader(FileContents file)
    {
        this.file = file;
        bigEndian = file.Bytes.ReadUnsigned(0, 1, false) == 'M';
        bigTiff = file.Bytes.ReadUnsigned(2, 2, bigEndian) == 43;
    }

    public static void List(FileContents file) => file.Add(new TiffReader(file).Read());

    private TiffDirectory Directory(long offset) => new(file.Bytes, bigEndian, bigTiff, offset);

    private Variable Read()
    {
        (TiffLayout layout, TiffLayout? odd) = FindPages();
        if (odd is not null || layout.Type is not { } type)
        {
            long[] shape = [pages.Count, .. layout.Shape];
            Shapes.CheckedLength(shape, file.Path);
            string kind = odd is not null ? "mixed-size or mixed-type" : layout.Format is 5 or 6 ? "complex" : "oddly packed";
            return new Variable("", shape, kind);
        }

        TiffDirectory first = Directory(pages[0]);
        var page = new TiffPage(first, layout);
        if (!page.IsWhole())
        {
            throw Refusal.CutShort(file.Path);
        }

        while (!new TiffPage(Directory(pages[^1]), layout).IsWhole())
        {
            pages.RemoveAt(pages.Count - 1);
            endsEarly = true;
        }

        string description = first.Text(TiffTag.Description);
        Variable variable = Numbers(description, layout, page, type);

        // ImageJ's palette only colours the display.
        bool indexed = first.Number(TiffTag.Photometric) == 3 && !description.StartsWith("ImageJ=", StringComparison.Ordinal);
        return indexed ? WithPalette(variable, first, layout) : variable;
    }

    private Variable Numbers(string description, TiffLayout layout, TiffPage page, ElementType type)
    {
        (long[] stated, string? axes) = StatedShape(description, layout);
        long pageValues = Shapes.Length(layout.Shape), statedValues = Shapes.CheckedLength(stated, file.Path);
        bool ome = description.Contains("<OME", StringComparison.Ordinal);

        // ImageJ lists only the first page of a stack over 4 GiB, and puts the others after it.
        // Other writers list the others last, so a file of theirs that was stopped looks the same.
        long? start = pages.Count == 1 && statedValues > pageValues && !ome ? page.ContiguousStart() : null;
        long heldValues = pageValues * (start is null ? pages.Count : (file.Bytes.Length - start.Value) / page.Bytes);
        if (heldValues == statedValues || (start is not null && heldValues > statedValues))
        {
            // With a shape in the header, the pixels are known to be complete even if the list of pages is not.
            bool counted = TiffDescription.Shape(description) is not null || TiffDescription.PageAxes(description) is [_, ..];
            return endsEarly && !counted ? EndedEarly(Shaped(stated, axes)) : Shaped(stated, axes);
        }

        (long[] stack, string? stackAxes) = Stack(layout);
        if (heldValues > statedValues)
        {
            return endsEarly ? EndedEarly(Shaped(stack, stackAxes)) : Shaped(stack, stackAxes);
        }

        long frames = heldValues / (statedValues / stated[0]);
        long[] held = [frames, .. stated[1..]];
        if (ome && !endsEarly)
        {
            // Each file of a set has the header of the whole set, and may hold as little as one page.
            bool wholeFrames = frames > 1 && Shapes.Length(held) == heldValues;
            return (wholeFrames ? Shaped(held, axes) : Shaped(stack, stackAxes)) with
            {
                StatedShape = stated,
                Note = $"{file.Path}: the header promises {statedValues / pageValues} frames, and this file holds {pages.Count}. "
                    + "If the acquisition went on in other files, name their folder.",
            };
        }

        return frames > 0 && stated.Length > layout.Shape.Length
            ? Shaped(held, axes).StoppedEarly(file.Path, stated, frames, stated[0])
            : throw Refusal.CutShort(file.Path);

        Variable Shaped(long[] shape, string? letters)
        {
            FlatArray numbers = start is null
                ? new FlatArray(file.Path, file.Own(new DecodedBytes(file.Path, page.Bytes, pages.Count, Decode)), 0, shape, type)
                : new FlatArray(file.Path, file.Bytes, start.Value, shape, type, bigEndian);
            return Variable.Of("", numbers) with { PictureAxes = letters };
        }

        void Decode(long index, Span<byte> bytes) => new TiffPage(Directory(pages[(int)index]), layout).Decode(bytes);
    }

    // No header says how many pages were meant, but there was at least one more.
    private Variable EndedEarly(Variable variable) => pages.Count == 1 ? throw Refusal.CutShort(file.Path) : variable with
    {
        StatedShape = [variable.Shape[0] + 1, .. variable.Shape[1..]],
        IsCutShort = true,
        Note = $"{file.Path}: the file ends in the middle of a frame, after {pages.Count} whole ones. Those are used.",
    };

    private (TiffLayout First, TiffLayout? Odd) FindPages()
    {
        TiffLayout? first = null, odd = null;
        long offset = (long)file.Bytes.ReadUnsigned(bigTiff ? 8 : 4, bigTiff ? 8 : 4, bigEndian), marked = -1;
        for (long visited = 1; offset != 0; visited++)
        {
            if (offset == marked || visited > Limits.Items)
            {
                throw offset == marked
                    ? Refusal.Damaged(file.Path, "its pages go round in a circle")
                    : Refusal.TooLarge(file.Path, "pages", Limits.Items);
            }

            TiffDirectory? page = TiffDirectory.IsWritten(file.Bytes, bigEndian, bigTiff, offset) ? Directory(offset) : null;
            if (page is null || (first is not null && !page.IsWhole))
            {
                endsEarly = true;
                return (first ?? throw Refusal.CutShort(file.Path), odd);
            }

            // Brent's test for a cycle. The lowest and third bits of the subfile type mark thumbnails and masks.
            marked = long.IsPow2(visited) ? offset : marked;
            if (first is null || ((page.Number(TiffTag.SubfileType) ?? 0) & 5) == 0)
            {
                var layout = TiffLayout.Of(page);
                odd ??= layout == (first ??= layout) ? null : layout;
                pages.Add(offset);
            }

            offset = page.Next;
        }

        return (first ?? throw Refusal.Damaged(file.Path, "it has no page"), odd);
    }

    private (long[] Shape, string? Axes) Stack(TiffLayout layout) =>
        pages.Count == 1 ? (layout.Shape, layout.Axes) : ([pages.Count, .. layout.Shape], "f" + layout.Axes);

    private (long[] Shape, string? Axes) StatedShape(string description, TiffLayout layout)
    {
        (long[] Shape, string? Axes) stack = Stack(layout);
        if (TiffDescription.Shape(description) is { } shape)
        {
            // tifffile saves any three or four grey pictures as the planes of one in colour.
            return (shape, shape.AsSpan().SequenceEqual(stack.Shape) && stack.Axes != "cyx" ? stack.Axes : null);
        }

        if (TiffDescription.PageAxes(description) is not [_, ..] above || (layout.Samples > 1 && above is [.., (_, 'c')]))
        {
            return stack;
        }

        string? letters = above switch { [_] => "f", [(_, 'f'), ( <= 4, 'c')] when layout.Samples == 1 => "fc", _ => null };
        return ([.. above.Select(axis => axis.Size), .. layout.Shape], letters is null ? null : letters + layout.Axes);
    }

    private static Variable WithPalette(Variable variable, TiffDirectory page, TiffLayout layout)
    {
        int count = layout is { Format: 1, Bits: <= 16, Samples: 1 } ? 1 << (int)layout.Bits : 0;
        if (count == 0 || page.Count(TiffTag.Palette) != 3 * count)
        {
            return variable;
        }

        // The file lists all reds, then all greens, then all blues, in 16 bits.
        long Stored(int entry, int colour) => page.Number(TiffTag.Palette, (colour * count) + entry)!.Value;
        float Grey(int entry) => (Stored(entry, 0) + Stored(entry, 1) + Stored(entry, 2)) / (3f * 257);
        return variable with
        {
            GreyLevels = [.. Enumerable.Range(0, count).Select(Grey)],
            Palette = [.. Enumerable.Range(0, 3 * count).Select(at => Stored(at / 3, at % 3) / 257f)],
        };
    }
}
