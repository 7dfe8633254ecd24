using System.Diagnostics;

namespace SpadFast.Cli;

/// <summary>A bar that redraws itself on a terminal. A log gets a line for each tenth and each minute. Safe for any thread.</summary>
internal sealed class ProgressMeter(TextWriter writer, bool interactive, string unit, long total, long alreadyDone) : IDisposable
{
    private const int BarCells = 24;
    private const double RedrawSeconds = 0.1;
    private const double LogSeconds = 60;

    private readonly Lock gate = new();
    private readonly long startTicks = Stopwatch.GetTimestamp();
    private long stepsMade;
    private long shownTenth;
    private double shownSeconds = -RedrawSeconds;
    private int shownLength;

    public void Advance(long steps = 1)
    {
        lock (gate)
        {
            stepsMade += steps;
            long done = Math.Min(alreadyDone + stepsMade, total), tenth = 10 * done / Math.Max(total, 1);
            double seconds = Stopwatch.GetElapsedTime(startTicks).TotalSeconds;
            if (interactive ? seconds - shownSeconds >= RedrawSeconds : tenth > shownTenth || seconds - shownSeconds >= LogSeconds)
            {
                (shownSeconds, shownTenth) = (seconds, tenth);
                Show(done, seconds);
            }
        }
    }

    /// <summary>Frees the line for other text. The next step draws the bar again.</summary>
    public void Erase()
    {
        lock (gate)
        {
            if (shownLength > 0)
            {
                writer.Write($"\r{new string(' ', shownLength)}\r");
                shownLength = 0;
            }
        }
    }

    public void Dispose() => Erase();

    private static string Duration(double seconds) =>
        seconds < 90 ? $"{seconds:0} s" : seconds < 5400 ? $"{seconds / 60:0} min" : $"{seconds / 3600:0.0} h";

    private void Show(long done, double seconds)
    {
        double secondsLeft = seconds * (total - done) / Math.Max(stepsMade, 1);
        string text = secondsLeft >= 1 ? $"{done}/{total} {unit}, {Duration(secondsLeft)} left" : $"{done}/{total} {unit}";
        if (!interactive)
        {
            writer.WriteLine(text);
            return;
        }

        int filled = (int)(BarCells * done / Math.Max(total, 1));
        string line = $"[{new string('#', filled)}{new string('-', BarCells - filled)}] {text}".PadRight(shownLength);
        writer.Write($"\r{line}");
        shownLength = line.Length;
    }
}
