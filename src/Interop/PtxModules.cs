using System.Reflection;
using System.Text;

namespace SpadFast.Interop;

/// <summary>The PTX that the build embedded: one module for each .cu file, or none if it had no compiler.</summary>
internal static class PtxModules
{
    public const string WhyAbsent = "this build has no CUDA kernels (install CMake, make and clang, and build again)";

    private const string Suffix = ".ptx";

    public static bool ArePresent => Names.Any();

    public static IEnumerable<string> Names => Assembly.GetManifestResourceNames()
        .Where(name => name.EndsWith(Suffix, StringComparison.Ordinal))
        .Select(name => name[..^Suffix.Length]);

    private static Assembly Assembly => typeof(PtxModules).Assembly;

    /// <summary>A module's text, with the zero byte that the driver expects at its end.</summary>
    public static byte[] Read(string module)
    {
        using Stream stream = Assembly.GetManifestResourceStream(module + Suffix)
            ?? throw new InvalidOperationException($"The launchers name {module}.cu, but the build embedded no PTX for it.");
        byte[] ptx = new byte[stream.Length + 1];
        stream.ReadExactly(ptx, 0, ptx.Length - 1);
        return ptx;
    }

    /// <summary>What the modules ask of driver and card, such as "PTX 6.0 for sm_60".</summary>
    public static string Describe()
    {
        string[] lines = Encoding.ASCII.GetString(Read(Names.First())).Split('\n', StringSplitOptions.TrimEntries);
        return $"PTX {Directive(".version")} for {Directive(".target")}";

        string Directive(string name) => lines.First(line => line.StartsWith(name, StringComparison.Ordinal))[name.Length..].Trim();
    }
}
