using System.Runtime.CompilerServices;
using SpadFast.Engine.Operations;
using static SpadFast.Engine.Cpu.LaneMath;

namespace SpadFast.Engine.Cpu.Kernels;

/// <summary>An item is a band of rows in one direction. No value depends on where the bands are cut. Lanes are cells along x.</summary>
internal static unsafe class CpuFlow<T>
    where T : unmanaged, ILanes<T>
{
    private const int MostLevels = 16, TrustRows = 8;

    /// <summary>What an item does to its band, in this order.</summary>
    [Flags]
    private enum Work
    {
        Start = 1,
        Solve = 2,
        Seam = 4,
        MedianAcross = 8,
        MedianDown = 16,
        Warp = 32,
        Export = 64,
    }

    public static void Run(in Flow operation, WorkerPool pool)
    {
        FlowLevel* levels = stackalloc FlowLevel[2 * MostLevels];
        int directions = operation.Backward is null ? 1 : 2;
        var job = new Job { Operation = operation, Levels = levels, Directions = directions };
        job.LevelCount = Plan(levels, operation.Width, operation.Height, directions, pool.Shared);
        pool.For(2, job, &BuildPyramid);
        for (job.Level = job.LevelCount - 1; job.Level >= 0; job.Level--)
        {
            SolveLevel(job, pool);
        }

        if (directions == 2)
        {
            pool.For(2 * Chunks(operation.Height, TrustRows), job, &Trust);
        }
    }

    private static void SolveLevel(Job job, WorkerPool pool)
    {
        // A band must be high enough that the seams at its two edges stay apart.
        int mostBands = job.Levels[job.Level].Height / Math.Max(2 * job.Operation.Steps, 16);
        job.Bands = Math.Clamp(mostBands, 1, Chunks(pool.Threads, job.Directions));
        int warps = job.Level == 0 ? job.Operation.FinestWarps : job.Operation.Warps;
        Work ending = job.Level == 0 ? Work.Export : 0;
        Sweep(Work.Start | (warps > 0 ? Work.Warp : ending));
        for (; warps > 0; warps--)
        {
            Work last = Work.MedianDown | (warps > 1 ? Work.Warp : ending);
            if (job.Bands == 1)
            {
                Sweep(Work.Solve | Work.MedianAcross | last);
                continue;
            }

            // Each of these reads rows that the one before wrote in other bands.
            Sweep(Work.Solve);
            Sweep(Work.Seam);
            Sweep(Work.MedianAcross);
            Sweep(last);
        }

        void Sweep(Work work) => pool.For(job.Directions * job.Bands, job with { Work = work }, &Band);
    }

    /// <summary>Fills [direction, MostLevels], and returns the number of levels.</summary>
    private static int Plan(FlowLevel* levels, int width, int height, int directions, NativeBuffer memory)
    {
        int count = 1;
        levels[0] = FlowLevel.Of(width, height);
        long workFloats = FlowLevel.WorkPlanes * (long)levels->PlaneFloats, ownFloats = FlowLevel.OwnPlanes * (long)levels->PlaneFloats;
        for (; Math.Min(width, height) >= Flow.SmallestHalved && count < MostLevels; count++)
        {
            levels[count] = FlowLevel.Of(width = (width + 1) / 2, height = (height + 1) / 2);
            ownFloats += FlowLevel.OwnPlanes * (long)levels[count].PlaneFloats;
        }

        float* work = memory.Get<float>((directions * workFloats) + ownFloats), own = work + (directions * workFloats);
        for (int index = 0; index < count; own += FlowLevel.OwnPlanes * levels[index++].PlaneFloats)
        {
            levels[MostLevels + index] = levels[index];
            levels[index].Place(own, work, direction: 0);
            levels[MostLevels + index].Place(own, work + ((directions - 1) * workFloats), direction: 1);
        }

        return count;
    }

    /// <summary>Room for one row of a level, and for two values before it.</summary>
    private static float* Line(in FlowLevel level, NativeBuffer scratch) => scratch.Get<float>(level.Stride + 16) + 16;

    private static void BuildPyramid(in Job job, int image, NativeBuffer scratch)
    {
        FlowLevel* levels = job.Levels + (image * MostLevels);
        ref readonly Flow a = ref job.Operation;
        Import(levels[0], image == 0 ? a.First : a.Second, image == 0 ? a.FirstGain : a.SecondGain);
        for (int index = 1; index < job.LevelCount; index++)
        {
            Halve(levels[index - 1], levels[index], Line(levels[0], scratch));
        }
    }

    [MethodImpl(Hot)]
    private static void Band(in Job job, int item, NativeBuffer scratch)
    {
        (int direction, int band) = Math.DivRem(item, job.Bands);
        FlowLevel* level = job.Levels + (direction * MostLevels) + job.Level;
        int top = (int)((long)level->Height * band / job.Bands), bottom = (int)((long)level->Height * (band + 1) / job.Bands);
        if ((job.Work & Work.Start) != 0)
        {
            Start(*level, top, bottom);
            if (job.Level < job.LevelCount - 1)
            {
                Enlarge(level[1], level[1].U, *level, level->U, top, bottom, Line(*level, scratch));
                Enlarge(level[1], level[1].V, *level, level->V, top, bottom, Line(*level, scratch));
            }
        }

        if ((job.Work & Work.Solve) != 0)
        {
            CpuFlowSteps<T>.Linearise(*level, top, bottom);
            CpuFlowSolver<T>.SolveBand(*level, top, bottom, job.Operation);
        }

        if ((job.Work & Work.Seam) != 0 && band > 0)
        {
            CpuFlowSolver<T>.SolveSeam(*level, top, job.Operation);
        }

        if ((job.Work & Work.MedianAcross) != 0)
        {
            CpuFlowSteps<T>.MedianAcross(*level, level->U, level->GradientX, top, bottom);
            CpuFlowSteps<T>.MedianAcross(*level, level->V, level->GradientY, top, bottom);
        }

        if ((job.Work & Work.MedianDown) != 0)
        {
            CpuFlowSteps<T>.MedianDown(*level, level->GradientX, level->U, top, bottom);
            CpuFlowSteps<T>.MedianDown(*level, level->GradientY, level->V, top, bottom);
        }

        if ((job.Work & Work.Warp) != 0)
        {
            CpuFlowSteps<T>.Warp(*level, top, bottom);
        }

        if ((job.Work & Work.Export) != 0)
        {
            Export(*level, direction == 0 ? job.Operation.Forward : job.Operation.Backward, top, bottom);
        }
    }

    /// <summary>Clears a band's flow and duals, and with the first band the spare row before them.</summary>
    private static void Start(in FlowLevel level, int top, int bottom)
    {
        int first = top == 0 ? -1 : top;
        nint offset = (nint)first * level.Stride, floats = (nint)(bottom - first) * level.Stride;
        Clear(level.U + offset, floats);
        Clear(level.V + offset, floats);
        for (int dual = 0; dual < 4; dual++)
        {
            Clear(level.Ux + (dual * level.PlaneFloats) + offset, floats);
        }
    }

    [MethodImpl(Hot)]
    private static void Import(in FlowLevel level, float* source, float gain)
    {
        float* target = level.First;
        for (int y = 0; y < level.Height; y++, target += level.Stride, source += level.Width)
        {
            for (int x = 0; x < level.Width; x += T.Count)
            {
                T.Store(target + x, T.Load(source + x) * gain);
            }

            CpuFlowSteps<T>.RepeatEnds(target, level.Width);
        }
    }

    [MethodImpl(Hot)]
    private static void Export(in FlowLevel level, float* motion, int top, int bottom)
    {
        for (nint y = top; y < bottom; y++)
        {
            float* u = level.U + (y * level.Stride), v = level.V + (y * level.Stride);
            Copy(motion + (y * level.Width), u, level.Width);
            Copy(motion + ((level.Height + y) * level.Width), v, level.Width);
            CpuFlowSteps<T>.RepeatEnds(u, level.Width);
            CpuFlowSteps<T>.RepeatEnds(v, level.Width);
        }
    }

    [MethodImpl(Hot)]
    private static void Halve(in FlowLevel fine, in FlowLevel coarse, float* line)
    {
        float* source = fine.First, target = coarse.First;
        nint stride = fine.Stride;
        for (int y = 0, last = fine.Height - 1, width = coarse.Width; y < coarse.Height; y++, target += coarse.Stride)
        {
            float* above = source + (Math.Max((2 * y) - 1, 0) * stride), upper = source + (2 * y * stride);
            float* lower = source + (Math.Min((2 * y) + 1, last) * stride), below = source + (Math.Min((2 * y) + 2, last) * stride);
            for (int x = 0; x < fine.Width; x += T.Count)
            {
                T inner = T.Load(upper + x) + T.Load(lower + x), outer = T.Load(above + x) + T.Load(below + x);
                T.Store(line + x, T.MultiplyAdd(inner, 3f, outer) * (1f / 64));
            }

            CpuFlowSteps<T>.RepeatEnds(line, fine.Width);
            for (nint x = 0; x < width; x++)
            {
                float* pair = line + (2 * x);
                target[x] = (3 * (pair[0] + pair[1])) + pair[-1] + pair[2];
            }

            CpuFlowSteps<T>.RepeatEnds(target, width);
        }
    }

    [MethodImpl(Hot)]
    private static void Enlarge(in FlowLevel coarse, float* source, in FlowLevel fine, float* plane, int top, int bottom, float* line)
    {
        for (int y = top, width = coarse.Width; y < bottom; y++)
        {
            float* near = source + ((nint)(y / 2) * coarse.Stride), target = plane + ((nint)y * fine.Stride);
            float* far = source + ((nint)Math.Clamp((y / 2) + ((y & 1) * 2) - 1, 0, coarse.Height - 1) * coarse.Stride);
            for (int x = 0; x < width; x += T.Count)
            {
                T.Store(line + x, T.MultiplyAdd(T.Load(near + x), 3f, T.Load(far + x)) * (2f / 16));
            }

            CpuFlowSteps<T>.RepeatEnds(line, width);
            for (nint x = 0; x < width; x++)
            {
                float own = 3 * line[x];
                target[2 * x] = own + line[x - 1];
                target[(2 * x) + 1] = own + line[x + 1];
            }
        }
    }

    /// <summary>Fills some rows of a direction's third plane, from how far the way there and back again misses its start.</summary>
    [MethodImpl(Hot)]
    private static void Trust(in Job job, int item, NativeBuffer scratch)
    {
        int width = job.Operation.Width, height = job.Operation.Height;
        (int direction, int chunk) = Math.DivRem(item, Chunks(height, TrustRows));
        FlowLevel* level = job.Levels + (direction * MostLevels), reverse = job.Levels + ((1 - direction) * MostLevels);
        float* trust = (direction == 0 ? job.Operation.Forward : job.Operation.Backward) + (2 * (nint)width * height);
        float scale = -1 / (job.Operation.MissCells * job.Operation.MissCells);
        for (int y = chunk * TrustRows; y < Math.Min((chunk + 1) * TrustRows, height); y++)
        {
            float* u = level->U + ((nint)y * level->Stride), v = level->V + ((nint)y * level->Stride);
            for (int x = 0; x < width; x += T.Count)
            {
                T dx = T.Load(u + x), dy = T.Load(v + x);
                T missX = dx + CpuFlowSteps<T>.SampleAlong(*level, reverse->U, x, y);
                T missY = dy + CpuFlowSteps<T>.SampleAlong(*level, reverse->V, x, y);
                T logTrust = T.Max(T.MultiplyAdd(missX, missX, missY * missY) * scale, -Flow.MostDoubt);
                T inside = Projections.Inside(T.Indices + x + dx, dy + y, width, height);
                StoreUpTo(trust + ((nint)y * width) + x, T.IfLess(0f, inside, logTrust, 0f), width - x);
            }
        }
    }

    private struct Job
    {
        public Flow Operation;

        /// <summary>[direction, MostLevels], finest first.</summary>
        public FlowLevel* Levels;
        public int Directions, LevelCount, Level, Bands;
        public Work Work;
    }
}
