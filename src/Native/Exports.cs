using System.Runtime.InteropServices;
using SpadFast.Engine;
using SpadFast.Formats.Results;

namespace SpadFast.Native;

/// <summary>The functions of spadfast.h. An exception that left one would end the host's process, so each catches all.</summary>
internal static unsafe class Exports
{
    private static readonly byte* VersionText = (byte*)Marshal.StringToCoTaskMemUTF8(ProductVersion.Text);

    private delegate PushStatus Pusher<T>(DepthEngine engine, ReadOnlySpan<T> values, double timeSeconds, CancellationToken cancellation);

    [UnmanagedCallersOnly(EntryPoint = "spadfast_version")]
    public static byte* Version() => VersionText;

    [UnmanagedCallersOnly(EntryPoint = "spadfast_vector_bits")]
    public static int VectorBits() => DepthEngine.VectorBits;

    [UnmanagedCallersOnly(EntryPoint = "spadfast_last_error")]
    public static byte* LastErrorText() => LastError.Text;

    [UnmanagedCallersOnly(EntryPoint = "spadfast_create")]
    public static Status Create(NativeSensor* sensor, NativeOptions* options, nint* engine)
    {
        var setup = new NativeSetup(sensor, options);
        return Open(&setup, engine);
    }

    [UnmanagedCallersOnly(EntryPoint = "spadfast_create_from")]
    public static Status CreateFrom(NativeSetup* setup, nint* engine) => Open(setup, engine);

    [UnmanagedCallersOnly(EntryPoint = "spadfast_plan_memory")]
    public static Status PlanMemory(NativeSetup* setup, NativeMemoryPlan* plan)
    {
        try
        {
            NativeSetup given = Arguments.Struct(setup, nameof(setup));
            Arguments.Struct(plan, nameof(plan)) = new NativeMemoryPlan(DepthEngine.PlanMemory(given.ToDescription(), given.ToOptions()));
            return Status.Ok;
        }
        catch (Exception exception)
        {
            return LastError.Record(exception);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "spadfast_destroy")]
    public static Status Destroy(nint engine) => engine == 0 ? Status.Ok : Control(engine, static handle => Session.Close(handle));

    [UnmanagedCallersOnly(EntryPoint = "spadfast_flush")]
    public static Status Flush(nint engine) => Control(engine, static handle => Session.Find(handle).Engine.Flush());

    [UnmanagedCallersOnly(EntryPoint = "spadfast_cancel")]
    public static Status Cancel(nint engine) => Control(engine, static handle => Session.Find(handle).Cancel());

    [UnmanagedCallersOnly(EntryPoint = "spadfast_reset")]
    public static Status Reset(nint engine) => Control(engine, static handle => Session.Find(handle).Reset());

    [UnmanagedCallersOnly(EntryPoint = "spadfast_push_binary_frames")]
    public static Status PushBinaryFrames(nint engine, ushort* frames, nuint length, double* times, nuint frameCount)
    {
        try
        {
            Session session = Session.Find(engine);
            return ToStatus(session.Engine.PushBinaryFrames(
                Arguments.Array(frames, length, nameof(frames)), Arguments.Array(times, frameCount, "times_s"), session.Cancellation));
        }
        catch (Exception exception)
        {
            return LastError.Record(exception);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "spadfast_push_histogram_u16")]
    public static Status PushHistogramU16(nint engine, ushort* counts, nuint length, double timeSeconds) =>
        Push(engine, counts, length, nameof(counts), timeSeconds, static (to, frame, time, stop) => to.PushHistogram(frame, time, stop));

    [UnmanagedCallersOnly(EntryPoint = "spadfast_push_histogram_f32")]
    public static Status PushHistogramF32(nint engine, float* counts, nuint length, double timeSeconds) =>
        Push(engine, counts, length, nameof(counts), timeSeconds, static (to, frame, time, stop) => to.PushHistogram(frame, time, stop));

    [UnmanagedCallersOnly(EntryPoint = "spadfast_push_guide_u8")]
    public static Status PushGuideU8(nint engine, byte* grey, nuint length, double timeSeconds) =>
        Push(engine, grey, length, nameof(grey), timeSeconds, static (to, frame, time, stop) => to.PushGuide(frame, time, stop));

