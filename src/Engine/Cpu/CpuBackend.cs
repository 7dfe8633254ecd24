using System.Runtime.Intrinsics;
using SpadFast.Engine.Cpu.Kernels;
using SpadFast.Engine.Operations;
using SpadFast.Engine.Sizes;

namespace SpadFast.Engine.Cpu;

internal static class CpuBackend
{
    /// <summary>The runtime calls 512 bits unaccelerated on processors that slow their clock for it.</summary>
    public static int WidestBits => Vector512.IsHardwareAccelerated ? 512 : Vector256.IsHardwareAccelerated ? 256 : 128;

    /// <param name="threads">0 means one for each core.</param>
    /// <param name="profiler">Takes each operation's time.</param>
    /// <param name="vectorBits">128, 256 or 512, emulated if the processor lacks it. 0 means the widest that it has.</param>
    public static IBackend Create(int threads = 0, Profiler? profiler = null, int vectorBits = 0) =>
        Create(new Crew(threads > 0 ? threads : Environment.ProcessorCount, profiler), vectorBits);

    /// <summary>About what kernels take while they run: planes for the flow and for two maps, and some rows for each thread.</summary>
    public static long ScratchBytes(Layout layout, int threads)
    {
        const long SharedPlanes = 26 + (2 * 6), ThreadRows = 1024;
        long rowBytes = sizeof(float) * (layout.Fine.Width + 32L);
        return (SharedPlanes * (layout.Fine.Height + 2) * rowBytes) + (threads * ThreadRows * rowBytes);
    }

    /// <summary>The back end disposes the crew.</summary>
    public static IBackend Create(Crew crew, int vectorBits = 0) => (vectorBits > 0 ? vectorBits : WidestBits) switch
    {
        512 => new CpuBackend<Lanes512>(crew),
        256 => new CpuBackend<Lanes256>(crew),
        _ => new CpuBackend<Lanes128>(crew),
    };
}

/// <summary>Runs the caller's operations at once, and queues those of other tracks for its crew.</summary>
internal sealed unsafe partial class CpuBackend<T>(Crew crew) : IBackend
    where T : unmanaged, ILanes<T>
{
    private readonly List<NativeBuffer> buffers = [];
    private CpuTrack track = crew[Track.Caller];
    private Fence signal;
    private long guide;
    private int pass;

    /// <summary>Queued work may outlast the last reference to an engine.</summary>
    ~CpuBackend() => crew.Dispose();

    public Backend Kind => Backend.Cpu;

    public bool SharesHostMemory => true;

    public bool WorksAhead => crew.Threads > 1;

    public bool OverlapsTracks => crew.Threads > 1;

    public void* Allocate(long bytes)
    {
        buffers.Add(new NativeBuffer());
        return buffers[^1].Get<byte>(bytes);
    }

    public void Upload(void* target, void* hostSource, long bytes) => track.Upload(target, hostSource, bytes);

    public void Download(void* hostTarget, void* source, long bytes) => track.Copy(hostTarget, source, bytes);

    public void Copy(void* target, void* source, long bytes) => track.Copy(target, source, bytes);

    /// <summary>On the caller's track it waits for all tracks, and on another for that one.</summary>
    public void Wait()
    {
        if (track == crew[Track.Caller])
        {
            crew.Finish();
        }
        else
        {
            crew.WorkUntil(track.End);
        }
    }

    public void Enter(Track track)
    {
        bool overlap = OverlapsTracks && crew.Profiler is not { TimesStagesAlone: true };
        this.track = crew[overlap ? track : Track.Caller];
    }

    public Fence Mark() => track.End;

    public void After(Fence fence) => track.After(fence);

    public void Signal() => signal = track.End;

    public void WaitForSignal() => crew.WorkUntil(signal);

    public void Label(long guide, int pass) => (this.guide, this.pass) = (guide, pass);

    public void Run(in ReduceGuide operation) => Measure(operation, &CpuReduceGuide<T>.Run);

    public void Run(in Flow operation) => Measure(operation, &CpuFlow<T>.Run);

    public void Run(in BetweenMotion operation) => Measure(operation, &CpuBetweenMotion<T>.Run);

    public void Run(in BetweenGuide operation) => Measure(operation, &CpuBetweenGuide<T>.Run);

    public void Run(in BinPhotons operation) => Measure(operation, &CpuBinPhotons<T>.Run);

    public void Run(in WeighPixels operation) => Measure(operation, &CpuWeighPixels.Run);

    public void Run(in FindReturns operation) => Measure(operation, &CpuFindReturns<T>.Run);

    public void Run(in FindHaze operation) => Measure(operation, &CpuFindHaze<T>.Run);

    public void Run(in SelectBins operation) => Measure(operation, &CpuSelectBins.Run);

    public void Run(in Warp operation) => Measure(operation, &CpuWarp<T>.Run);

    public void Run(in MeasureNoise operation) => Measure(operation, &CpuMeasureNoise.Run);

    public void Run(in Smooth operation) => Measure(operation, &CpuSmooth<T>.Run);

    public void Run(in BlendModel operation) => Measure(operation, &CpuBlendModel<T>.Run);

    public void Run(in Unmix operation) => Measure(operation, &CpuUnmix<T>.Run);

    public void Run(in Equalise operation) => Measure(operation, &CpuEqualise<T>.Run);

    public void Run(in FindPeaks operation) => Measure(operation, &CpuFindPeaks<T>.Run);

    public void Run(in Polish operation) => Measure(operation, &CpuPolish<T>.Run);

    public void Run(in RangeMotion operation) => Measure(operation, &CpuRangeMotion<T>.Run);

    public void Run(in MeasureChange operation) => Measure(operation, &CpuMeasureChange.Run);

    public void Run(in WeighEvidence operation) => Measure(operation, &CpuWeighEvidence.Run);

    public void Run(in Upsample operation) => Measure(operation, &CpuUpsample<T>.Run);

    public void Dispose()
    {
        crew.Dispose();
        buffers.ForEach(buffer => buffer.Dispose());
        GC.SuppressFinalize(this);
    }

    private void Measure<TOperation>(in TOperation operation, delegate*<in TOperation, WorkerPool, void> kernel)
        where TOperation : unmanaged, IOperation => track.Run(operation, kernel, guide, pass);
}
