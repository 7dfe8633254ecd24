using System.Reflection;
using System.Runtime.InteropServices;
using System.Text;
using ManagedCuda.BasicTypes;
using static ManagedCuda.DriverAPINativeMethods;

namespace SpadFast.Interop;

/// <summary>
/// Every use of ManagedCuda: the driver calls that versions 8.0 and 12 share. Its wrapper classes are left aside,
/// because they allocate on each launch and free from finalizers, on a thread with no context.
/// </summary>
internal static unsafe class Driver
{
    private const int JitLogBytes = 2048;

    static Driver()
    {
        Assembly managedCuda = typeof(CUResult).Assembly;
#if MANAGED_CUDA_12
        // Version 12 has a resolver of its own, which looks for libcuda.so. Many machines have only libcuda.so.1.
        System.Runtime.Loader.AssemblyLoadContext.GetLoadContext(managedCuda)!.ResolvingUnmanagedDll += (_, name) => Resolve(name);
#else
        try
        {
            NativeLibrary.SetDllImportResolver(managedCuda, (name, _, _) => Resolve(name));
        }
        catch (InvalidOperationException)
        {
            // The host uses ManagedCuda too, and has told it where the driver is.
        }
#endif
    }

    public static DriverStatus Initialise() => (DriverStatus)cuInit(CUInitializationFlags.None);

    /// <summary>The newest CUDA that the driver supports, as 1000 major + 10 minor.</summary>
    public static DriverStatus GetVersion(ref int version) => (DriverStatus)cuDriverGetVersion(ref version);

    public static DriverStatus GetFirstDevice(out int device)
    {
        CUdevice found = default;
        CUResult result = DeviceManagement.cuDeviceGet(ref found, 0);
        device = found.Pointer;
        return (DriverStatus)result;
    }

    public static DriverStatus GetName(int device, out string name)
    {
        byte[] text = new byte[256];
        CUResult result = DeviceManagement.cuDeviceGetName(text, text.Length - 1, Device(device));
        name = Text(text);
        return (DriverStatus)result;
    }

    public static DriverStatus GetCapability(int device, out Version capability)
    {
        int major = 0, minor = 0;
        CUResult result = DeviceManagement.cuDeviceGetAttribute(ref major, CUDeviceAttribute.ComputeCapabilityMajor, Device(device));
        if (result == CUResult.Success)
        {
            result = DeviceManagement.cuDeviceGetAttribute(ref minor, CUDeviceAttribute.ComputeCapabilityMinor, Device(device));
        }

        capability = new Version(major, minor);
        return (DriverStatus)result;
    }

    public static DriverStatus RetainPrimaryContext(int device, out nint context)
    {
        CUcontext retained = default;
        CUResult result = ContextManagement.cuDevicePrimaryCtxRetain(ref retained, Device(device));
        context = retained.Pointer;
        return (DriverStatus)result;
    }

    public static DriverStatus ReleasePrimaryContext(int device) =>
        (DriverStatus)ContextManagement.cuDevicePrimaryCtxRelease(Device(device));

    public static DriverStatus PushContext(nint context) =>
        (DriverStatus)ContextManagement.cuCtxPushCurrent_v2(new CUcontext { Pointer = context });

    public static DriverStatus PopContext()
    {
        CUcontext popped = default;
        return (DriverStatus)ContextManagement.cuCtxPopCurrent_v2(ref popped);
    }

    /// <summary>Compiles PTX, which must end with a zero byte, for the current device.</summary>
    public static DriverStatus LoadModule(byte[] ptx, out nint module, out string log)
    {
        CUmodule loaded = default;
        Span<byte> text = stackalloc byte[JitLogBytes];
        text.Clear();
        fixed (byte* buffer = text)
        {
            CUJITOption[] options = [CUJITOption.ErrorLogBuffer, CUJITOption.ErrorLogBufferSizeBytes];
            CUResult result = ModuleManagement.cuModuleLoadDataEx(ref loaded, ptx, 2, options, [(nint)buffer, JitLogBytes - 1]);
            (module, log) = (loaded.Pointer, Text(text));
            return (DriverStatus)result;
        }
    }

    public static DriverStatus UnloadModule(nint module) =>
        (DriverStatus)ModuleManagement.cuModuleUnload(new CUmodule { Pointer = module });

    public static DriverStatus GetFunction(nint module, string name, out nint function)
    {
        CUfunction found = default;
        CUResult result = ModuleManagement.cuModuleGetFunction(ref found, new CUmodule { Pointer = module }, name);
        function = found.Pointer;
        return (DriverStatus)result;
    }

    /// <summary>A blocking stream: it keeps its order with the legacy default stream, on which libtorch works.</summary>
    public static DriverStatus CreateStream(out nint stream)
    {
        CUstream created = default;
        CUResult result = Streams.cuStreamCreate(ref created, CUStreamFlags.None);
        stream = created.Pointer;
        return (DriverStatus)result;
    }

