namespace SpadFast.Benchmarks.Cuda;

/// <summary>A card's time for a launch, modelled from its data sheet. No card has checked it: trust it to a factor of 2.</summary>
internal sealed record CardModel(string Name, int Multiprocessors, double ClockHertz, double MemoryBytesPerSecond, double BusBytesPerSecond)
{
    /// <summary>A multiprocessor starts up to four warp instructions a cycle, but integer and memory ones at half that rate.</summary>
    private const double InstructionsPerCycle = 2.5;

    /// <summary>A division or root is about this many machine instructions more.</summary>
    private const double SlowExtraInstructions = 8;

    /// <summary>A lone warp waits for each result before it goes on.</summary>
    private const double CyclesPerInstructionAlone = 6;

    private const double GapSeconds = 3e-6;

    public static CardModel Rtx3060 { get; } = new("RTX 3060", 28, 1.78e9, 360e9, 25e9);

    /// <summary>The gap between two launches, and the longest of three limits: instructions, the longest warp, and memory.</summary>
    public double Seconds(LaunchCounts launch)
    {
        double instructions = launch.Instructions + (SlowExtraInstructions * launch.SlowInstructions);
        double rounds = Math.Ceiling((double)launch.Blocks / Multiprocessors);
        double busiestCycles = instructions / launch.Blocks * rounds / InstructionsPerCycle;
        double cycles = Math.Max(busiestCycles, launch.LongestWarp * CyclesPerInstructionAlone);
        return GapSeconds + Math.Max(cycles / ClockHertz, launch.TrafficBytes / MemoryBytesPerSecond);
    }
}
