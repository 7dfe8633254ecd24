using System.Diagnostics;
using SpadFast.Engine;

namespace SpadFast.Formats.Results;

/// <summary>
/// The one writer of an output folder. A result is built in a hidden folder inside it, and moved into place by renames
/// once it is whole, run.json last. So a folder with a run.json holds one complete result, and the user's own files stay.
/// </summary>
internal sealed class ResultFolder : IDisposable
{
    public const string WorkName = ".spadfast-unfinished";
    private const string LockName = ".spadfast-lock", PlanName = "plan.json";

    // Waiting for the disk would be most of a short run, and is nothing to a long one.
    private const double SyncAfterSeconds = 5;

    private readonly long startTicks = Stopwatch.GetTimestamp();
    private readonly bool created;
    private readonly FileStream lockFile;

    /// <summary>Makes the folder if need be, locks it, and completes a move that a crash cut short.</summary>
    public ResultFolder(string path)
    {
        Root = path;
        if (File.Exists(path))
        {
            throw new InvalidInputException($"{path} is a file. Give -o a folder.");
        }

        created = !Directory.Exists(path);
        string lockPath = Path.Combine(path, LockName);
        try
        {
            Directory.CreateDirectory(path);

            // The system frees this lock when the process dies, however it dies.
            lockFile = new FileStream(lockPath, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, 0, FileOptions.DeleteOnClose);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            throw new InvalidInputException(
                exception is IOException && File.Exists(lockPath)
                    ? $"Another run is writing to {path}. Wait for it, or give -o another folder."
                    : $"Cannot write to {path}: {exception.Message.Replace(Path.GetFullPath(lockPath), path, StringComparison.Ordinal)}",
                exception);
        }

        if (File.Exists(ReadyPath))
        {
            MoveIntoPlace();
        }
    }

    public string Root { get; }

    /// <summary>The run record as it was before the first map, for --resume.</summary>
    public string PlanPath => Path.Combine(Work, PlanName);

    public string JournalPath => Path.Combine(Work, "maps.jsonl");

    /// <summary>Where the new result's files are until <see cref="Commit"/>.</summary>
    public string Staging => Path.Combine(Work, "new");

    /// <summary>Whether disposal leaves an unfinished run's maps for --resume. It does until <see cref="Clear"/>.</summary>
    public bool KeepUnfinished { get; set; } = true;

    private string Work => Path.Combine(Root, WorkName);

    // The new run.json. Once it exists, the new result is whole, and any later run will finish moving it.
    private string ReadyPath => Path.Combine(Work, "ready.json");

    private string RecordPath => Path.Combine(Root, RunRecord.FileName);

    /// <summary>The run that --resume would meet in a folder, finished or not. It takes no lock and changes nothing.</summary>
    public static RunRecord? Peek(string folder) =>
        TryRead(Path.Combine(folder, WorkName, PlanName)) ?? TryRead(Path.Combine(folder, RunRecord.FileName));

    public string Staged(string name) => Path.Combine(Staging, name);

    /// <summary>The record of the result that is in the folder, if there is one that can be read.</summary>
    public RunRecord? Earlier() => TryRead(RecordPath);

    /// <summary>The plan of a run that stopped here, if there is one that can be read.</summary>
    public RunRecord? Unfinished() => TryRead(PlanPath);

    /// <summary>Refuses unless the result's files and folders, by these names, can be put here.</summary>
    public void CheckReplaceable(IEnumerable<string> names, bool force)
    {
        foreach (string name in names)
        {
            string path = Path.Combine(Root, name);
            bool wantsFolder = !Path.HasExtension(name);
            if (wantsFolder ? File.Exists(path) : Directory.Exists(path))
            {
                string kind = wantsFolder ? "folder" : "file";
                throw new InvalidInputException(
                    $"{path} is in the way of the result's {kind} of that name. Move it, or give -o another folder.");
            }

            if (!force && Path.Exists(path))
            {
                string held = File.Exists(RecordPath) ? "a result" : name;
                throw new InvalidInputException($"{Root} already holds {held}. Add --force to replace it, or give -o another folder.");
            }
        }
    }

