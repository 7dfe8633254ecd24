using SpadFast.Formats.Captures;

namespace SpadFast.Cli;

/// <summary>Which of the three recordings a calibration had.</summary>
internal readonly record struct GivenRecordings(bool LaserOff, bool Empty, bool Wall);

/// <summary>The captures of a calibration: laser off, empty and wall, each of which may be missing.</summary>
internal sealed class OpenRecordings : IDisposable
{
    private readonly (string Flag, string? Path)[] names;
    private readonly Capture?[] captures = new Capture?[3];
    private readonly double wallMetres;

    public OpenRecordings((string Flag, string? Path)[] names, Dictionary<string, string> flags, double wallMetres)
    {
        (this.names, this.wallMetres) = (names, wallMetres);
        try
        {
            for (int index = 0; index < captures.Length; index++)
            {
                captures[index] = names[index].Path is { } path ? Capture.Open(path, flags) : null;
            }
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public GivenRecordings Given => new(captures[0] is not null, captures[1] is not null, captures[2] is not null);

    public IEnumerable<string> InputPaths => captures.SelectMany(capture => capture?.InputPaths ?? []);

    public RigCalibration Calibrate(CommandContext context)
    {
        var recordings = new Recording?[captures.Length];
        using (ProgressMeter meter = context.Progress("frames", captures.Sum(capture => capture?.PhotonFrameCount ?? 0)))
        {
            void FrameRead()
            {
                context.Cancellation.ThrowIfCancellationRequested();
                meter.Advance();
            }

            for (int index = 0; index < captures.Length; index++)
            {
                string name = $"{names[index].Flag} {names[index].Path}";
                recordings[index] = captures[index] is { } capture ? new Recording(name, capture, FrameRead) : null;
            }
        }

        List<string> warnings = [];
        RigCalibration calibration = Calibrator.Run(recordings[0], recordings[1], recordings[2], wallMetres, warnings);
        warnings.ForEach(context.Warn);
        return calibration;
    }

    public void Dispose() => Array.ForEach(captures, capture => capture?.Dispose());
}
