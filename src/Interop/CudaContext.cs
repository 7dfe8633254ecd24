using System.Diagnostics.CodeAnalysis;

namespace SpadFast.Interop;

/// <summary>
/// The first device's primary context, which libtorch uses too. It is current only inside <see cref="Enter"/>, so
/// any thread may call, and a host's own context stays as it was.
/// </summary>
internal sealed class CudaContext : IDisposable
{
    public const string Advice = "Run 'spadfast doctor' to test the device, or choose the CPU back end.";

    private readonly int device;
    private readonly Func<string, Exception> failure;
    private nint handle;
    private string? firstFailure;

    private CudaContext(int device, nint handle, DeviceFacts facts, Func<string, Exception> failure) =>
        (this.device, this.handle, Facts, this.failure) = (device, handle, facts, failure);

    public DeviceFacts Facts { get; }

    /// <summary>Opens the first device, or says why there is none.</summary>
    /// <param name="failure">Makes the exception for the message of any later error.</param>
    /// <param name="context">The context, which the caller disposes.</param>
    /// <param name="whyNot">What is missing.</param>
    public static bool TryOpen(Func<string, Exception> failure, [NotNullWhen(true)] out CudaContext? context, out string whyNot)
    {
        context = null;
        if (DriverLibrary.Handle == 0)
        {
            whyNot = "no NVIDIA driver is installed (" + DriverLibrary.Name + " was not found)";
            return false;
        }

        try
        {
            whyNot = Open(failure, ref context);
        }
        catch (EntryPointNotFoundException)
        {
            whyNot = $"{DriverLibrary.Name} lacks calls that SpadFast needs: update the NVIDIA driver";
        }

        return context is not null;
    }

    public Scope Enter()
    {
        ObjectDisposedException.ThrowIf(handle == 0, this);
        if (firstFailure is not null)
        {
            // Work is missing from the stream, so anything that came after it would be wrong.
            throw failure(firstFailure);
        }

        Check(Driver.PushContext(handle), "select the device");
        return default;
    }

    public long FreeBytes()
    {
        using Scope scope = Enter();
        Check(Driver.GetMemory(out long freeBytes, out _), "measure the free memory");
        return freeBytes;
    }

    /// <summary>Like <see cref="Enter"/> for freeing things: it does its best after a fault, and never throws.</summary>
    public void CleanUp(Action release)
    {
        if (handle != 0 && Driver.PushContext(handle) == DriverStatus.Success)
        {
            using var scope = default(Scope);
            release();
        }
    }

    /// <summary>Throws unless the call succeeded. <paramref name="action"/> completes "could not ...".</summary>
    public void Check(DriverStatus status, string action)
    {
        if (status != DriverStatus.Success)
        {
            throw Failure(status, action);
        }
    }

    /// <summary>The exception for a failed call. From now on, <see cref="Enter"/> throws it too.</summary>
    public Exception Failure(DriverStatus status, string action) => failure(firstFailure =
        $"CUDA could not {action} on {Facts.Name} ({Driver.NameOf(status)}). " + (status == DriverStatus.OutOfMemory
            ? "It is out of memory: close other programs that use it, or choose the CPU back end."
            : Advice));

    public void Dispose()
    {
        if (handle != 0)
        {
            handle = 0;
            Driver.ReleasePrimaryContext(device);
        }
    }

    private static string Open(Func<string, Exception> failure, ref CudaContext? context)
    {
        int version = 0;
        DriverStatus status;
        if ((status = Driver.Initialise()) != DriverStatus.Success
            || (status = Driver.GetVersion(ref version)) != DriverStatus.Success
            || (status = Driver.GetFirstDevice(out int device)) != DriverStatus.Success
            || (status = Driver.GetName(device, out string name)) != DriverStatus.Success
            || (status = Driver.GetCapability(device, out Version capability)) != DriverStatus.Success
            || (status = Driver.RetainPrimaryContext(device, out nint handle)) != DriverStatus.Success)
        {
            return status == DriverStatus.NoDevice
                ? "the NVIDIA driver sees no device (check nvidia-smi and CUDA_VISIBLE_DEVICES)"
                : $"the NVIDIA driver could not open a device ({Driver.NameOf(status)})";
        }

        var driverCuda = new Version(version / 1000, version % 1000 / 10);
        context = new CudaContext(device, handle, new DeviceFacts(name, capability, driverCuda), failure);
        return "";
    }

    /// <summary>Makes the thread's earlier context current again when disposed.</summary>
    public readonly struct Scope : IDisposable
    {
        public void Dispose() => Driver.PopContext();
    }
}
