using System.Diagnostics;

namespace SpadFast.Engine.Cpu;

/// <summary>Times every item while one thread runs them all, so that a benchmark can replay them on more cores than there are.</summary>
/// <param name="threads">The threads that the kernels cut their work for.</param>
internal sealed class JobLog(int threads)
{
    public int Threads => threads;

    /// <summary>In <see cref="Stopwatch"/> ticks: the start of each job, and the end of each of its items.</summary>
    public List<(long Ticks, bool StartsJob)> Moments { get; } = [];

    public void StartJob() => Moments.Add((Stopwatch.GetTimestamp(), true));

    public void EndItem() => Moments.Add((Stopwatch.GetTimestamp(), false));
}
