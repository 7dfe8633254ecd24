using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SpadFast.Engine;

namespace SpadFast.Native;

/// <summary>spadfast_map_info.</summary>
[StructLayout(LayoutKind.Sequential)]
internal readonly struct NativeMapInfo(DepthMapInfo info)
{
    public readonly int Size = Unsafe.SizeOf<NativeMapInfo>(), Iterations = info.Iterations;
    public readonly long Index = info.Index, PhotonFrames = info.PhotonFrames;
    public readonly double TimeSeconds = info.TimeSeconds, ChangeMetres = info.ChangeMetres;
}

/// <summary>spadfast_memory_plan.</summary>
[StructLayout(LayoutKind.Sequential)]
internal readonly struct NativeMemoryPlan(MemoryPlan plan)
{
    public readonly int Size = Unsafe.SizeOf<NativeMemoryPlan>(), Fits = plan.Refusal is null ? 1 : 0;
    public readonly long CpuBytes = plan.CpuBytes, CudaHostBytes = plan.CudaHostBytes, CudaDeviceBytes = plan.CudaDeviceBytes;
    public readonly long AvailableBytes = plan.AvailableBytes;
}

/// <summary>spadfast_stream_counters.</summary>
[StructLayout(LayoutKind.Sequential)]
internal readonly struct NativeStreamCounters(StreamCounters counters)
{
    public readonly long Accepted = counters.Accepted, Late = counters.Late, Repeated = counters.Repeated;
    public readonly long Dropped = counters.Dropped, Missing = counters.Missing, Unused = counters.Unused;
}

/// <summary>spadfast_engine_info.</summary>
[StructLayout(LayoutKind.Sequential)]
internal readonly struct NativeEngineInfo
{
    public readonly int Size, DelayGuides;
    public readonly Backend Backend;
    public readonly int Reserved;
    public readonly Text BackendReason;
    public readonly long Maps;
    public readonly NativeStreamCounters Photons, Guides;

    public NativeEngineInfo(DepthEngine engine)
    {
        EngineCounters counters = engine.Counters;
        (Size, DelayGuides, Backend) = (Unsafe.SizeOf<NativeEngineInfo>(), engine.DelayGuides, engine.Backend);
        (Maps, Photons, Guides) = (counters.Maps, new(counters.Photons), new(counters.Guides));
        Arguments.WriteText(engine.BackendReason, BackendReason);
    }

    [InlineArray(256)]
    public struct Text
    {
        private byte first;
    }
}
