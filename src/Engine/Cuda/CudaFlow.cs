using System.Runtime.CompilerServices;
using SpadFast.Engine.Operations;
using SpadFast.Interop;

namespace SpadFast.Engine.Cuda;

/// <summary>The launches of <see cref="Flow"/>. Both directions share each one, and two states take turns as its input.</summary>
internal static unsafe class CudaFlow
{
    private const int MostLevels = 32, Region = SolveFlowArguments.RegionCells;

    /// <summary>A region's halo has a cell for each step, and these for the median.</summary>
    private const int MedianCells = 2;

    /// <summary>With more, a region would be nearly all halo.</summary>
    private const int MostSteps = 22;

    /// <summary>One block halves a level of this many cells, and all after it, sooner than more launches would.</summary>
    private const int MostCellsForOneBlock = 128 * 128;

    public static long ScratchFloats(in Flow flow)
    {
        long floats = 2 * StateFloats(flow);
        for (var level = new ImagePairArguments { Width = flow.Width, Height = flow.Height }; Halves(level);)
        {
            level = Half(level, null);
            floats += 2L * level.Width * level.Height;
        }

        return floats;
    }

    public static void Queue(DeviceStream stream, in Flow flow, float* scratch)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(flow.Steps, MostSteps);
        Span<ImagePairArguments> levels = stackalloc ImagePairArguments[MostLevels];
        levels = levels[..ListLevels(flow, scratch + (2 * StateFloats(flow)), levels)];
        QueuePyramid(stream, levels);

        var solve = new SolveFlowArguments
        {
            Before = scratch,
            After = scratch + StateFloats(flow),
            DirectionFloats = StateFloats(flow) / Directions(flow),
            Warps = flow.Warps,
            Steps = flow.Steps,
            Attachment = flow.Attachment,
            StartsAtRest = true,
        };
        int firstSmall = levels.Length;
        while (firstSmall > 0 && Math.Max(levels[firstSmall - 1].Width, levels[firstSmall - 1].Height) <= Region)
        {
            firstSmall--;
        }

        if (firstSmall < levels.Length)
        {
            (solve.Images, solve.Levels) = (levels[firstSmall], levels.Length - firstSmall);
            solve.Coarser = solve.Levels > 1 ? levels[firstSmall + 1].First : null;
            solve.FinestWarps = firstSmall == 0 ? flow.FinestWarps : flow.Warps;
            QueueSolve(stream, flow, ref solve, isLast: firstSmall == 0);
        }

        (solve.Levels, solve.HaloCells) = (1, flow.Steps + MedianCells);
        for (int index = firstSmall - 1; index >= 0; index--)
        {
            // With no warps, one launch still carries the coarser flow over.
            int warps = index == 0 ? flow.FinestWarps : flow.Warps, launches = Math.Max(warps, 1);
            for (int launch = 0; launch < launches; launch++)
            {
                (solve.Images, solve.FinestWarps, solve.StartsLevel) = (levels[index], Math.Min(warps, 1), launch == 0);
                QueueSolve(stream, flow, ref solve, isLast: index == 0 && launch == launches - 1);
            }
        }

        if (flow.Backward is not null)
        {
            stream.Launch(new TrustPathsArguments { Op = Unsafe.BitCast<Flow, Mirror.Flow>(flow) }, flow.Width, flow.Height, 2);
        }
    }

    /// <summary>Returns how many levels there are. The coarser ones lie from <paramref name="images"/> on.</summary>
    private static int ListLevels(in Flow flow, float* images, Span<ImagePairArguments> levels)
    {
        levels[0] = new() { First = flow.First, Second = flow.Second, Width = flow.Width, Height = flow.Height };
        (levels[0].FirstGain, levels[0].SecondGain) = (flow.FirstGain, flow.SecondGain);
        int count = 1;
        for (; Halves(levels[count - 1]); count++)
        {
            levels[count] = Half(levels[count - 1], images);
            images += 2L * levels[count].Width * levels[count].Height;
        }

        return count;
    }

    private static void QueuePyramid(DeviceStream stream, ReadOnlySpan<ImagePairArguments> levels)
    {
        for (int index = 1; index < levels.Length; index++)
        {
            var halve = new HalveImagesArguments { Fine = levels[index - 1], Coarser = levels[index].First, Levels = 1 };
            if (halve.Fine.Width * halve.Fine.Height <= MostCellsForOneBlock)
            {
                stream.Launch(halve with { Levels = levels.Length - index }, 1, 1, 2);
                return;
            }

            stream.Launch(halve, levels[index].Width, levels[index].Height, 2);
        }
    }

    private static void QueueSolve(DeviceStream stream, in Flow flow, ref SolveFlowArguments solve, bool isLast)
    {
        solve.Forward = isLast ? flow.Forward : null;
        solve.Backward = isLast ? flow.Backward : null;
        stream.Launch(solve, Regions(solve.Images.Width, solve.HaloCells), Regions(solve.Images.Height, solve.HaloCells), Directions(flow));
        solve.StartsAtRest = false;
        if (solve.Levels % 2 == 1)
        {
            float* written = solve.After;
            solve.After = solve.Before;
            solve.Before = written;
        }
    }

    /// <summary>Along one side. The first region covers its whole size, and each other adds what lies between its halos.</summary>
    private static int Regions(int cells, int haloCells)
    {
        int keptCells = Region - (2 * haloCells);
        return 1 + ((Math.Max(cells - Region, 0) + keptCells - 1) / keptCells);
    }

    private static int Directions(in Flow flow) => flow.Backward is null ? 1 : 2;

    private static long StateFloats(in Flow flow) => (long)Directions(flow) * SolveFlowArguments.StatePlanes * flow.Width * flow.Height;

    private static bool Halves(in ImagePairArguments level) => Math.Min(level.Width, level.Height) >= Flow.SmallestHalved;

    private static ImagePairArguments Half(in ImagePairArguments level, float* images)
    {
        (int width, int height) = ((level.Width + 1) / 2, (level.Height + 1) / 2);
        return new() { First = images, Second = images + (width * height), FirstGain = 1, SecondGain = 1, Width = width, Height = height };
    }
}
