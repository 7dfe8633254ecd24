using System.Diagnostics;

namespace SpadFast.Cli;

/// <summary>Repeats some work until it is warm, and then for a steady median.</summary>
internal static class WarmRuns
{
    // The runtime replaces precompiled code with faster code in the background, over about this long.
    private const double WarmUpSeconds = 2;
    private const double MeasureSeconds = 2;
    private const double SlowRunSeconds = 10;
    private const int LeastRuns = 5;
    private const int MostRuns = 1000;

    /// <summary>Warms up, and returns how many timed runs suit the work. The first run also reads files, so it does not count.</summary>
    public static int WarmUp(Action work, CancellationToken cancellation)
    {
        double seconds = Time(work);
        if (seconds > SlowRunSeconds)
        {
            return 1;
        }

        for (double spent = 0; spent < WarmUpSeconds; spent += seconds)
        {
            cancellation.ThrowIfCancellationRequested();
            seconds = Time(work);
        }

        return (int)Math.Clamp(MeasureSeconds / seconds, seconds > MeasureSeconds ? 3 : LeastRuns, MostRuns);
    }

    public static double Time(Action work)
    {
        long startTicks = Stopwatch.GetTimestamp();
        work();
        return (double)(Stopwatch.GetTimestamp() - startTicks) / Stopwatch.Frequency;
    }

    /// <summary>The value below which a share, 0 to 1, of them lie, interpolated between the two nearest.</summary>
    public static double Percentile(IEnumerable<double> values, double share)
    {
        double[] sorted = [.. values.Order()];
        double position = share * (sorted.Length - 1);
        return double.Lerp(sorted[(int)position], sorted[(int)Math.Ceiling(position)], position - (int)position);
    }

    public static double Median(IEnumerable<double> values) => Percentile(values, 0.5);
}
