using SpadFast.Engine.Cpu;
using SpadFast.Engine.Operations;

namespace SpadFast.Engine.Hosting.Checks;

/// <summary>
/// Adds up what a schedule allocates while it is being made, so that the plan cannot drift from the code. It holds no memory.
/// </summary>
internal sealed unsafe class PlanningBackend(Backend kind, int threads) : InterceptingBackend(CpuBackend.Create(threads: 1))
{
    /// <summary>Any address but null, which means that a buffer is left out.</summary>
    private const int Address = 64;

    public long Bytes { get; private set; }

    public override bool SharesHostMemory => kind == Backend.Cpu;

    public override bool WorksAhead => kind == Backend.Cuda || threads > 1;

    public override bool OverlapsTracks => kind == Backend.Cpu && threads > 1;

    public override void* Allocate(long bytes)
    {
        Bytes += bytes;
        return (void*)Address;
    }

    public override void Upload(void* target, void* hostSource, long bytes)
    {
    }

    public override void Download(void* hostTarget, void* source, long bytes) => throw Misused();

    public override void Copy(void* target, void* source, long bytes) => throw Misused();

    protected override void Intercept<T>(T operation, Action<IBackend, T> run) => throw Misused();

    private static InvalidOperationException Misused() => new("A schedule may only allocate and upload while it is being made.");
}