    /// <summary>Fails now, not hours later, if the disk cannot take so much more.</summary>
    public void CheckSpace(long bytes)
    {
        string full = Path.GetFullPath(Root);
        var drive = full.StartsWith(@"\\", StringComparison.Ordinal) ? null : new DriveInfo(full);
        if (drive is { TotalSize: > 0 } && drive.TotalFreeSpace < bytes)
        {
            throw new IOException(
                $"No space: the result needs {bytes / 1e6:0.#} MB, and the disk of {Root} has {drive.TotalFreeSpace / 1e6:0.#} MB free.");
        }
    }

    /// <summary>Discards any unfinished run, and starts an empty one.</summary>
    public void Clear()
    {
        KeepUnfinished = false;
        DeleteWork();
        Directory.CreateDirectory(Staging);
    }

    /// <summary>Discards all that an unfinished run staged but its maps.</summary>
    public void ClearAllButMaps()
    {
        foreach (FileSystemInfo entry in Directory.CreateDirectory(Staging).GetFileSystemInfos())
        {
            if (entry is DirectoryInfo folder)
            {
                folder.Delete(recursive: true);
            }
            else if (entry.Name is not (MapFile.DepthName or MapFile.ConfidenceName))
            {
                entry.Delete();
            }
        }
    }

    /// <summary>Makes the staged files the folder's result, and returns its record with their names.</summary>
    public RunRecord Commit(RunRecord run)
    {
        run = run with { Files = StagedNames() };
        string draft = Path.Combine(Work, "draft.json");
        run.Write(draft);
        if (Stopwatch.GetElapsedTime(startTicks).TotalSeconds > SyncAfterSeconds)
        {
            foreach (string path in run.Files.Select(Staged).Append(draft))
            {
                using var file = File.OpenHandle(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
                RandomAccess.FlushToDisk(file);
            }
        }

        File.Move(draft, ReadyPath);
        KeepUnfinished = true;
        MoveIntoPlace();
        return run;
    }

    public void Dispose()
    {
        try
        {
            if (!KeepUnfinished)
            {
                DeleteWork();
            }
        }
        finally
        {
            lockFile.Dispose();
        }

        if (created)
        {
            DeleteIfEmpty(Root);
        }
    }

    private static RunRecord? TryRead(string path)
    {
        try
        {
            return File.Exists(path) ? RunRecord.Read(path) : null;
        }
        catch (InvalidInputException)
        {
            return null;
        }
    }

    private static void DeleteIfEmpty(string folder)
    {
        if (new DirectoryInfo(folder) is { Exists: true, LinkTarget: null } info && !info.EnumerateFileSystemInfos().Any())
        {
            info.Delete();
        }
    }

    private string[] StagedNames()
    {
        IEnumerable<string> paths = Directory.EnumerateFiles(Staging, "*", SearchOption.AllDirectories);
        return [.. paths.Select(path => Path.GetRelativePath(Staging, path).Replace('\\', '/')).Order(StringComparer.Ordinal)];
    }

    // Each step can be repeated, so a crash anywhere in here is mended by running it again.
    private void MoveIntoPlace()
    {
        string retiredPath = Path.Combine(Work, "retired.json");
        string[] names = StagedNames();
        if (File.Exists(RecordPath))
        {
            File.Move(RecordPath, Earlier() is null ? Path.Combine(Work, "unreadable.json") : retiredPath, overwrite: true);
        }

        string[] retired = File.Exists(retiredPath) ? [.. RunRecord.Read(retiredPath).Files.Where(ResultNames.IsOurs)] : [];
        foreach (string path in retired.Concat(names).Select(name => Path.Combine(Root, name)).Where(File.Exists))
        {
            File.Delete(path);
        }

        foreach (string folder in retired.Select(Path.GetDirectoryName).OfType<string>().Where(folder => folder != "").Distinct())
        {
            DeleteIfEmpty(Path.Combine(Root, folder));
        }

        File.Delete(retiredPath);
        foreach (string name in names)
        {
            string path = Path.Combine(Root, name);
            Directory.CreateDirectory(Path.GetDirectoryName(path)!);
            File.Move(Staged(name), path);
        }

        File.Move(ReadyPath, RecordPath);
        DeleteWork();
    }

    private void DeleteWork()
    {
        if (Directory.Exists(Work))
        {
            File.Delete(PlanPath);
            Directory.Delete(Work, recursive: true);
        }
    }
}
