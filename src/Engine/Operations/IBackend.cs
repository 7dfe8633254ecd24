namespace SpadFast.Engine.Operations;

/// <summary>The bytes that an operation must move through memory, and its floating-point operations.</summary>
internal readonly record struct Cost(double Bytes, double Operations);

/// <summary>The arguments of one operation. Pointers are addresses in the back end's memory.</summary>
internal interface IOperation
{
    Stage Stage { get; }

    /// <param name="stride">The floats for each cell of a volume, which only the back end knows.</param>
    Cost Estimate(int stride);
}

/// <summary>
/// A device that runs operations in order. One thread calls it at a time. Calls may return before their work is
/// done: only <see cref="Wait"/> waits. An operation may read, but never uses, up to 64 bytes past a buffer.
/// </summary>
internal unsafe partial interface IBackend : IDisposable
{
    Backend Kind { get; }

    /// <summary>Whether operations can take host addresses, which saves the copies.</summary>
    bool SharesHostMemory { get; }

    /// <summary>Memory with undefined content, aligned to 64 bytes, that lives as long as the back end.</summary>
    void* Allocate(long bytes);

    /// <summary>Copies to the device. The source is free again on return.</summary>
    void Upload(void* target, void* hostSource, long bytes);

    /// <summary>Copies to the host. The target must stay pinned until <see cref="Wait"/> returns.</summary>
    void Download(void* hostTarget, void* source, long bytes);

    /// <summary>Copies within the device, in order with the operations. Either address may be a tensor's on the same device.</summary>
    void Copy(void* target, void* source, long bytes);

    void Wait();

    /// <summary>Names the guide and pass that the next operations are profiled under.</summary>
    void Label(long guide, int pass);

    void Run(in ReduceGuide operation);

    void Run(in Flow operation);

    void Run(in BetweenMotion operation);

    void Run(in BetweenGuide operation);

    void Run(in BinPhotons operation);

    void Run(in WeighPixels operation);

    void Run(in FindReturns operation);

    void Run(in FindHaze operation);

    void Run(in SelectBins operation);

    void Run(in Warp operation);

    void Run(in MeasureNoise operation);

    void Run(in Smooth operation);

    void Run(in BlendModel operation);

    void Run(in Unmix operation);

    void Run(in Equalise operation);

    void Run(in FindPeaks operation);

    void Run(in Polish operation);

    void Run(in RangeMotion operation);

    void Run(in MeasureChange operation);

    void Run(in WeighEvidence operation);

    void Run(in Upsample operation);
}

internal static unsafe class BackendMemory
{
    public static T* Allocate<T>(this IBackend backend, long count)
        where T : unmanaged => (T*)backend.Allocate(count * sizeof(T));

    public static T* Constant<T>(this IBackend backend, ReadOnlySpan<T> values)
        where T : unmanaged
    {
        T* target = backend.Allocate<T>(values.Length);
        backend.Upload(target, values);
        return target;
    }

    public static void Upload<T>(this IBackend backend, T* target, ReadOnlySpan<T> values)
        where T : unmanaged
    {
        if (!values.IsEmpty)
        {
            fixed (T* source = values)
            {
                backend.Upload(target, source, (long)values.Length * sizeof(T));
            }
        }
    }
}
