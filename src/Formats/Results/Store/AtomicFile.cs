using SpadFast.Engine;

namespace SpadFast.Formats.Results;

/// <summary>A single output file that appears whole or not at all. It is tried early, so that a bad path fails before the work.</summary>
internal sealed class AtomicFile
{
    private readonly string path;
    private readonly string draftPath;

    public AtomicFile(string path, bool replace)
    {
        if (Directory.Exists(path) || Path.GetFileName(path) == "")
        {
            throw new InvalidInputException($"'{path}' is a folder. Give the name of a file.");
        }

        if (!replace && File.Exists(path))
        {
            throw new InvalidInputException($"{path} exists. Add --force to replace it.");
        }

        if (File.Exists(path) && IsDevice(path))
        {
            throw new InvalidInputException($"{path} is a device or a pipe. Give the name of a file.");
        }

        (this.path, draftPath) = (path, $"{path}.{Environment.ProcessId}.unfinished");
        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
            File.Create(draftPath).Dispose();
            File.Delete(draftPath);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            throw new InvalidInputException($"Cannot write {path}: {exception.Message}", exception);
        }
    }

    public void Write(Action<Stream> write)
    {
        try
        {
            using (FileStream draft = File.Create(draftPath))
            {
                write(draft);
            }

            File.Move(draftPath, path, overwrite: true);
        }
        finally
        {
            File.Delete(draftPath);
        }
    }

    // A rename would put a plain file in place of /dev/null.
    private static bool IsDevice(string path)
    {
        string full = Path.GetFullPath(path);
        return full.StartsWith("/dev/", StringComparison.Ordinal) && !full.StartsWith("/dev/shm/", StringComparison.Ordinal);
    }
}
