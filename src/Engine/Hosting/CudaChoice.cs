using System.Diagnostics.CodeAnalysis;
using SpadFast.Engine.Cuda;
using SpadFast.Engine.Hosting.Checks;
using SpadFast.Interop;

namespace SpadFast.Engine.Hosting;

/// <summary>Gives an engine the CUDA back end, if a device is there, suits the job and agrees with the CPU.</summary>
internal static class CudaChoice
{
    /// <summary>
    /// Opening a card takes some tenths of a second, in which a CPU makes maps from about this many guide pixels and histogram
    /// bins: 24 maps of the paper's size.
    /// </summary>
    private const double LeastValuesWorthACard = 30e6;

    /// <summary>Operations take scratch memory beyond the plan. The most is one volume, of the two or more that are planned.</summary>
    private const double ScratchFraction = 0.5;

    /// <summary>For the self-check, and for the driver's rounding of each allocation.</summary>
    private const long SpareBytes = 64 << 20;

    public static bool TryOpenDevice([NotNullWhen(true)] out CudaDevice? device, out string whyNot) =>
        CudaDevice.TryOpen(static message => new DeviceException(message), out device, out whyNot);

    /// <summary>The back end and its device, or null and why. If the options ask for CUDA, it throws instead.</summary>
    public static CudaBackend? TryCreate(SensorDescription sensor, EngineOptions options, MemoryPlanner planner, out string reason)
    {
        bool required = options.Backend == Backend.Cuda;
        if (!required && DriverLibrary.Handle != 0 && (WhyTooShort(sensor, options) ?? options.Prior?.WhyNotOnCuda) is string unsuited)
        {
            reason = unsuited;
            return null;
        }

        CudaDevice? device = null;
        try
        {
            if (!TryOpenDevice(out device, out reason))
            {
                string missing = $"CUDA was asked for, but {reason}. The CPU back end needs no device.";
                return required ? throw new MissingDependencyException(missing) : null;
            }

            // Whoever asks for CUDA may try a job that only just fits.
            long cardBytes = planner.CardBytes();
            RequireRoom(device.Context, required ? cardBytes : cardBytes + (long)(ScratchFraction * cardBytes) + SpareBytes, planner);
            planner.RequireRoom(Backend.Cuda);
            SelfCheck.Require(device, options);
            reason = $"{device.Context.Facts.Name} passed its self-check against the CPU";
            (var backend, device) = (new CudaBackend(device, options.Profiler), null);
            return backend;
        }
        catch (DeviceException error) when (!required)
        {
            reason = error.Message;
            return null;
        }
        finally
        {
            device?.Dispose();
        }
    }

    /// <summary>It goes by the whole capture, so that its parts all get one back end. A live stream has no end.</summary>
    private static string? WhyTooShort(SensorDescription sensor, EngineOptions options)
    {
        if (options.Prior is not null)
        {
            return null;
        }

        double valuesPerMap = ((double)sensor.GuideWidth * sensor.GuideHeight) + ((double)sensor.Rows * sensor.Columns * sensor.Bins);
        bool isShort = valuesPerMap * options.Extent.Guides * options.Rate < LeastValuesWorthACard;
        return isShort ? "the job is too short to repay the time that a card takes to start" : null;
    }

    private static void RequireRoom(CudaContext context, long neededBytes, MemoryPlanner planner)
    {
        if (context.FreeBytes() is long freeBytes && freeBytes < neededBytes)
        {
            throw new DeviceException(
                $"{context.Facts.Name} would run out of memory: the job needs {neededBytes >> 20} MiB, and {freeBytes >> 20} MiB are free. "
                + $"Close other programs that use it, or choose the CPU back end. {planner.AdviceForCard()}");
        }
    }
}
