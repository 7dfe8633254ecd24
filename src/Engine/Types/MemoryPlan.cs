namespace SpadFast.Engine;

/// <summary>
/// The memory that an engine sets aside, with one frame of each kind and one map for its host. A run often touches less. Histograms
/// with very many filled bins make their buffers grow beyond it. The runtime and a <see cref="DepthPrior"/> are not counted.
/// </summary>
public sealed class MemoryPlan
{
    internal MemoryPlan(long cpuBytes, long cudaHostBytes, long cudaDeviceBytes, long availableBytes, string? refusal) =>
        (CpuBytes, CudaHostBytes, CudaDeviceBytes, AvailableBytes, Refusal) =
        (cpuBytes, cudaHostBytes, cudaDeviceBytes, availableBytes, refusal);

    /// <summary>The computer's memory, with the CPU back end.</summary>
    public long CpuBytes { get; }

    /// <summary>The computer's memory, with the CUDA back end.</summary>
    public long CudaHostBytes { get; }

    /// <summary>The card's memory, with the CUDA back end. Operations take some scratch memory beyond it.</summary>
    public long CudaDeviceBytes { get; }

    /// <summary>The most that a job may plan here: about 90% of the computer's memory, or of its container's limit.</summary>
    public long AvailableBytes { get; }

    /// <summary>Why the CPU back end would refuse the job here, and which settings would shrink it. Null if it fits.</summary>
    public string? Refusal { get; }
}
