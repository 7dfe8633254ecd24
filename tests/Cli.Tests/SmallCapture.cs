using SpadFast.Tests;

namespace SpadFast.Cli.Tests;

/// <summary>A simulated capture and its whole result, made once for a class of tests. Neither may be changed.</summary>
public sealed class SmallCapture : IDisposable
{
    public const int Guides = 12;

    private readonly ScratchFolder scratch = new();

    public SmallCapture()
    {
        CommandLine.Must("simulate", "-o", Folder, "--sensor", "small", "--guides", $"{Guides}");
        CommandLine.Must("reconstruct", Folder, "-o", Whole);
    }

    public string Folder => scratch["capture"];

    public string Whole => scratch["whole"];

    public string Truth => scratch["capture/truth.npy"];

    public static void AssertSameMaps(string expected, string actual) =>
        Assert.All(["depth.npy", "confidence.npy"], name =>
        {
            byte[] expectedBytes = File.ReadAllBytes(Path.Combine(expected, name));
            Assert.True(File.ReadAllBytes(Path.Combine(actual, name)).AsSpan().SequenceEqual(expectedBytes), $"{name} differs");
        });

    public static string Copy(string from, string to)
    {
        foreach (string file in Directory.GetFiles(from, "*", SearchOption.AllDirectories))
        {
            string copy = Path.Combine(to, Path.GetRelativePath(from, file));
            Directory.CreateDirectory(Path.GetDirectoryName(copy));
            File.Copy(file, copy);
        }

        return to;
    }

    public void Dispose() => scratch.Dispose();
}
