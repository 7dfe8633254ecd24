namespace SpadFast.Interop;

/// <summary>
/// Page-locked host memory for queued copies. Pieces are handed out in turn and all come back at once, when their
/// copies have been waited for. It grows during the first frames, and then stays as it is.
/// </summary>
internal sealed class PinnedStaging(CudaContext context) : IDisposable
{
    private const long LeastChunkBytes = 1 << 20, AlignmentBytes = 64;

    private readonly List<(nint Address, long Bytes)> chunks = [];
    private long capacityBytes, offsetBytes;
    private int current;

    public long BytesInUse { get; private set; }

    /// <summary>The context must be current.</summary>
    public nint Take(long bytes)
    {
        bytes = (bytes + AlignmentBytes - 1) & -AlignmentBytes;
        while (current < chunks.Count && offsetBytes + bytes > chunks[current].Bytes)
        {
            (current, offsetBytes) = (current + 1, 0);
        }

        if (current == chunks.Count)
        {
            Grow(Math.Max(2 * bytes, Math.Max(capacityBytes, LeastChunkBytes)));
        }

        nint piece = chunks[current].Address + (nint)offsetBytes;
        offsetBytes += bytes;
        BytesInUse += bytes;
        return piece;
    }

    public void TakeBack() => (current, offsetBytes, BytesInUse) = (0, 0, 0);

    public void Dispose() => context.CleanUp(() =>
    {
        chunks.ForEach(chunk => Driver.FreePinned(chunk.Address));
        chunks.Clear();
    });

    private void Grow(long bytes)
    {
        nint address = 0;
        DriverStatus status = Driver.AllocatePinned(bytes, ref address);
        if (status != DriverStatus.Success)
        {
            throw context.Failure(status, $"pin {bytes / 1048576.0:0.#} MiB of host memory");
        }

        chunks.Add((address, bytes));
        capacityBytes += bytes;
    }
}
