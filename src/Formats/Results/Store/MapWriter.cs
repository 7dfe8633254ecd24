using System.Diagnostics;
using System.Text;
using SpadFast.Engine;

namespace SpadFast.Formats.Results;

/// <summary>
/// Appends maps to a run's two arrays, each while the next is computed. A journal gets a line for each, with its checksum,
/// so that after any crash a later run can tell which maps reached the disk, and no write has to wait for it.
/// </summary>
internal sealed class MapWriter : IDisposable
{
    private readonly List<MapRecord> maps = [];
    private readonly long startTicks = Stopwatch.GetTimestamp();
    private readonly MapRange range;
    private readonly Profiler? profiler;
    private readonly MapFile depthFile;
    private readonly MapFile confidenceFile;
    private readonly FileStream journal;
    private readonly float[] depth;
    private readonly float[] confidence;
    private Task pending = Task.CompletedTask;

    /// <summary>Keeps the sound maps that an earlier run of the same plan left, up to the last whole guide.</summary>
    public MapWriter(ResultFolder folder, RunRecord plan, Profiler? profiler = null, CancellationToken cancellation = default)
    {
        (range, this.profiler) = (plan.Range, profiler);
        depth = GC.AllocateUninitializedArray<float>(plan.Width * plan.Height);
        confidence = GC.AllocateUninitializedArray<float>(depth.Length);
        List<JournalLine> earlier = JournalLine.ReadAll(folder.JournalPath);
        try
        {
            depthFile = MapFile.OpenToWrite(folder.Staged(MapFile.DepthName), plan);
            confidenceFile = MapFile.OpenToWrite(folder.Staged(MapFile.ConfidenceName), plan);
            int sound = earlier.Take(range.Count).TakeWhile((line, map) => IsSound(map, line.Map, cancellation)).Count();
            int kept = sound == range.Count ? sound : sound / range.Rate * range.Rate;
            maps.AddRange(earlier.Take(kept).Select(line => line.Map));
            EarlierSeconds = kept > 0 ? earlier[kept - 1].Seconds : 0;
            journal = new FileStream(folder.JournalPath, FileMode.OpenOrCreate, FileAccess.Write, FileShare.Read, bufferSize: 0);
            journal.SetLength(kept > 0 ? earlier[kept - 1].EndByte : 0);
            journal.Seek(0, SeekOrigin.End);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>Time that earlier runs spent on the maps that were kept.</summary>
    public double EarlierSeconds { get; }

    /// <summary>Copies a map and returns. Throws if the one before it could not be written.</summary>
    public void Append(MapRecord map, ReadOnlySpan<float> depthMetres, ReadOnlySpan<float> confidenceValues)
    {
        int position = Written().Count;
        if (map.Index != range.FirstMap + position || position >= range.Count)
        {
            throw new InvalidOperationException($"Map {map.Index} came where map {range.FirstMap + position} of guides {range} was due.");
        }

        depthMetres.CopyTo(depth);
        confidenceValues.CopyTo(confidence);
        pending = Task.Run(() => Write(position, map));
    }

    /// <summary>Waits for the last map, and lists all that are on disk.</summary>
    public IReadOnlyList<MapRecord> Written()
    {
        pending.GetAwaiter().GetResult();
        return maps;
    }

    public void Dispose()
    {
        pending.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
        depthFile?.Dispose();
        confidenceFile?.Dispose();
        journal?.Dispose();
    }

    private bool IsSound(int position, MapRecord map, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        if (position >= Math.Min(depthFile.Count, confidenceFile.Count) || map.Index != range.FirstMap + position)
        {
            return false;
        }

        depthFile.Read(position, depth);
        confidenceFile.Read(position, confidence);
        return Fingerprint.OfMap(depth, confidence) == map.Checksum;
    }

    private void Write(int position, MapRecord map)
    {
        long ticks = Stopwatch.GetTimestamp();
        map = map with { Checksum = Fingerprint.OfMap(depth, confidence) };
        depthFile.Write(position, depth);
        confidenceFile.Write(position, confidence);
        double seconds = EarlierSeconds + Stopwatch.GetElapsedTime(startTicks).TotalSeconds;
        journal.Write(Encoding.ASCII.GetBytes(FormattableString.Invariant($"{{{map.ToJsonMembers()}, \"seconds\": {seconds}}}\n")));
        maps.Add(map);
        var span = new TraceSpan(Stage.Write, map.Index / range.Rate, 0, ChromeTrace.WriterThread, ticks, Stopwatch.GetTimestamp());
        profiler?.Add(span, 2.0 * sizeof(float) * depth.Length);
    }
}
