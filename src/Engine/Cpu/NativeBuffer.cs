using System.Runtime.ConstrainedExecution;
using System.Runtime.InteropServices;

namespace SpadFast.Engine.Cpu;

/// <summary>An aligned block of native memory that only grows. The system backs its pages when they are first touched.</summary>
/// <remarks>A critical finalizer runs after that of an abandoned back end, which stops the threads that use the block.</remarks>
internal sealed unsafe partial class NativeBuffer : CriticalFinalizerObject, IDisposable
{
    /// <summary>A kernel may read one vector past its data.</summary>
    private const int SlackBytes = 64;

    /// <summary>Where Linux gives huge pages on request, they save most page faults and address translations.</summary>
    private const int HugePageBytes = 2 << 20, AdviseHugePages = 14;

    private void* address;
    private long capacityBytes = -1;

    ~NativeBuffer() => Free();

    /// <summary>Room for <paramref name="count"/> items. If it has to grow, the content is lost.</summary>
    public T* Get<T>(long count)
        where T : unmanaged
    {
        if (count * sizeof(T) > capacityBytes)
        {
            Grow(count * sizeof(T));
        }

        return (T*)address;
    }

    public void Dispose()
    {
        Free();
        GC.SuppressFinalize(this);
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(void* address, nuint bytes, int advice);

    private void Grow(long bytes)
    {
        Free();
        bool huge = bytes >= 2 * HugePageBytes && OperatingSystem.IsLinux();
        address = NativeMemory.AlignedAlloc((nuint)(bytes + SlackBytes), huge ? HugePageBytes : 64u);
        if (huge)
        {
            _ = Advise(address, (nuint)bytes, AdviseHugePages);
        }

        capacityBytes = bytes;
    }

    private void Free()
    {
        NativeMemory.AlignedFree(address);
        address = null;
        capacityBytes = -1;
    }
}
