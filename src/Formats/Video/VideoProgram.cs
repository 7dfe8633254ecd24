using System.ComponentModel;
using System.Diagnostics;
using SpadFast.Engine;

namespace SpadFast.Formats.Video;

/// <summary>ffmpeg or ffprobe, reading one local file and writing to a pipe.</summary>
internal sealed class VideoProgram : IDisposable
{
    private readonly Process process;
    private readonly string path;
    private volatile string? complaint;

    public VideoProgram(string program, string path, string[] arguments)
    {
        this.path = path;

        // A file that is really a playlist must not reach the network.
        var start = new ProcessStartInfo(program, ["-v", "error", "-protocol_whitelist", "file", "-i", $"file:{path}", .. arguments])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        try
        {
            process = Process.Start(start)!;
        }
        catch (Win32Exception error)
        {
            throw new MissingDependencyException(
                $"{path} is a video, and reading one needs ffmpeg and ffprobe, but {program} is not on the PATH. "
                + "Install ffmpeg (apt install ffmpeg, winget install ffmpeg), or give the frames as images.",
                error);
        }

        process.StandardInput.Close();
        process.ErrorDataReceived += (_, line) => complaint ??= line.Data;
        process.BeginErrorReadLine();
    }

    public Stream Output => process.StandardOutput.BaseStream;

    /// <summary>Waits for the end. Both programs go on past a file that is cut short, and only say so.</summary>
    public void RequireSuccess()
    {
        process.WaitForExit();
        bool Says(string words) => complaint?.Contains(words, StringComparison.OrdinalIgnoreCase) == true;
        if (process.ExitCode != 0 || Says("prematurely") || Says("partial file") || Says("truncat"))
        {
            throw Failure();
        }
    }

    /// <summary>For output that ended early.</summary>
    public InvalidInputException Failure()
    {
        process.WaitForExit();
        string? said = complaint?.Split("] ", 2)[^1].Replace($"file:{path}: ", "").TrimEnd('.');
        return Refusal.Damaged(path, said is null ? "it ends before its last frame" : $"ffmpeg says: {said}");
    }

    public void Dispose()
    {
        process.Kill();
        process.WaitForExit();
        process.Dispose();
    }
}
