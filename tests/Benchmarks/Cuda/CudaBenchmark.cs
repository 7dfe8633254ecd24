using SpadFast.Engine;
using SpadFast.Engine.Cuda;
using SpadFast.Engine.Hosting;
using SpadFast.Engine.Simulation;
using SpadFast.Engine.Sources;
using SpadFast.Interop;

namespace SpadFast.Benchmarks.Cuda;

/// <summary>Counts what the kernels do for one map, by running their PTX on the driver double.</summary>
internal static class CudaBenchmark
{
    /// <summary>The budget of a map of the paper's size, with default settings.</summary>
    private const long MostInstructions = 300_000_000, MostLaunches = 70;

    /// <summary>The second map is counted. With this many, the work for it is that of any map in a long run.</summary>
    private const int Guides = 7;

    private static readonly CardModel Card = CardModel.Rtx3060;

    /// <param name="words">The start of a workload's name, "--launches" to list each launch, and "--guided" for that prior.</param>
    public static bool Run(string[] words)
    {
        string wanted = words.FirstOrDefault(word => word is not ("--launches" or "--guided")) ?? Workload.Paper.Name;
        Workload workload = Array.Find(Workload.All, known => known.Name.StartsWith(wanted, StringComparison.OrdinalIgnoreCase));
        if (workload is null)
        {
            Console.Error.WriteLine($"Name one of: {string.Join("; ", Workload.All.Select(known => known.Name))}.");
            return false;
        }

        if (!DriverDouble.IsLoaded || !CudaChoice.TryOpenDevice(out CudaDevice device, out _))
        {
            Console.Error.WriteLine("This needs the driver double and a build with kernels: run ./build.sh bench cuda.");
            return false;
        }

        var options = new EngineOptions { BuiltInPrior = words.Contains("--guided") ? BuiltInPrior.Guided : BuiltInPrior.Auto };
        (List<LaunchCounts> launches, long bytesUp, long bytesDown) = CountOneMap(workload, options, device);
        Console.WriteLine($"{workload.Name}, one map with the {options.PriorName} prior.");
        Console.WriteLine($"Counts are of the PTX. Times are a model of an {Card.Name}, not measurements.");
        Report.Table("Kernel", "Launches", "Blocks", "Million warp instructions", "Traffic, MB", "Modelled ms");
        var rows = words.Contains("--launches")
            ? launches.Select(launch => new[] { launch })
            : launches.GroupBy(launch => launch.Kernel, (_, same) => same.ToArray()).OrderByDescending(same => same.Sum(Card.Seconds));
        foreach (LaunchCounts[] row in rows)
        {
            PrintRow(row[0].Kernel, row);
        }

        PrintRow("All", [.. launches]);
        double copySeconds = (bytesUp + bytesDown) / Card.BusBytesPerSecond, seconds = launches.Sum(Card.Seconds) + copySeconds;
        Console.WriteLine($"\nCopies: {bytesUp / 1e6:0.00} MB up and {bytesDown / 1e6:0.00} MB down, {1e3 * copySeconds:0.00} ms.");
        Console.WriteLine($"Modelled: {1e3 * seconds:0.00} ms a map, or {1 / seconds:0} maps a second.");
        if (workload != Workload.Paper || options.BuiltInPrior != BuiltInPrior.Auto)
        {
            return true;
        }

        bool fits = launches.Count <= MostLaunches && launches.Sum(launch => launch.Instructions) <= MostInstructions;
        Console.WriteLine($"{(fits ? "Within" : "OVER")} the budget of {MostInstructions / 1e6} million and {MostLaunches} launches.");
        return fits;
    }

    private static void PrintRow(string name, LaunchCounts[] launches) => Report.Row(
        name,
        $"{launches.Length}",
        $"{launches.Sum(launch => launch.Blocks):N0}",
        $"{launches.Sum(launch => launch.Instructions) / 1e6:0.00}",
        $"{launches.Sum(launch => launch.TrafficBytes) / 1e6:0.0}",
        $"{1e3 * launches.Sum(Card.Seconds):0.000}");

    private static (List<LaunchCounts> Launches, long BytesUp, long BytesDown) CountOneMap(
        Workload workload, EngineOptions options, CudaDevice device)
    {
        MemoryCapture capture = MemoryCapture.Load(new SimulatedCapture(workload.Simulation with { Guides = Guides }));
        using var run = new BatchRun(capture, options, backend: new CudaBackend(device, null));
        using var counted = new CancellationTokenSource();
        List<LaunchCounts> launches = [];
        StreamTraffic before = default, after = default;
        try
        {
            run.Run(TakeMap, counted.Token);
        }
        catch (OperationCanceledException)
        {
            // The later maps would only take time.
        }

        return (launches, after.BytesUp - before.BytesUp, after.BytesDown - before.BytesDown);

        void TakeMap(DepthMapInfo info, ReadOnlySpan<float> depthMetres, ReadOnlySpan<float> confidence)
        {
            (before, after, launches) = (after, device.Stream.Traffic, DriverDouble.TakeLaunches());
            DriverDouble.Set("countLaunches", info.Index == 0 ? 1 : 0);
            if (info.Index == 1)
            {
                counted.Cancel();
            }
        }
    }
}
