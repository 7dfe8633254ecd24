using SpadFast.Engine;

namespace SpadFast.Formats.Results;

/// <summary>A result on disk, read a map at a time. Maps are counted from the result's first.</summary>
internal sealed class StoredResult : IDisposable
{
    private readonly MapFile depth;
    private readonly MapFile confidence;

    /// <summary>Opens maps whose record is not on disk yet.</summary>
    public StoredResult(string folder, RunRecord run)
    {
        (Folder, Run) = (folder, run);
        depth = MapFile.OpenToRead(Path.Combine(folder, MapFile.DepthName), run);
        try
        {
            confidence = MapFile.OpenToRead(Path.Combine(folder, MapFile.ConfidenceName), run);
        }
        catch
        {
            depth.Dispose();
            throw;
        }
    }

    public string Folder { get; }

    public RunRecord Run { get; }

    public int Count => Run.Range.Count;

    /// <summary>Pixels of one map.</summary>
    public int Pixels => Run.Width * Run.Height;

    public static StoredResult Open(string folder)
    {
        string path = Path.Combine(folder, RunRecord.FileName);
        if (!File.Exists(path))
        {
            bool unfinished = Directory.Exists(Path.Combine(folder, ResultFolder.WorkName));
            throw new InvalidInputException(
                unfinished ? $"{folder} holds a run that has not finished. Wait for it, or run it again with --resume."
                : Path.Exists(folder) ? $"{folder} is not a result: it has no {RunRecord.FileName}. Give the folder that reconstruct wrote."
                : $"{folder} does not exist.");
        }

        RunRecord run = RunRecord.Read(path);
        return run.Maps.Count == run.Range.Count
            ? new StoredResult(folder, run)
            : throw new InvalidInputException(
                $"{path} lists {run.Maps.Count} maps, but its shape has {run.Range.Count}. Reconstruct again.");
    }

    public void ReadDepth(int map, Span<float> depthMetres) => depth.Read(map, depthMetres);

    public void ReadConfidence(int map, Span<float> values) => confidence.Read(map, values);

    public void Dispose()
    {
        depth.Dispose();
        confidence.Dispose();
    }
}
