using System.Runtime.InteropServices;
using System.Text;
using SpadFast.Interop;

namespace SpadFast.Benchmarks.Cuda;

/// <summary>What one launch did. It mirrors the struct in tests/DriverDouble/driver.h, which explains each count.</summary>
[StructLayout(LayoutKind.Sequential)]
internal readonly record struct LaunchCounts(
    nint KernelText, long Blocks, long Warps, long Instructions, long SlowInstructions, long LongestWarp, long TrafficBytes)
{
    public string Kernel => Marshal.PtrToStringUTF8(KernelText);
}

/// <summary>The driver double's counters.</summary>
internal static unsafe class DriverDouble
{
    public static bool IsLoaded => DriverLibrary.Handle != 0 && NativeLibrary.TryGetExport(DriverLibrary.Handle, "doubleTakeLaunch", out _);

    public static void Set(string name, long value)
    {
        fixed (byte* text = Encoding.ASCII.GetBytes(name + "\0"))
        {
            ((delegate* unmanaged<byte*, long, void>)NativeLibrary.GetExport(DriverLibrary.Handle, "doubleSet"))(text, value);
        }
    }

    /// <summary>The launches that have run since the last call, in order.</summary>
    public static List<LaunchCounts> TakeLaunches()
    {
        var take = (delegate* unmanaged<LaunchCounts*, int>)NativeLibrary.GetExport(DriverLibrary.Handle, "doubleTakeLaunch");
        List<LaunchCounts> launches = [];
        for (LaunchCounts counts; take(&counts) != 0;)
        {
            launches.Add(counts);
        }

        return launches;
    }
}
