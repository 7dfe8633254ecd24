using SpadFast.Formats.Arrays;
using SpadFast.Formats.Files;

namespace SpadFast.Formats.Captures;

/// <summary>One picture, a stack, or a folder of pictures or of stacks. Files of one picture each are opened only to be read.</summary>
internal sealed class FilePictures : IPictureSeries
{
    private readonly SeriesFiles files;
    private readonly bool axesAreGiven;

    // Null where each file is one picture.
    private readonly PartStarts? starts;
    private PictureStack? stack;

    /// <param name="files">With its first file open. The caller disposes of it.</param>
    /// <param name="axes">The value of guide_axes.</param>
    /// <param name="proportion">The SPAD array's columns over its rows.</param>
    public FilePictures(SeriesFiles files, string? axes, double proportion)
    {
        (this.files, axesAreGiven) = (files, axes is not null);
        files.File.NumbersOf(files.Current);
        Axes = axes ?? files.Current.PictureAxes ?? PictureAxisGuess.Of(files.Current, files.CurrentName, proportion);
        PictureStack first = Open(0);
        Description = files.Folder is null ? $"{files.File.Format}, axes {Axes}" : $"{files.File.Format} files";
        Count = files.Count;
        if (first.Count > 1 || files.Current.StatedShape is not null)
        {
            long frameValues = Shapes.Length(files.Current.Shape) / first.Count;
            files.Folder?.RequireNumbered();
            starts = new PartStarts(files.Count, part => Open(part).Count);
            Count = starts.Total;
            files.CheckTotal(Count, frameValues);
            Description += files.Count > 1 ? $", {files.Count} joined" : "";
        }
    }

    public string Axes { get; }

    public long Count { get; }

    public string Description { get; }

    public string? Unevenness => files.Folder?.FindGap();

    public bool WasStopped => files.WasStopped;

    public IEnumerable<string> Notes => files.Notes;

    public string[] Paths => files.Paths;

    public (PictureStack Stack, long Place) Find(int index)
    {
        (int part, long place) = starts?.Find(index) ?? (index, 0);
        PictureStack found = Open(part);
        return starts is not null || found.Count == 1 ? (found, place) : throw Refusal.Of(
            found.Name, $"this file holds {found.Count} pictures, but the first of its folder holds one. Save them all in one way.");
    }

    public void Dispose() => files.Dispose();

    private PictureStack Open(int part)
    {
        if (files.MoveTo(part) || stack is null)
        {
            stack = null;
            (Variable variable, NumericArray array) = (files.Current, files.File.NumbersOf(files.Current));

            // A file of a folder may be a single picture, and so lack the f axis.
            string? fitted = AxisLetters.Fit(Axes, variable), own = variable.PictureAxes;
            string? single = files.Folder is null ? null : own ?? AxisLetters.Fit(Axes.Replace("f", ""), variable);
            stack = new PictureStack(variable, (axesAreGiven ? fitted : own ?? fitted) ?? single ?? throw Refusal.Of(
                CaptureKeys.GuideAxes,
                $"\"{Axes}\" names {Axes.Length} axes, but {array.Name} has {array.Shape.Length}: {Shapes.Format(array.Shape)}."));
        }

        return stack;
    }
}
