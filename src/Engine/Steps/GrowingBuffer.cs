using SpadFast.Engine.Operations;

namespace SpadFast.Engine.Steps;

/// <summary>
/// Device memory whose size follows the photons. Queued work may still use what it outgrows, so that stays until the back end ends. It at
/// least doubles, which keeps all the smaller pieces together below the last.
/// </summary>
internal sealed unsafe class GrowingBuffer<T>(IBackend backend, long usualCount)
    where T : unmanaged
{
    private long capacity = usualCount;

    public T* Address { get; private set; } = backend.Allocate<T>(usualCount);

    /// <summary>Makes room for that many items. If it has to grow, the content is lost.</summary>
    public void Reserve(long count)
    {
        if (count > capacity)
        {
            long grown = Math.Max(count + (count / 4), 2 * capacity);
            Address = backend.Allocate<T>(grown);
            capacity = grown;
        }
    }
}
