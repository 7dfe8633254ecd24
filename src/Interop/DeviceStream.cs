namespace SpadFast.Interop;

/// <summary>What a stream has been asked to do since it was made.</summary>
internal readonly record struct StreamTraffic(long Launches, long Waits, long BytesUp, long BytesDown);

/// <summary>
/// The one stream on which an engine works. Calls only queue work, until <see cref="Wait"/> or
/// <see cref="WaitForSignal"/>. Any thread may call, one at a time, and nothing here allocates managed memory.
/// </summary>
internal sealed unsafe class DeviceStream : IDisposable
{
    // A host that copies this much without asking for a result is made to wait, which bounds the pinned memory.
    private const long MostStagedBytes = 256 << 20;

    private readonly CudaContext context;
    private readonly KernelLibrary kernels;
    private readonly nint[] parameters = new nint[1];
    private readonly List<(nint Target, nint Pinned, long Bytes)> deliveries = [];

    /// <summary>The first takes new copies. The second holds those from before the signal, and is free once that was waited for.</summary>
    private PinnedStaging staging, signalledStaging;
    private nint signal;
    private bool isSignalled;
    private int signalledDeliveries;
    private long launches, waits, bytesUp, bytesDown;

    public DeviceStream(CudaContext context, KernelLibrary kernels)
    {
        (this.context, this.kernels) = (context, kernels);
        (staging, signalledStaging) = (new PinnedStaging(context), new PinnedStaging(context));
        using CudaContext.Scope scope = context.Enter();
        context.Check(Driver.CreateStream(out nint handle), "create a stream");
        Handle = handle;
    }

    public nint Handle { get; private set; }

    public StreamTraffic Traffic => new(launches, waits, bytesUp, bytesDown);

    /// <summary>Queues one block for each tile of the items. The generated <see cref="Launchers"/> call this.</summary>
    public void Launch<TArguments>(
        Kernel kernel, TArguments arguments, (int X, int Y, int Z) items, (int X, int Y) tile, (int X, int Y) block)
        where TArguments : unmanaged
    {
        if (items.X == 0 || items.Y == 0 || items.Z == 0)
        {
            return;
        }

        using CudaContext.Scope scope = context.Enter();
        parameters[0] = (nint)(&arguments);
        (int, int, int) grid = (((items.X - 1) / tile.X) + 1, ((items.Y - 1) / tile.Y) + 1, items.Z);
        DriverStatus status = Driver.LaunchKernel(kernels[kernel], grid, block, parameters, Handle);
        if (status != DriverStatus.Success)
        {
            throw context.Failure(status, $"launch {kernel}");
        }

        launches++;
    }

    /// <summary>Queues a copy to the device. The caller may reuse <paramref name="hostSource"/> at once.</summary>
    public void Upload(void* target, void* hostSource, long bytes)
    {
        if (bytes == 0)
        {
            return;
        }

        if (staging.BytesInUse > MostStagedBytes)
        {
            Wait();
        }

        using CudaContext.Scope scope = context.Enter();
        nint pinned = staging.Take(bytes);
        Buffer.MemoryCopy(hostSource, (void*)pinned, bytes, bytes);
        context.Check(Driver.CopyToDevice((nint)target, pinned, bytes, Handle), "copy to the device");
        bytesUp += bytes;
    }

    /// <summary>Queues a copy to the host. The first wait that covers it fills the target, unless any call fails first.</summary>
    public void Download(void* hostTarget, void* source, long bytes)
    {
        if (bytes == 0)
        {
            return;
        }

        using CudaContext.Scope scope = context.Enter();
        nint pinned = staging.Take(bytes);
        context.Check(Driver.CopyToHost(pinned, (nint)source, bytes, Handle), "copy from the device");
        deliveries.Add(((nint)hostTarget, pinned, bytes));
        bytesDown += bytes;
    }

    public void Copy(void* target, void* source, long bytes)
    {
        using CudaContext.Scope scope = context.Enter();
        context.Check(Driver.CopyOnDevice((nint)target, (nint)source, bytes, Handle), "copy device memory");
    }

    public void Clear(void* target, long bytes)
    {
        using CudaContext.Scope scope = context.Enter();
        context.Check(Driver.Fill((nint)target, 0, bytes, Handle), "clear device memory");
    }

    /// <summary>Returns when all queued work is done. A kernel that failed on the device is reported here.</summary>
    public void Wait()
    {
        using CudaContext.Scope scope = context.Enter();
        context.Check(Driver.Synchronise(Handle), "finish its kernels");
        Deliver(deliveries.Count);
        staging.TakeBack();
    }

    /// <summary>Marks the end of the work queued so far, in place of the last signal.</summary>
    public void Signal()
    {
        using CudaContext.Scope scope = context.Enter();
        if (signal == 0)
        {
            context.Check(Driver.CreateEvent(timed: false, out signal), "create an event");
        }

        context.Check(Driver.RecordEvent(signal, Handle), "record an event");
        if (!isSignalled)
        {
            (staging, signalledStaging) = (signalledStaging, staging);
        }

        (isSignalled, signalledDeliveries) = (true, deliveries.Count);
    }

    /// <summary>Returns when the work before the signal is done and delivered. The device goes on with the rest.</summary>
    public void WaitForSignal()
    {
        using CudaContext.Scope scope = context.Enter();
        if (isSignalled)
        {
            context.Check(Driver.WaitForEvent(signal), "finish its kernels");
            Deliver(signalledDeliveries);
        }
    }

    /// <summary>Lets queued work end and forgets its downloads, so that its memory can be freed. It never throws.</summary>
    public void Abandon()
    {
        deliveries.Clear();
        signalledDeliveries = 0;
        if (Handle != 0)
        {
            context.CleanUp(() => Driver.Synchronise(Handle));
        }
    }

    public void Dispose()
    {
        if (Handle != 0)
        {
            Abandon();
            if (signal != 0)
            {
                context.CleanUp(() => Driver.DestroyEvent(signal));
            }

            context.CleanUp(() => Driver.DestroyStream(Handle));
            Handle = 0;
            staging.Dispose();
            signalledStaging.Dispose();
        }
    }

    /// <summary>After a wait that has passed the signal, hands the first downloads to the host.</summary>
    private void Deliver(int count)
    {
        for (int index = 0; index < count; index++)
        {
            (nint target, nint pinned, long bytes) = deliveries[index];
            Buffer.MemoryCopy((void*)pinned, (void*)target, bytes, bytes);
        }

        deliveries.RemoveRange(0, count);
        signalledStaging.TakeBack();
        (isSignalled, signalledDeliveries) = (false, 0);
        waits++;
    }
}
