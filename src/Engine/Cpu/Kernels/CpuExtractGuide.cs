using System.Runtime.CompilerServices;
using SpadFast.Engine.Operations;
using static SpadFast.Engine.Cpu.LaneMath;

namespace SpadFast.Engine.Cpu.Kernels;

/// <summary>An item is a run of pixels, which are the lanes.</summary>
internal static unsafe class CpuExtractGuide<T>
    where T : unmanaged, ILanes<T>
{
    private const int RunPixels = 16384;

    public static void Run(in ExtractGuide operation, WorkerPool pool) =>
        pool.For(Chunks(operation.Guide.Width * operation.Guide.Height, RunPixels), operation, &Pixels);

    [MethodImpl(Hot)]
    private static void Pixels(in ExtractGuide a, int item, NativeBuffer scratch)
    {
        int end = Math.Min((item + 1) * RunPixels, a.Guide.Width * a.Guide.Height);
        for (int pixel = item * RunPixels; pixel < end; pixel += T.Count)
        {
            if (a.Guide.Channels == 1)
            {
                StoreUpTo(a.Target + pixel, StoredGuides<T>.Load(a.Guide, pixel), end - pixel);
                continue;
            }

            StoredGuides<T>.LoadColour(a.Guide, pixel, out T red, out T green, out T blue);
            T value = a.Channel switch { 0 => red, 1 => green, 2 => blue, _ => (red + green + blue) / 3f };
            StoreUpTo(a.Target + pixel, value, end - pixel);
        }
    }
}
