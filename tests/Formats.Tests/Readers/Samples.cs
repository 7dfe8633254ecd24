using System.Diagnostics;
using SpadFast.Tests;

namespace SpadFast.Formats.Tests;

/// <summary>Files that other programs wrote, made once for all the tests of a collection.</summary>
public sealed class Samples : IDisposable
{
    private readonly ScratchFolder folder = new();

    public Samples() => RunScript("write_samples.py", folder.Root);

    public string Root => folder.Root;

    public string this[string name] => folder[name];

    public static void RunScript(string script, params string[] arguments)
    {
        string path = Path.Combine(Checkout.Root, "tests", "Formats.Tests", "Readers", script);
        Run(Environment.GetEnvironmentVariable("PYTHON") ?? "/usr/bin/python3", ["-B", path, .. arguments]);
    }

    public static void Run(string program, params string[] arguments)
    {
        using Process process = Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardError = true });
        string complaint = process.StandardError.ReadToEnd();
        process.WaitForExit();
        Assert.True(process.ExitCode == 0, complaint);
    }

    public void Dispose() => folder.Dispose();
}

[CollectionDefinition(nameof(Samples))]
public sealed class SharedSamples : ICollectionFixture<Samples>;
