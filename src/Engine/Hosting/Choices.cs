using SpadFast.Engine.Cpu;
using SpadFast.Engine.Operations;
using SpadFast.Engine.Schedules;
using SpadFast.Engine.Schedules.Clips;
using SpadFast.Engine.Sizes;

namespace SpadFast.Engine.Hosting;

/// <summary>Picks the back end and the schedule that the options ask for.</summary>
internal static class Choices
{
    /// <summary>Refuses a job that fits no back end that it may use.</summary>
    public static IBackend Backend(Layout layout, EngineOptions options, out string reason)
    {
        var planner = new MemoryPlanner(layout, options);
        reason = "it was asked for";
        if (options.Backend != Engine.Backend.Cpu && CudaChoice.TryCreate(layout.Sensor, options, planner, out reason) is IBackend cuda)
        {
            return cuda;
        }

        planner.RequireRoom(Engine.Backend.Cpu);
        return CpuBackend.Create(options.Threads, options.Profiler, options.VectorBits);
    }

    public static ISchedule Schedule(Layout layout, EngineOptions options, IBackend backend) =>
        options.InClips ? new ClipSchedule(layout, options, backend) : new SlidingSchedule(layout, options, backend);
}
