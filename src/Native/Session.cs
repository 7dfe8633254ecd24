using System.Collections.Concurrent;
using System.Diagnostics.CodeAnalysis;
using SpadFast.Engine;

namespace SpadFast.Native;

/// <summary>What a handle stands for. Handles are numbers that are never reused, so a stale one is an error and no crash.</summary>
[SuppressMessage("Design", "CA1001", Justification = "A token source with no timer holds nothing, and other threads may still use it.")]
internal sealed class Session(DepthEngine engine)
{
    public const string NotLiveMessage = "The handle is not a live engine: it is NULL, was never made, or has been destroyed.";

    private static readonly ConcurrentDictionary<nint, Session> Live = new();

    // Far from the small integers that a host might pass by mistake.
    private static long lastHandle = 0x5FAD_0000;

    private readonly Lock gate = new();
    private volatile CancellationTokenSource source = new();

    public DepthEngine Engine => engine;

    /// <summary>The token for one push or receive. Throws between a cancel and the next reset.</summary>
    public CancellationToken Cancellation
    {
        get
        {
            CancellationToken token = source.Token;
            return token.IsCancellationRequested
                ? throw new OperationCanceledException("The engine was cancelled. Reset it to go on.")
                : token;
        }
    }

    public static nint Open(DepthEngine engine)
    {
        nint handle = (nint)Interlocked.Increment(ref lastHandle);
        Live[handle] = new Session(engine);
        return handle;
    }

    public static Session Find(nint handle) =>
        Live.TryGetValue(handle, out Session? session) ? session : throw new ObjectDisposedException(nameof(DepthEngine));

    public static void Close(nint handle)
    {
        ObjectDisposedException.ThrowIf(!Live.TryRemove(handle, out Session? session), typeof(DepthEngine));
        session.Engine.Dispose();
    }

    public void Cancel()
    {
        lock (gate)
        {
            source.Cancel();
        }
    }

    public void Reset()
    {
        lock (gate)
        {
            engine.Reset();
            if (source.IsCancellationRequested)
            {
                source = new CancellationTokenSource();
            }
        }
    }
}
