using SpadFast.Formats.Arrays;
using SpadFast.Formats.Files;

namespace SpadFast.Formats.Captures;

/// <summary>The files that hold one series of frames, open one at a time, and what their readers found odd.</summary>
internal sealed class SeriesFiles : IDisposable
{
    private readonly Func<Location, DataFile> open;
    private readonly List<string> notes = [];
    private readonly HashSet<string> linkedPaths = [];
    private readonly long statedValues;
    private int openIndex = -1;

    /// <summary>Opens the first file.</summary>
    /// <param name="location">A file, a folder or an array in memory.</param>
    /// <param name="folder">The files, if it is a folder.</param>
    /// <param name="open">Opens one file.</param>
    public SeriesFiles(Location location, FrameFolder? folder, Func<Location, DataFile> open)
    {
        (Location, Folder, this.open) = (location, folder, open);
        (File, Current) = OpenPart(0);
        statedValues = Current.StatedShape is { } stated ? Shapes.Length(stated) : 0;

        // Only a header can tell the next part of a recording from another recording with a similar name.
        if (Folder is null && Current is { StatedShape: not null, IsCutShort: false } && FrameFolder.OfParts(location.Path) is { } parts)
        {
            Folder = parts;
            notes.Add($"{location.Path}: the header promises more frames than this file holds, so it is joined with "
                + $"{Refusal.Some(parts.Paths.Skip(1).Select(path => Path.GetFileName(path)), 3)}.");
        }

        Accept(0);
    }

    public Location Location { get; set; }

    /// <summary>Null for a single file.</summary>
    public FrameFolder? Folder { get; }

    public int Count => Folder?.Count ?? 1;

    public DataFile File { get; private set; }

    public Variable Current { get; private set; }

    public string CurrentName => File.NameOf(Current.Name);

    /// <summary>Whether the last file is known to end before its recording was meant to.</summary>
    public bool WasStopped { get; private set; }

    public IReadOnlyList<string> Notes => notes;

    /// <summary>Every file, with those that the ones opened so far link to. None for an array in memory.</summary>
    public string[] Paths => Location.Memory is not null ? [] : [.. Folder?.Paths ?? [Location.Path], .. linkedPaths];

    /// <summary>False if that file is open already.</summary>
    public bool MoveTo(int index)
    {
        if (index == openIndex)
        {
            return false;
        }

        File.Dispose();
        openIndex = -1;
        (File, Current) = OpenPart(index);
        Accept(index);
        return true;
    }

    /// <summary>Says so if the files of a set together hold less than the first one's header promises.</summary>
    public void CheckTotal(long frames, long frameValues)
    {
        if (Count > 1 && statedValues / frameValues > frames)
        {
            WasStopped = true;
            notes.Add($"{Folder![0]}: the header promises {statedValues / frameValues} frames, but the {Count} files hold {frames}. "
                + "Those are used.");
        }
    }

    public void Dispose() => File.Dispose();

    private (DataFile File, Variable Variable) OpenPart(int index)
    {
        DataFile file = open(Folder is null ? Location : new Location(Folder[index], null, Location.Variable));
        try
        {
            // Frames that are missing before the end would shift every later time.
            bool isLast = index == Count - 1;
            Variable found = file.Find(Location.Variable, partial: isLast);
            return isLast || !file.EndsEarly ? (file, found) : throw Refusal.CutShort(file.Path);
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    private void Accept(int index)
    {
        // Each file of a set has the header of the whole set.
        bool isPart = Count > 1 && Current is { StatedShape: not null, IsCutShort: false };
        IEnumerable<string?> found = [.. File.Notes, isPart ? null : Current.Note];
        notes.AddRange(found.OfType<string>().Except(notes).Take(Math.Max(0, Limits.Notes - notes.Count)).ToArray());
        linkedPaths.UnionWith(File.LinkedPaths);
        WasStopped |= File.EndsEarly || (Current.StatedShape is not null && !isPart);
        openIndex = index;
    }
}
