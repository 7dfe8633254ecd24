using System.Text.Json.Nodes;
using SpadFast.Engine.Sources;
using SpadFast.Formats.Arrays;
using SpadFast.Formats.Captures;
using SpadFast.Formats.Results;
using SpadFast.Formats.Runs;

namespace SpadFast.Cli;

/// <summary>An open capture, read or simulated, and what a result records about it. The arrays stand for files, by key.</summary>
internal sealed class CaptureInput(ICaptureSource source, IReadOnlyDictionary<string, NumericArray>? arrays = null) : IDisposable
{
    private readonly Capture? files = source as Capture;

    public ICaptureSource Source => source;

    /// <summary>Every key, as resolved.</summary>
    public JsonObject Keys => files?.ResolvedKeys ?? [];

    /// <summary>The files and folders that are read.</summary>
    public IReadOnlyList<string> Paths => files?.InputPaths ?? [];

    /// <summary>If not, its times are guide periods.</summary>
    public bool TimesAreSeconds => files is null || files.Timeline.GuideTimes is not null;

    /// <summary>Whether sensor_corners was "auto".</summary>
    public bool FindsCorners { get; } = source is Capture { WantsRegistration: true };

    /// <summary>Draws the corners that <see cref="Register"/> found, as a PNG file.</summary>
    public Func<byte[]>? DrawOverlay { get; private set; }

    public void Register(CommandContext context)
    {
        if (files is not null && AutoPairing.Resolve(files, context.Cancellation) is { } found)
        {
            DrawOverlay = RegistrationHook.Show(files, found, context);
        }
    }

    /// <summary>See <see cref="RunRecord.DataId"/> and <see cref="RunRecord.DataState"/>.</summary>
    public (string Id, string State) Fingerprints()
    {
        string[][] series = files?.DataFiles ?? [];
        string ofArrays = arrays?.Count > 0 ? ArrayFingerprint.Of(arrays) : "";
        return (Fingerprint.OfContent(series) + ofArrays, Fingerprint.OfState(series));
    }

    public void ShowWarnings(CommandContext context)
    {
        foreach (string warning in files?.Warnings ?? [])
        {
            context.Warn(warning);
        }
    }

    public void Dispose() => files?.Dispose();
}