    public static DriverStatus DestroyStream(nint stream) => (DriverStatus)Streams.cuStreamDestroy_v2(Stream(stream));

    public static DriverStatus Synchronise(nint stream) => (DriverStatus)Streams.cuStreamSynchronize(Stream(stream));

    public static DriverStatus GetMemory(out long freeBytes, out long totalBytes)
    {
        SizeT free = default, total = default;
        CUResult result = MemoryManagement.cuMemGetInfo_v2(ref free, ref total);
        (freeBytes, totalBytes) = (free, total);
        return (DriverStatus)result;
    }

    public static DriverStatus Allocate(long bytes, out nint address)
    {
        CUdeviceptr allocated = default;
        CUResult result = MemoryManagement.cuMemAlloc_v2(ref allocated, bytes);
        address = (nint)(long)allocated.Pointer;
        return (DriverStatus)result;
    }

    public static DriverStatus Free(nint address) => (DriverStatus)MemoryManagement.cuMemFree_v2(Address(address));

    public static DriverStatus AllocatePinned(long bytes, ref nint address) =>
        (DriverStatus)MemoryManagement.cuMemHostAlloc(ref address, bytes, 0);

    public static DriverStatus FreePinned(nint address) => (DriverStatus)MemoryManagement.cuMemFreeHost(address);

    public static DriverStatus CopyToDevice(nint target, nint pinned, long bytes, nint stream) =>
        (DriverStatus)AsynchronousMemcpy_v2.cuMemcpyHtoDAsync_v2(Address(target), pinned, bytes, Stream(stream));

    public static DriverStatus CopyToHost(nint pinned, nint source, long bytes, nint stream) =>
        (DriverStatus)AsynchronousMemcpy_v2.cuMemcpyDtoHAsync_v2(pinned, Address(source), bytes, Stream(stream));

    public static DriverStatus CopyOnDevice(nint target, nint source, long bytes, nint stream) =>
        (DriverStatus)AsynchronousMemcpy_v2.cuMemcpyDtoDAsync_v2(Address(target), Address(source), bytes, Stream(stream));

    public static DriverStatus Fill(nint target, byte value, long bytes, nint stream) =>
        (DriverStatus)MemsetAsync.cuMemsetD8Async(Address(target), value, bytes, Stream(stream));

    /// <summary>The driver copies the values that <paramref name="parameters"/> point at before it returns.</summary>
    public static DriverStatus LaunchKernel(nint function, (int X, int Y, int Z) grid, (int X, int Y) block, nint[] parameters, nint stream)
    {
        var kernel = new CUfunction { Pointer = function };
        return (DriverStatus)Launch.cuLaunchKernel(
            kernel, (uint)grid.X, (uint)grid.Y, (uint)grid.Z, (uint)block.X, (uint)block.Y, 1, 0, Stream(stream), parameters, null);
    }

    public static DriverStatus CreateEvent(bool timed, out nint handle)
    {
        CUevent created = default;
        CUResult result = Events.cuEventCreate(ref created, timed ? CUEventFlags.Default : CUEventFlags.DisableTiming);
        handle = created.Pointer;
        return (DriverStatus)result;
    }

    public static DriverStatus DestroyEvent(nint handle) => (DriverStatus)Events.cuEventDestroy_v2(Event(handle));

    public static DriverStatus RecordEvent(nint handle, nint stream) => (DriverStatus)Events.cuEventRecord(Event(handle), Stream(stream));

    public static DriverStatus WaitForEvent(nint handle) => (DriverStatus)Events.cuEventSynchronize(Event(handle));

    public static DriverStatus GetElapsed(nint start, nint end, ref float milliseconds) =>
        (DriverStatus)Events.cuEventElapsedTime(ref milliseconds, Event(start), Event(end));

    /// <summary>The driver's own name for a status, such as CUDA_ERROR_ILLEGAL_ADDRESS.</summary>
    public static string NameOf(DriverStatus status)
    {
        nint name = 0;
        return ErrorHandling.cuGetErrorName((CUResult)status, ref name) == CUResult.Success
            ? Marshal.PtrToStringUTF8(name)!
            : $"CUDA error {(int)status}";
    }

    private static nint Resolve(string name) => name == "nvcuda" ? DriverLibrary.Handle : 0;

    private static string Text(ReadOnlySpan<byte> terminated) => Encoding.UTF8.GetString(terminated[..terminated.IndexOf((byte)0)]).Trim();

    private static CUdevice Device(int device) => new() { Pointer = device };

    private static CUstream Stream(nint stream) => new() { Pointer = stream };

    private static CUevent Event(nint handle) => new() { Pointer = handle };

    private static CUdeviceptr Address(nint address) => new((long)address);
}
