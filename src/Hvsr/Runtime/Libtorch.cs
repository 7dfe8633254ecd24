using System.Runtime.InteropServices;
using SpadFast.Engine;

namespace SpadFast.Hvsr.Runtime;

/// <summary>
/// Finds and loads libtorch and TorchSharp's native bridge. It must run before the first use of TorchSharp,
/// whose own search prints to the console and copies libtorch into the application's folder.
/// </summary>
internal static class Libtorch
{
    public const string Version = "2.10.0";

    private const string FolderVariable = "SPADFAST_LIBTORCH";

    private static readonly Lock Gate = new();
    private static string? loadedFolder;

    /// <summary>Whether the libtorch that <see cref="Load"/> finds is a CUDA build.</summary>
    public static bool HasCuda => File.Exists(Path.Combine(Load(), FileName("torch_cuda")));

    private static string Platform =>
        (OperatingSystem.IsWindows() ? "win-" : OperatingSystem.IsMacOS() ? "osx-" : "linux-")
        + RuntimeInformation.ProcessArchitecture.ToString().ToLowerInvariant();

    private static string Package => $"libtorch-cpu-{Platform}";

    private static string[] ApplicationFolders =>
        [AppContext.BaseDirectory, Path.Combine(AppContext.BaseDirectory, "runtimes", Platform, "native")];

    /// <summary>Loads the libraries once, and returns the folder that libtorch came from.</summary>
    public static string Load()
    {
        lock (Gate)
        {
            if (loadedFolder is null)
            {
                string folder = Find(Environment.GetEnvironmentVariable(FolderVariable), SearchFolders());
                LoadFrom(folder);
                loadedFolder = folder;
            }

            return loadedFolder;
        }
    }

    /// <summary>The folder that holds libtorch: the one that the user chose, else the first of the others.</summary>
    internal static string Find(string? chosenFolder, IEnumerable<string> searchFolders)
    {
        string library = FileName("torch_cpu");
        if (!string.IsNullOrEmpty(chosenFolder))
        {
            return FirstHolding(library, [chosenFolder, Path.Combine(chosenFolder, "lib")])
                ?? throw new MissingDependencyException($"{FolderVariable} is {chosenFolder}, which does not hold {library}. "
                    + $"Point it at the lib folder of libtorch {Version}, or unset it.");
        }

        return FirstHolding(library, searchFolders) ?? throw new MissingDependencyException(
            $"HVSR needs libtorch {Version}, which is not installed. Get it with: dotnet new classlib -o get-libtorch && "
            + $"dotnet add get-libtorch package {Package} --version {Version} (or set {FolderVariable} to a folder that holds it).");
    }

    private static string[] SearchFolders()
    {
        string packages = Environment.GetEnvironmentVariable("NUGET_PACKAGES") is { Length: > 0 } chosen
            ? chosen
            : Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".nuget", "packages");
        return
        [
            .. ApplicationFolders,
            Path.Combine(AppContext.BaseDirectory, "libtorch"),
            Path.Combine(packages, Package, Version, "runtimes", Platform, "native"),
        ];
    }

    private static void LoadFrom(string folder)
    {
        string bridge = FileName("LibTorchSharp");
        string bridgeFolder = FirstHolding(bridge, ApplicationFolders)
            ?? throw new MissingDependencyException($"HVSR needs TorchSharp's {bridge}, and this build has none for {Platform}.");
        try
        {
            // Once these are in the process, the bridge's own references to them resolve by name.
            foreach (string name in (string[])["torch_cpu", "torch_cuda", "torch"])
            {
                string path = Path.Combine(folder, FileName(name));
                if (File.Exists(path))
                {
                    NativeLibrary.Load(path);
                }
            }

            LoadBridge(Path.Combine(bridgeFolder, bridge));
        }
        catch (Exception error)
            when (error is DllNotFoundException or BadImageFormatException or IOException or UnauthorizedAccessException)
        {
            string reason = error.Message.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)[^1];
            throw new MissingDependencyException($"The libtorch in {folder} did not load (HVSR needs version {Version}): {reason}", error);
        }
    }

    // The bridge asks for GLIBCXX_3.4.32, which Debian 12 and Ubuntu 22.04 lack, for one symbol that nothing calls.
    // A private copy with that need marked weak loads. The installed file may be shared or read-only, so it stays as it is.
    private static void LoadBridge(string path)
    {
        if (!OperatingSystem.IsLinux())
        {
            NativeLibrary.Load(path);
        }
        else if (!NativeLibrary.TryLoad(path, out _))
        {
            byte[] image = File.ReadAllBytes(path);
            ElfVersionNeeds.Weaken(image, "GLIBCXX_3.4.32");
            DirectoryInfo scratch = Directory.CreateTempSubdirectory("spadfast-");
            try
            {
                string copy = Path.Combine(scratch.FullName, Path.GetFileName(path));
                File.WriteAllBytes(copy, image);
                NativeLibrary.Load(copy);
            }
            finally
            {
                scratch.Delete(recursive: true);
            }
        }
    }

    private static string? FirstHolding(string file, IEnumerable<string> folders) =>
        folders.Select(Path.GetFullPath).FirstOrDefault(folder => File.Exists(Path.Combine(folder, file)));

    private static string FileName(string library) =>
        OperatingSystem.IsWindows() ? $"{library}.dll" : OperatingSystem.IsMacOS() ? $"lib{library}.dylib" : $"lib{library}.so";
}
