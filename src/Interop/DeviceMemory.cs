namespace SpadFast.Interop;

/// <summary>
/// An engine's device memory, which it takes while it is being set up and frees all at once. Each piece is an
/// allocation of its own, so that memory checkers see where it ends.
/// </summary>
internal sealed unsafe class DeviceMemory(CudaContext context) : IDisposable
{
    private readonly List<nint> pieces = [];

    public long Bytes { get; private set; }

    /// <summary>Memory of undefined content, aligned to 256 bytes.</summary>
    public void* Allocate(long bytes)
    {
        using CudaContext.Scope scope = context.Enter();
        DriverStatus status = Driver.Allocate(Math.Max(bytes, 1), out nint address);
        if (status != DriverStatus.Success)
        {
            bool measured = Driver.GetMemory(out long freeBytes, out _) == DriverStatus.Success;
            string free = measured ? $", with {freeBytes / 1048576.0:0.#} MiB free," : "";
            throw context.Failure(status, $"allocate {bytes / 1048576.0:0.#} MiB more than its {Bytes / 1048576.0:0.#} MiB{free}");
        }

        pieces.Add(address);
        Bytes += bytes;
        return (void*)address;
    }

    public void Dispose() => context.CleanUp(() =>
    {
        pieces.ForEach(address => Driver.Free(address));
        pieces.Clear();
        Bytes = 0;
    });
}
