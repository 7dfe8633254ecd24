using SpadFast.Formats.Arrays;

namespace SpadFast.Formats.Hdf5;

/// <summary>A dataset that is pieced together from others, as detectors join the files of one acquisition.</summary>
internal sealed class VirtualStorage : Storage
{
    private const int MostDepth = 4, SharedFileFlag = 1, SharedNameFlag = 2, SameFileFlag = 4;

    private readonly List<Mapping> mappings = [];
    private readonly List<string> missing = [];
    private readonly List<Selection> absent = [];
    private readonly Dictionary<(string File, string Name), Storage?> sources = [];
    private readonly long[] shape;
    private readonly int depth;

    private VirtualStorage(Dataset dataset, int depth)
        : base(dataset) => (shape, this.depth) = ([.. dataset.Shape], depth);

    public override long[] Shape => shape;

    /// <summary>The first source's, which is the best guess of what is cheap to read at once.</summary>
    public override long[]? Chunk => mappings is [{ Source.Chunk: { } chunk }, ..] && chunk.Length == shape.Length ? chunk : null;

    public override string? Note => missing.Count == 0 ? null
        : $"some of its frames lie in {Refusal.Some(missing.Distinct(), 3)}, which is missing or outside this file's folder.";

    /// <param name="dataset">The whole.</param>
    /// <param name="list">Its mappings: each the name of a file and of a dataset, what is picked there, and where it goes.</param>
    /// <param name="depth">How many virtual datasets led here.</param>
    public static VirtualStorage Open(Dataset dataset, Fields list, int depth)
    {
        dataset.File.RequireChecksum(list.Ahead(0).Take(list.Remaining - 4).Span, (uint)list.Ahead(list.Remaining - 4).UInt32());
        int version = list.Byte();
        if (version > 1 || depth >= MostDepth)
        {
            throw UnreadFeatureException.Of(version > 1 ? $"a virtual dataset of version {version}" : "virtual datasets nested too deeply");
        }

        var storage = new VirtualStorage(dataset, depth);
        List<(string File, string Name)> names = [];
        List<Selection> placed = [];
        HashSet<int> endlessAxes = [];
        for (long count = list.Length(); count > 0; count--)
        {
            (string File, string Name) Earlier() =>
                list.Length() is long index && index < names.Count ? names[(int)index] : throw list.Damaged("a source has no name");
            int flags = version == 0 ? 0 : list.Byte();
            string file = (flags & SameFileFlag) != 0 ? "." : (flags & SharedFileFlag) != 0 ? Earlier().File : list.Text();
            names.Add((file, (flags & SharedNameFlag) != 0 ? Earlier().Name : list.Text()));
            (Selection? picked, Selection whole) = (Selection.Read(list), Selection.Read(list) ?? Selection.All(dataset.Shape));
            if (!whole.Shape.Contains(0))
            {
                bool fits = whole.Axes.Length == dataset.Shape.Length;
                endlessAxes.Add(fits ? whole.EndlessAxis : throw list.Damaged("a selection is not valid"));
                placed.AddRange(storage.Add(file, names[^1].Name, picked, whole));
            }
        }

        // An axis with no end reaches as far as the last source that is there now.
        foreach (int axis in endlessAxes.Where(axis => axis >= 0))
        {
            IEnumerable<AxisPicks> picks = placed.Select(whole => whole.Axes[axis]).Where(picks => picks.Count > 0);
            storage.shape[axis] = picks.Select(along => along.At(along.Count - 1).Coordinate + 1).DefaultIfEmpty().Max();
        }

        Shapes.CheckedLength(storage.shape, dataset.File.Path);
        return storage is { mappings: [], missing: [string first, ..] } ? throw UnreadFeatureException.Missing(first) : storage;
    }

    public override void Read(long[] start, long[] count, Span<byte> bytes)
    {
        Fill(bytes);
        foreach (Mapping mapping in mappings)
        {
            mapping.Read(start, count, Dataset.Type.Element!.Value, bytes);
        }
    }

