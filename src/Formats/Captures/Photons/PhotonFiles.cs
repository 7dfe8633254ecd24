using SpadFast.Formats.Arrays;
using SpadFast.Formats.Files;
using SpadFast.Formats.Text;

namespace SpadFast.Formats.Captures;

/// <summary>The file, or the series of files, that holds the photons. One file is open at a time.</summary>
internal sealed class PhotonFiles : IDisposable
{
    private readonly CaptureSettings settings;
    private readonly SeriesFiles series;

    public PhotonFiles(CaptureSettings settings)
    {
        this.settings = settings;
        bool raw = settings.DataType is not null;
        FrameFolder? folder = settings.Photons.IsFolder ? new FrameFolder(settings.Photons, raw) : null;
        series = new SeriesFiles(settings.Photons, folder, part => raw ? RawDump.Open(part.Path, settings) : part.Open());
        try
        {
            Name = series.CurrentName;
            if (series.Current.ReadCells is null && series.File.NumbersOf(series.Current).Length == 0)
            {
                throw Refusal.Of(Name, $"the array is empty ({Shapes.Format(series.Current.Shape)}).");
            }

            (First, Letters) = Split();
            Current = First;
            CheckAgainstNames();
            series.Location = series.Location with { Variable = First.Name.Length > 0 ? First.Name : null };
        }
        catch
        {
            series.Dispose();
            throw;
        }
    }

    public SeriesFiles Series => series;

    public FrameFolder? Folder => series.Folder;

    public int Count => series.Count;

    /// <summary>With the variable that was chosen.</summary>
    public Location Location => series.Location;

    /// <summary>The first file and its variable, for messages.</summary>
    public string Name { get; }

    /// <summary>A letter for each axis of the variables here, if brackets or dtype settle them.</summary>
    public string? Letters { get; }

    /// <summary>The first file's variable. Only its description outlasts the opening of another file.</summary>
    public Variable First { get; }

    public Variable Current { get; private set; }

    public string CurrentName => series.CurrentName;

    public Variable Open(int index)
    {
        if (series.MoveTo(index))
        {
            (Current, string? letters) = Split();
            if (letters != Letters)
            {
                throw UnlikeFirst();
            }
        }

        return Current;
    }

    public Exception UnlikeFirst() => Refusal.Of(
        CurrentName,
        $"this is {Shapes.Format(Current.Shape)} {Current.Kind}, but {Name} is {Shapes.Format(First.Shape)} {First.Kind}. "
        + "All frames must be alike.");

    public void Dispose() => series.Dispose();

    // Any split of a row gives numbers, so a wrong one shows only against the names of its columns.
    private void CheckAgainstNames()
    {
        if (series.File.Format != LocationFiles.TableFormat || Letters is null
            || TableLog.GridOf(new TextTable(series.File.Bytes, hasColumns: true), settings.Photons.Variable) is not { } grid)
        {
            return;
        }

        if (AxisLetters.Size(Letters, First.Shape, 'b') != grid.Bins || Letters.EndsWith('b') != grid.BinsAreFastest)
        {
            throw Refusal.Of(Name, $"the columns' names show {grid.Zones} zones of {grid.Bins} bins, with the "
                + $"{(grid.BinsAreFastest ? "bins" : "zones")} varying fastest, but axes and the sizes say otherwise. "
                + $"Give axes {(grid.BinsAreFastest ? "f(yxb)" : "f(byx)")}, bins {grid.Bins}, and rows.");
        }
    }

    private (Variable Variable, string? Letters) Split() =>
        settings.DataType is not null ? (series.Current, BracketedAxes.WithoutBrackets(settings.Axes!))
        : settings.Axes?.Contains('(') == true ? BracketedAxes.Split(series.File, series.Current, settings, Folder is not null)
        : (series.Current, null);
}
