using SpadFast.Engine;

namespace SpadFast.Cli;

/// <summary>
/// The folder of a simulated capture. Files are made in a hidden folder inside it and then moved, capture.json last.
/// Only an earlier simulation is ever replaced: a measured capture has the same file names, and cannot be made again.
/// </summary>
internal sealed class SimulatedFolder : IDisposable
{
    public const string Manifest = "capture.json", Settings = "simulation.json";
    public const string Photons = "photons.npy", Truth = "truth.npy", Guides = "guide";

    /// <summary>The folders of a calibration's recordings, named as its flags are.</summary>
    public static readonly string[] Recordings = ["laser-off", "empty", "wall"];

    // In the order in which they appear. They are removed in the opposite one.
    private static readonly string[] Names = [Settings, Photons, Truth, Guides, Manifest];

    private readonly string root;
    private readonly string staging;
    private readonly bool created;
    private readonly FileStream lockFile;

    public SimulatedFolder(string root, bool force, bool withRecordings)
    {
        (this.root, staging, created) = (root, Path.Combine(root, ".spadfast-simulating"), !Path.Exists(root));
        CheckReplaceable(force, withRecordings);
        try
        {
            Directory.CreateDirectory(root);
            string lockPath = Path.Combine(root, ".spadfast-lock");
            lockFile = new FileStream(lockPath, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, 0, FileOptions.DeleteOnClose);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            throw new InvalidInputException($"Cannot write to {root}: {exception.Message}", exception);
        }

        Delete(staging);
        Directory.CreateDirectory(Staged(Guides));
    }

    public string Staged(string name) => Path.Combine(staging, name);

    public void Commit()
    {
        // Recordings of an earlier simulation are of another rig, so they go even if there are no new ones.
        foreach (string name in Enumerable.Reverse(Names).Concat(Recordings.Where(name => IsSimulatedRecording(Path.Combine(root, name)))))
        {
            Delete(Path.Combine(root, name));
        }

        foreach (string name in Recordings.Where(name => Directory.Exists(Staged(name))).Concat(Names))
        {
            Directory.Move(Staged(name), Path.Combine(root, name));
        }
    }

    public void Dispose()
    {
        Delete(staging);
        lockFile.Dispose();
        if (created && !Directory.EnumerateFileSystemEntries(root).Any())
        {
            Directory.Delete(root);
        }
    }

    private static void Delete(string path)
    {
        if (Directory.Exists(path))
        {
            Directory.Delete(path, recursive: true);
        }
        else
        {
            File.Delete(path);
        }
    }

    private static bool IsSimulatedGuide(string path) =>
        Path.GetExtension(path) == ".png" && Path.GetFileNameWithoutExtension(path).All(char.IsAsciiDigit);

    private static bool IsSimulatedRecording(string path) => File.Exists(Path.Combine(path, Settings))
        && Directory.GetFileSystemEntries(path).Select(Path.GetFileName).Order().SequenceEqual([Manifest, Photons, Settings]);

    private void CheckReplaceable(bool force, bool withRecordings)
    {
        if (File.Exists(root))
        {
            throw new InvalidInputException($"{root} is a file. Give -o a folder.");
        }

        string guides = Path.Combine(root, Guides);
        string? found = Enumerable.Reverse(Names).Select(name => Path.Combine(root, name)).FirstOrDefault(Path.Exists);
        string? foreign = !File.Exists(Path.Combine(root, Settings)) ? found
            : Directory.Exists(guides) ? Directory.EnumerateFileSystemEntries(guides).FirstOrDefault(path => !IsSimulatedGuide(path))
            : null;
        IEnumerable<string> wanted = withRecordings ? Recordings.Select(name => Path.Combine(root, name)) : [];
        foreign ??= wanted.FirstOrDefault(path => Path.Exists(path) && !IsSimulatedRecording(path));
        if (foreign is not null)
        {
            throw new InvalidInputException($"{foreign} was not made by simulate, so it will not be replaced. Give -o another folder.");
        }

        if (found is not null && !force)
        {
            throw new InvalidInputException(
                $"{root} already holds a simulated capture. Add --force to replace it, or give -o another folder.");
        }
    }
}
