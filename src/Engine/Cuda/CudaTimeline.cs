using SpadFast.Engine.Operations;
using SpadFast.Interop;

namespace SpadFast.Engine.Cuda;

/// <summary>Brackets queued work with events, and gives the profiler its times when the host has had to wait anyway.</summary>
internal sealed unsafe class CudaTimeline(CudaDevice device, Profiler profiler) : IDisposable
{
    private const int StreamThread = -1;

    private readonly EventClock clock = new(device.Context, device.Stream);
    private readonly List<(Stage Stage, long Guide, int Pass, Cost WithoutSlots, Cost WithOneSlot)> steps = [];
    private readonly SlotCount[] slots = GC.AllocateArray<SlotCount>(1, pinned: true);
    private long guide;
    private int pass, signalledSteps;

    public void Label(long guide, int pass) => (this.guide, this.pass) = (guide, pass);

    public void Begin(Stage stage, Cost withoutSlots, Cost withOneSlot)
    {
        steps.Add((stage, guide, pass, withoutSlots, withOneSlot));
        clock.Mark();
    }

    public void End() => clock.Mark();

    /// <summary>Costs depend on the volumes' stride, which only the device knows. The latest stands for all.</summary>
    public void FetchStride(SlotCount* size)
    {
        fixed (SlotCount* target = slots)
        {
            device.Stream.Download(target, size, sizeof(SlotCount));
        }
    }

    public void Signal() => signalledSteps = steps.Count;

    /// <summary>Call it after a wait: for the whole stream, or only for the signal.</summary>
    public void Report(bool toSignal)
    {
        int done = toSignal ? signalledSteps : steps.Count;
        for (int index = 0; index < done; index++)
        {
            (Stage stage, long stepGuide, int stepPass, Cost none, Cost one) = steps[index];
            long startTicks = clock.ReadTicks(), endTicks = clock.ReadTicks();
            profiler.Add(
                new TraceSpan(stage, stepGuide, stepPass, StreamThread, startTicks, endTicks),
                double.Lerp(none.Bytes, one.Bytes, slots[0].Stride),
                double.Lerp(none.Operations, one.Operations, slots[0].Stride));
        }

        steps.RemoveRange(0, done);
        signalledSteps = 0;
    }

    public void Dispose() => clock.Dispose();
}
