using System.Diagnostics;
using System.Runtime.CompilerServices;
using SpadFast.Engine.Operations;

namespace SpadFast.Engine.Cpu;

/// <summary>
/// The queued calls of one <see cref="Track"/>, in a ring of bytes. The back end's caller writes them, and one thread at a time,
/// the leader, runs them. The caller's own track queues nothing.
/// </summary>
internal sealed unsafe class CpuTrack(Crew crew, Track name) : IDisposable
{
    /// <summary>Room for the calls of several maps. A call takes whole cache lines, of which the first is its header.</summary>
    private const int RingBytes = 1 << 18, LineBytes = 64, MostPayloadBytes = RingBytes / 4;

    private readonly NativeBuffer ring = new();

    /// <summary>Positions in the stream of bytes that goes round the ring.</summary>
    private long issued, done;
    private int leaders;

    /// <summary>The last fence that a leader stopped at.</summary>
    private SharedFence held;

    /// <summary>The floats for each cell of this track's volume, for the profile.</summary>
    private int volumeStride;

    public WorkerPool Pool { get; } = new(crew);

    public long Done => Volatile.Read(ref done);

    public Fence End => new(name, issued);

    public bool NeedsLeader => Volatile.Read(ref leaders) == 0 && Done < Volatile.Read(ref issued) && crew.HasReached(held.Value);

    public void Run<TOperation>(in TOperation operation, delegate*<in TOperation, WorkerPool, void> kernel, long guide, int pass)
        where TOperation : unmanaged, IOperation
    {
        var call = new Call { Run = &RunKernel<TOperation>, Target = kernel, Guide = guide, Pass = pass };
        fixed (TOperation* payload = &operation)
        {
            Issue(call, payload, sizeof(TOperation));
        }
    }

    /// <summary>Reads the source now, and writes the target in its turn.</summary>
    public void Upload(void* target, void* source, long bytes) =>
        Issue(new Call { Run = &RunUpload, Target = target, CopyBytes = bytes }, source, bytes);

    public void Copy(void* target, void* source, long bytes) =>
        Issue(new Call { Run = &RunCopy, Target = target, CopyBytes = bytes }, &source, sizeof(void*));

    public void After(Fence fence)
    {
        if (name == Track.Caller)
        {
            crew.WorkUntil(fence);
        }
        else if (!crew.HasReached(fence))
        {
            Issue(new Call { After = fence }, null, 0);
        }
    }

    /// <summary>Runs calls until none is left, a fence holds the next, or the thread is released. False if it cannot lead now.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryLead(int thread)
    {
        if (!NeedsLeader || Interlocked.CompareExchange(ref leaders, 1, 0) != 0)
        {
            return false;
        }

        Pool.Leader = thread;
        while (done < Volatile.Read(ref issued) && !crew.IsReleased(thread))
        {
            Call* call = At(done);
            if (!crew.HasReached(call->After))
            {
                held.Value = call->After;
                break;
            }

            crew.Recruit();
            RunQueued(call);
            Interlocked.Add(ref done, call->RingBytes);
        }

        Interlocked.Exchange(ref leaders, 0);
        if (crew.IsReleased(0))
        {
            crew.Recruit();
        }

        return true;
    }

    public void Dispose()
    {
        ring.Dispose();
        Pool.Dispose();
    }

    private static void RunUpload(CpuTrack track, Call* call, void* payload) =>
        Buffer.MemoryCopy(payload, call->Target, call->CopyBytes, call->CopyBytes);

    private static void RunCopy(CpuTrack track, Call* call, void* payload) => RunUpload(track, call, *(void**)payload);

    private static void RunKernel<TOperation>(CpuTrack track, Call* call, void* payload)
        where TOperation : unmanaged, IOperation
    {
        ref TOperation operation = ref *(TOperation*)payload;
        track.StartSpan(operation.Stage, call);
        ((delegate*<in TOperation, WorkerPool, void>)call->Target)(operation, track.Pool);
        if (typeof(TOperation) == typeof(SelectBins))
        {
            track.volumeStride = ((SelectBins*)payload)->Slots.Size->Stride;
        }

        track.EndSpan(operation.Estimate(track.volumeStride));
    }

    private void StartSpan(Stage stage, Call* call) =>
        Pool.Label = new TraceSpan(stage, call->Guide, call->Pass, Environment.CurrentManagedThreadId, Stopwatch.GetTimestamp(), 0);

    private void EndSpan(Cost cost) =>
        crew.Profiler?.Add(Pool.Label with { EndTicks = Stopwatch.GetTimestamp() }, cost.Bytes, cost.Operations);

    private void RunQueued(Call* call)
    {
        try
        {
            if (call->Run is not null && !crew.SkipsCalls)
            {
                call->Run(this, call, (byte*)call + LineBytes);
            }
        }
        catch (Exception exception)
        {
            crew.Fail(exception);
        }
    }

    private Call* At(long position) => (Call*)(ring.Get<byte>(RingBytes) + (position % RingBytes));

    private void Issue(Call call, void* payload, long payloadBytes)
    {
        if (name == Track.Caller || payloadBytes > MostPayloadBytes)
        {
            crew.WorkUntil(End);
            call.Run(crew[Track.Caller], &call, payload);
            return;
        }

        call.RingBytes = LineBytes + ((int)(payloadBytes + LineBytes - 1) & -LineBytes);
        int bytesToEnd = RingBytes - (int)(issued % RingBytes);
        if (call.RingBytes > bytesToEnd)
        {
            Append(new Call { RingBytes = bytesToEnd }, null, 0);
        }

        Append(call, payload, payloadBytes);
        crew.Recruit();
    }

    private void Append(in Call call, void* payload, long payloadBytes)
    {
        crew.WorkUntil(new Fence(name, Math.Max(issued + call.RingBytes - RingBytes, 0)));
        Call* target = At(issued);
        *target = call;
        Buffer.MemoryCopy(payload, (byte*)target + LineBytes, payloadBytes, payloadBytes);
        Interlocked.Add(ref issued, call.RingBytes);
    }

    /// <summary>A call's header, of at most one line. With no <see cref="Run"/>, it only waits or fills the ring's end.</summary>
    private struct Call
    {
        public delegate*<CpuTrack, Call*, void*, void> Run;

        /// <summary>The kernel, or where a copy goes.</summary>
        public void* Target;
        public Fence After;
        public long CopyBytes, Guide;
        public int Pass, RingBytes;
    }
}
