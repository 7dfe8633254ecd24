using System.Runtime.InteropServices;
using SpadFast.Engine;

namespace SpadFast.Benchmarks;

/// <summary>Prints results as Markdown tables.</summary>
internal static class Report
{
    public const double Mebibyte = 1 << 20;

    public static void Machine()
    {
        const string CpuInfo = "/proc/cpuinfo";
        string? model = File.Exists(CpuInfo)
            ? File.ReadLines(CpuInfo).FirstOrDefault(line => line.StartsWith("model name", StringComparison.Ordinal))
            : null;
        string processor = model?.Split(':')[1].Trim() ?? RuntimeInformation.ProcessArchitecture.ToString();
        string runtime = RuntimeInformation.FrameworkDescription;
        Console.WriteLine($"{processor}, {Environment.ProcessorCount} cores, {DepthEngine.VectorBits}-bit vectors, {runtime}");
    }

    public static void Table(params string[] headings)
    {
        Console.WriteLine();
        Row(headings);
        Row([.. headings.Select(_ => "---")]);
    }

    public static void Row(params string[] cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");

    /// <summary>The smallest value that this percentage of the values do not exceed.</summary>
    public static double Percentile(IEnumerable<double> values, double percent)
    {
        double[] sorted = [.. values.Order()];
        return sorted[Math.Max(0, (int)Math.Ceiling(percent / 100 * sorted.Length) - 1)];
    }
}
