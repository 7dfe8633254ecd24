using System.Runtime.InteropServices;
using SpadFast.Engine;
using SpadFast.Engine.Operations;
using TorchSharp;
using static TorchSharp.torch;

namespace SpadFast.Hvsr.Runtime;

/// <summary>
/// libtorch on the device of a back end. On CUDA both use the primary context of device 0, and the back end's stream blocks
/// on libtorch's default one, so copies between them stay on the device and need no wait.
/// </summary>
internal sealed unsafe class TorchDevice
{
    /// <summary>glibc's malloc_trim. Other C libraries lack it.</summary>
    private static readonly nint TrimHeap =
        NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "malloc_trim", out nint address) ? address : 0;

    private readonly IBackend backend;
    private readonly int threads;

    public TorchDevice(IBackend backend, int threads)
    {
        (this.backend, this.threads) = (backend, threads > 0 ? threads : Environment.ProcessorCount);
        Device = backend.Kind == Backend.Cuda ? OpenCuda() : CPU;
    }

    public Device Device { get; }

    /// <summary>Whether the libtorch that was loaded is a CUDA build, and finds a device.</summary>
    public static bool SeesCuda => Libtorch.HasCuda && cuda.is_available();

    public static Device OpenCuda()
    {
        if (!SeesCuda)
        {
            throw new MissingDependencyException(
                $"The engine runs on CUDA, but the libtorch in {Libtorch.Load()} "
                + $"{(Libtorch.HasCuda ? "" : "is a CPU build, which ")}cannot see the device. "
                + "Install the CUDA build of libtorch (docs/hvsr.md), or run HVSR on the CPU with --backend cpu.");
        }

        // TF32 keeps 10 bits, which is too few to match the original network.
        backends.cuda.matmul.allow_tf32 = backends.cudnn.allow_tf32 = false;
        return new Device(DeviceType.CUDA, 0);
    }

    /// <summary>Prepares the calling thread, and turns autograd off until disposal.</summary>
    public IDisposable Enter()
    {
        if (get_num_threads() != threads)
        {
            set_num_threads(threads);
        }

        return inference_mode();
    }

    public Tensor Import(float* source, params long[] shape)
    {
        Tensor tensor = empty(shape, ScalarType.Float32, Device);
        backend.Copy((void*)tensor.Address(), source, tensor.numel() * sizeof(float));
        return tensor;
    }

    public void Export(Tensor tensor, float* target)
    {
        using Tensor dense = tensor.contiguous();
        backend.Copy(target, (void*)dense.Address(), dense.numel() * sizeof(float));
    }

    /// <summary>Ends a long stretch of work. On CUDA it waits, so that the time counts where it was spent.</summary>
    public void Settle()
    {
        if (Device.type == DeviceType.CUDA)
        {
            cuda.synchronize(Device);
        }
        else if (TrimHeap != 0)
        {
            // Freed tensors leave holes in the C heap, which would make the process grow with each pass.
            _ = ((delegate* unmanaged<nuint, int>)TrimHeap)(0);
        }
    }
}
