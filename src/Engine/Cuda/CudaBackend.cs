using System.Text;
using SpadFast.Engine.Operations;
using SpadFast.Interop;

namespace SpadFast.Engine.Cuda;

/// <summary>Queues each operation's kernels on the device's one stream. This part has its memory and its clock.</summary>
internal sealed unsafe partial class CudaBackend(CudaDevice device, Profiler? profiler, bool ownsDevice = true) : IBackend
{
    private readonly DeviceStream stream = device.Stream;
    private readonly DeviceMemory memory = new(device.Context);
    private readonly CudaTimeline? timeline = profiler is null ? null : new CudaTimeline(device, profiler);
    private void* scratch;
    private long scratchBytes;

    public Backend Kind => Backend.Cuda;

    public bool SharesHostMemory => false;

    public bool WorksAhead => true;

    public StreamTraffic Traffic => stream.Traffic;

    public void* Allocate(long bytes) => memory.Allocate(bytes);

    public void Upload(void* target, void* hostSource, long bytes)
    {
        using Step step = Begin("Upload\0"u8, Stage.Transfer, new Cost(bytes, 0));
        stream.Upload(target, hostSource, bytes);
    }

    public void Download(void* hostTarget, void* source, long bytes)
    {
        using Step step = Begin("Download\0"u8, Stage.Transfer, new Cost(bytes, 0));
        stream.Download(hostTarget, source, bytes);
    }

    public void Copy(void* target, void* source, long bytes)
    {
        using Step step = Begin("Copy\0"u8, Stage.Transfer, new Cost(2.0 * bytes, 0));
        stream.Copy(target, source, bytes);
    }

    public void Wait()
    {
        stream.Wait();
        timeline?.Report(toSignal: false);
    }

    public void Signal()
    {
        stream.Signal();
        timeline?.Signal();
    }

    public void WaitForSignal()
    {
        stream.WaitForSignal();
        timeline?.Report(toSignal: true);
    }

    public void Label(long guide, int pass) => timeline?.Label(guide, pass);

    public void Dispose()
    {
        stream.Abandon();
        timeline?.Dispose();
        memory.Dispose();
        if (ownsDevice)
        {
            device.Dispose();
        }
    }

    /// <summary>Memory that is the running operation's own. It reaches its full size during the first map.</summary>
    private T* Scratch<T>(long count)
        where T : unmanaged
    {
        if (count * sizeof(T) > scratchBytes)
        {
            // Queued work may still use the smaller piece, so it stays.
            scratch = memory.Allocate(count * sizeof(T));
            scratchBytes = count * sizeof(T);
        }

        return (T*)scratch;
    }

    private Step Begin<TOperation>(in TOperation operation)
        where TOperation : unmanaged, IOperation => timeline is null
            ? Begin(Named<TOperation>.Text, operation.Stage, default)
            : Begin(Named<TOperation>.Text, operation.Stage, operation.Estimate(0), operation.Estimate(1));

    private Step Begin(ReadOnlySpan<byte> name, Stage stage, Cost withoutSlots, Cost? withOneSlot = null)
    {
        timeline?.Begin(stage, withoutSlots, withOneSlot ?? withoutSlots);
        Nvtx.Push(name);
        return new Step(timeline);
    }

    /// <summary>An NVTX range and a span of the timeline, which end on disposal.</summary>
    private readonly struct Step(CudaTimeline? timeline) : IDisposable
    {
        public void Dispose()
        {
            Nvtx.Pop();
            timeline?.End();
        }
    }

    private static class Named<TOperation>
    {
        public static readonly byte[] Text = Encoding.ASCII.GetBytes(typeof(TOperation).Name + "\0");
    }
}