    [UnmanagedCallersOnly(EntryPoint = "spadfast_push_guide_u16")]
    public static Status PushGuideU16(nint engine, ushort* grey, nuint length, double timeSeconds) =>
        Push(engine, grey, length, nameof(grey), timeSeconds, static (to, frame, time, stop) => to.PushGuide(frame, time, stop));

    [UnmanagedCallersOnly(EntryPoint = "spadfast_push_guide_f32")]
    public static Status PushGuideF32(nint engine, float* grey, nuint length, double timeSeconds) =>
        Push(engine, grey, length, nameof(grey), timeSeconds, static (to, frame, time, stop) => to.PushGuide(frame, time, stop));

    [UnmanagedCallersOnly(EntryPoint = "spadfast_push_colour_guide_u8")]
    public static Status PushColourGuideU8(nint engine, byte* rgb, nuint length, double timeSeconds) =>
        Push(engine, rgb, length, nameof(rgb), timeSeconds, static (to, frame, time, stop) => to.PushColourGuide(frame, time, stop));

    [UnmanagedCallersOnly(EntryPoint = "spadfast_push_colour_guide_u16")]
    public static Status PushColourGuideU16(nint engine, ushort* rgb, nuint length, double timeSeconds) =>
        Push(engine, rgb, length, nameof(rgb), timeSeconds, static (to, frame, time, stop) => to.PushColourGuide(frame, time, stop));

    [UnmanagedCallersOnly(EntryPoint = "spadfast_push_colour_guide_f32")]
    public static Status PushColourGuideF32(nint engine, float* rgb, nuint length, double timeSeconds) =>
        Push(engine, rgb, length, nameof(rgb), timeSeconds, static (to, frame, time, stop) => to.PushColourGuide(frame, time, stop));

    [UnmanagedCallersOnly(EntryPoint = "spadfast_receive")]
    public static Status Receive(nint engine, float* depth, float* confidence, nuint length, NativeMapInfo* info, double waitSeconds)
    {
        try
        {
            Session session = Session.Find(engine);

            // Checked first: a map that was computed and then refused would be lost.
            NativeMapInfo unwanted = default;
            ref NativeMapInfo target = ref info is null ? ref unwanted : ref Arguments.Struct(info, nameof(info));
            ReceiveStatus status = session.Engine.Receive(
                Arguments.Array(depth, length, "depth_m"),
                Arguments.Array(confidence, length, nameof(confidence)),
                out DepthMapInfo map,
                Arguments.Duration(waitSeconds, "wait_s"),
                session.Cancellation);
            if (status != ReceiveStatus.Map)
            {
                return status == ReceiveStatus.Ended ? Status.Ended : Status.NeedsInput;
            }

            target = new NativeMapInfo(map);
            return Status.Ok;
        }
        catch (Exception exception)
        {
            return LastError.Record(exception);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "spadfast_get_info")]
    public static Status GetInfo(nint engine, NativeEngineInfo* info)
    {
        try
        {
            Arguments.Struct(info, nameof(info)) = new NativeEngineInfo(Session.Find(engine).Engine);
            return Status.Ok;
        }
        catch (Exception exception)
        {
            return LastError.Record(exception);
        }
    }

    private static Status Open(NativeSetup* setup, nint* engine)
    {
        try
        {
            if (engine is null)
            {
                throw Arguments.Null(nameof(engine));
            }

            *engine = 0;
            NativeSetup given = Arguments.Struct(setup, nameof(setup));
            *engine = Session.Open(new DepthEngine(given.ToDescription(), given.ToOptions()));
            return Status.Ok;
        }
        catch (Exception exception)
        {
            return LastError.Record(exception);
        }
    }

    private static Status Control(nint engine, Action<nint> action)
    {
        try
        {
            action(engine);
            return Status.Ok;
        }
        catch (Exception exception)
        {
            return LastError.Record(exception);
        }
    }

    private static Status Push<T>(nint engine, T* values, nuint length, string name, double timeSeconds, Pusher<T> push)
        where T : unmanaged
    {
        try
        {
            Session session = Session.Find(engine);
            return ToStatus(push(session.Engine, Arguments.Array(values, length, name), timeSeconds, session.Cancellation));
        }
        catch (Exception exception)
        {
            return LastError.Record(exception);
        }
    }

    private static Status ToStatus(PushStatus status) => status switch
    {
        PushStatus.Accepted => Status.Ok,
        PushStatus.Late => Status.Late,
        PushStatus.Repeated => Status.Repeated,
        _ => Status.Dropped,
    };
}