    /// <summary>The gaps between a detector's modules are never written, so only the sources that a box touches are asked.</summary>
    public override bool IsWritten(long[] start, long[] count)
    {
        bool Touches(Selection whole) => Enumerable.Range(0, start.Length)
            .All(axis => whole.Axes[axis].CountBelow(start[axis] + count[axis]) > whole.Axes[axis].CountBelow(start[axis]));
        List<Mapping> touched = mappings.FindAll(mapping => Touches(mapping.Whole));
        return touched.Count > 0 && !absent.Exists(Touches) && touched.TrueForAll(mapping => mapping.IsWritten(start, count));
    }

    /// <summary>Adds the sources that one entry names, and returns where they go.</summary>
    private List<Selection> Add(string file, string name, Selection? picked, Selection whole)
    {
        // In a name, %b stands for the number of the block along the endless axis, and %% for a per cent sign.
        static string Numbered(string pattern, long block) =>
            string.Join('%', pattern.Split("%%").Select(part => part.Replace("%b", $"{block}")));
        Storage? SourceOf(long block) => Find(Numbered(file, block), Numbered(name, block));
        if (whole.EndlessAxis >= 0 && picked is null or { EndlessAxis: < 0 })
        {
            List<Selection> blocks = [];
            bool numbered = (Numbered(file, 0), Numbered(name, 0)) != (Numbered(file, 1), Numbered(name, 1));
            while ((numbered || blocks.Count == 0) && SourceOf(blocks.Count) is { } next)
            {
                blocks.Add(Map(whole.Ended(picks => picks.Block(blocks.Count)), next, picked));
            }

            // The series ends at its first gap. Say so if it plainly goes on.
            if (blocks.Count == 0 || (numbered && SourceOf(blocks.Count + 1) is not null))
            {
                missing.Add(file == "." ? Numbered(name, blocks.Count) : Numbered(file, blocks.Count));
            }

            return blocks;
        }

        if (SourceOf(0) is not { } source)
        {
            missing.Add(file == "." ? name : Numbered(file, 0));
            absent.Add(whole);
            return whole.EndlessAxis < 0 ? [whole] : [];
        }

        if (whole.EndlessAxis >= 0 && picked!.Axes.Length == source.Shape.Length)
        {
            long steps = picked.Axes[picked.EndlessAxis].CountBelow(source.Shape[picked.EndlessAxis]);
            (whole, picked) = (whole.Ended(picks => picks.First(Math.Min(steps, picks.Count))), picked.Ended(picks => picks.First(steps)));
        }

        return [Map(whole, source, picked)];
    }

    private Selection Map(Selection whole, Storage source, Selection? picked)
    {
        long length = Shapes.CheckedLength(whole.Shape, Dataset.File.Path);
        if (picked is null)
        {
            // A source that was stopped early has fewer frames than were planned for it.
            long[] planned = [.. source.Shape];
            bool sameFrames = planned.Length > 0 && whole.Shape.AsSpan().EndsWith(planned.AsSpan(1));
            if (sameFrames && Shapes.Length(planned.AsSpan(1)) is long frame and > 0)
            {
                planned[0] = Math.Max(planned[0], length / frame);
            }

            picked = Selection.All(planned);
        }

        if (picked.Axes.Length != source.Shape.Length || Shapes.CheckedLength(picked.Shape, Dataset.File.Path) != length)
        {
            throw new UnreadFeatureException(
                $"its source in {source.Dataset.File.Path} is {Shapes.Format(source.Shape)}, which does not fit the part to fill.");
        }

        if (length > 0)
        {
            mappings.Add(new Mapping(whole, source, picked));
        }

        return whole;
    }

    private Storage? Find(string file, string name)
    {
        if (!sources.TryGetValue((file, name), out Storage? source))
        {
            Dataset.File.Related.CountSource();
            Hdf5File? holder = file == "." ? Dataset.File : Dataset.File.Related.Open(Dataset.File, file);
            Dataset? dataset = holder?.Root.Find(name) is { IsDataset: true } header ? new Dataset(header) : null;
            sources[(file, name)] = source = dataset is { Type.Element: null }
                ? throw new UnreadFeatureException($"its source {Refusal.Quote(name)} is {dataset.Type.Kind} data, but numbers are needed.")
                : dataset?.OpenStorage(depth + 1);
            missing.AddRange((source as VirtualStorage)?.missing ?? []);
        }

        return source;
    }
}
