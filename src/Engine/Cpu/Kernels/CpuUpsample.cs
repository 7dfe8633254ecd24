using System.Runtime.CompilerServices;
using SpadFast.Engine.Operations;
using static SpadFast.Engine.Cpu.LaneMath;

namespace SpadFast.Engine.Cpu.Kernels;

/// <summary>
/// An item is a band of rows. Lanes are a tile of pixels, four wide. They see nearly the same cells, so each cell is
/// broadcast to the tile and nothing is gathered.
/// </summary>
internal static unsafe class CpuUpsample<T>
    where T : unmanaged, ILanes<T>
{
    private const int BandRows = 16;

    private static int TileRows => T.Count / 4;

    public static void Run(in Upsample operation, WorkerPool pool)
    {
        var job = new Job { Operation = operation, Bend = pool.Shared.Get<float>((long)operation.GridWidth * operation.GridHeight) };
        pool.For(operation.GridHeight, job, &BendRow);
        pool.For(Chunks(operation.Height, BandRows), job, &Band);
    }

    [MethodImpl(Hot)]
    private static void BendRow(in Job job, int y, NativeBuffer scratch)
    {
        nint width = job.Operation.GridWidth;
        float* line = scratch.Get<float>(Padded((int)width) + 32) + 16, row = job.Operation.CellDepth + (y * width);
        float* above = y > 0 ? row - width : row, below = y < job.Operation.GridHeight - 1 ? row + width : row;
        Copy(line, row, width);
        CpuFlowSteps<T>.RepeatEnds(line, (int)width);
        for (int x = 0; x < width; x += T.Count)
        {
            T twice = T.Load(line + x) * 2f;
            T across = T.Load(line + x - 1) + T.Load(line + x + 1) - twice, down = T.Load(above + x) + T.Load(below + x) - twice;
            StoreUpTo(job.Bend + (y * width) + x, T.Max(T.Abs(across), T.Abs(down)), (int)width - x);
        }
    }

    [MethodImpl(Hot)]
    private static void Band(in Job job, int item, NativeBuffer scratch)
    {
        ref readonly Upsample a = ref job.Operation;
        T tileY = T.Floor(T.Indices * 0.25f), tileX = T.Indices - (tileY * 4f), lastX = a.GridWidth - 1, lastY = a.GridHeight - 1;
        for (int y = item * BandRows; y < Math.Min((item + 1) * BandRows, a.Height); y += TileRows)
        {
            for (int x = 0; x < a.Width; x += 4)
            {
                T pixelX = T.Min(tileX + x, a.Width - 1), pixelY = T.Min(tileY + y, a.Height - 1);
                Projections.Apply(a.GuideToCells, pixelX + 0.5f, pixelY + 0.5f, out T cellX, out T cellY);
                T inside = Projections.Inside(cellX - 0.5f, cellY - 0.5f, a.GridWidth, a.GridHeight), depth = 0f, evidence = 0f;
                if (T.LessBits(0f, inside) != 0)
                {
                    cellX = Clamp<T>(a.Nearest != 0 ? T.Floor(cellX) : cellX - 0.5f, 0f, lastX);
                    cellY = Clamp<T>(a.Nearest != 0 ? T.Floor(cellY) : cellY - 0.5f, 0f, lastY);
                    var box = new Box(T.Lowest(cellX), T.Highest(cellX), T.Lowest(cellY), T.Highest(cellY));
                    Interpolate(job, box, cellX, cellY, out depth, out evidence, out T bend);
                    if (a.Nearest == 0 && T.LessBits(a.EdgeBins, bend) != 0)
                    {
                        T grey = IsWholeTile(a, x, y)
                            ? T.LoadTile(a.Guide + ((nint)y * a.Width) + x, a.Width)
                            : T.Gather(a.Guide, pixelY, pixelX, a.Width);
                        Edge edge = PickSurface(a, box, cellX, cellY, grey * a.GuideGain, scratch);
                        depth = T.IfLess(a.EdgeBins, bend, edge.Depth, depth);
                        evidence = T.IfLess(a.EdgeBins, bend, evidence * edge.Agreement, evidence);
                    }
                }

                Store(a, a.DepthMetres, x, y, T.IfLess(0f, inside, T.MultiplyAdd(depth, a.BinMetres, a.OffsetMetres), float.NaN));
                Store(a, a.Confidence, x, y, T.IfLess(0f, inside, T.Min(evidence, 1f), 0f));
            }
        }
    }

    [MethodImpl(Inline)]
    private static void Interpolate(in Job job, in Box box, T x, T y, out T depth, out T evidence, out T bend)
    {
        int left = float.ConvertToIntegerNative<int>(box.Left), right = float.ConvertToIntegerNative<int>(MathF.Ceiling(box.Right));
        int bottom = float.ConvertToIntegerNative<int>(MathF.Ceiling(box.Bottom));
        depth = evidence = bend = 0f;
        for (int row = float.ConvertToIntegerNative<int>(box.Top); row <= bottom; row++)
        {
            T down = T.Max(1f - T.Abs(y - row), 0f), offset = x - left;
            for (nint cell = ((nint)row * job.Operation.GridWidth) + left, end = cell + right - left; cell <= end; cell++, offset -= 1f)
            {
                T weight = down * T.Max(1f - T.Abs(offset), 0f);
                depth = T.MultiplyAdd(weight, job.Operation.CellDepth[cell], depth);
                evidence = T.MultiplyAdd(weight, job.Operation.CellEvidence[cell], evidence);
                bend = T.MultiplyAdd(weight, job.Bend[cell], bend);
            }
        }
    }

    [MethodImpl(Hot)]
    private static Edge PickSurface(in Upsample a, in Box box, T x, T y, T grey, NativeBuffer scratch)
    {
        (int left, int right) = CellsBetween(box.Left - a.RadiusCells, box.Right + a.RadiusCells, a.GridWidth);
        (int top, int bottom) = CellsBetween(box.Top - a.RadiusCells, box.Bottom + a.RadiusCells, a.GridHeight);
        int columns = right - left + 1, count = columns * (bottom - top + 1);
        float* across = scratch.Get<float>((((long)columns + count + 1) * T.Count) + (2L * (count + 1)));
        float* weights = across + (columns * T.Count), depths = weights + ((nint)(count + 1) * T.Count), levels = depths + count + 1;
        T perSquare = -1 / (a.RadiusCells * a.RadiusCells), perGrey = -1 / (8 * a.Contrast), total = 0f;
        for (int column = 0; column < columns; column++)
        {
            T.Store(across + (column * T.Count), Bell(x - (left + column), perSquare));
        }

        float lowest = float.MaxValue, highest = float.MinValue;
        for (int row = top, index = 0; row <= bottom; row++)
        {
            T down = Bell(y - row, perSquare), rowTotal = 0f;
            float* cellGuide = a.CellGuide + ((nint)row * a.GridWidth) + left, cellDepth = a.CellDepth + ((nint)row * a.GridWidth) + left;
            for (int column = 0; column < columns; column++, index++)
            {
                T alike = T.Max(T.MultiplyAdd(T.Abs(grey - cellGuide[column]), perGrey, 1f), 0f);
                alike *= alike;
                alike *= alike;
                T weight = T.MultiplyAdd(alike, alike, 1e-4f) * (down * T.Load(across + (column * T.Count)));
                T.Store(weights + ((nint)index * T.Count), weight);
                rowTotal += weight;
                float level = levels[index] = MathF.Floor(2 * (depths[index] = cellDepth[column]));
                (lowest, highest) = (float.MinNative(lowest, level), float.MaxNative(highest, level));
            }

            total += rowTotal;
        }

        // A weightless last cell lets the sums run two cells at a time.
        T.Store(weights + ((nint)count * T.Count), 0f);
        levels[count] = depths[count] = 0;
        T median = Median(weights, levels, count, lowest, highest, total * 0.5f), sum = 0f, near = 0f, agreeing = 0f;
        for (nint index = 0; index < count; index++)
        {
            T weight = T.Load(weights + (index * T.Count)), apart = T.Abs(median - levels[index]);
            T kept = T.IfLess(apart, Upsample.MeanLevels + 0.5f, weight, 0f);
            sum = T.MultiplyAdd(kept, depths[index], sum);
            near += kept;
            agreeing += T.IfLess(apart, Upsample.AgreeLevels + 0.5f, weight, 0f);
        }

        return new Edge(sum / near, Clamp<T>(1f - ((1f - (agreeing / total)) * (0.5f / a.Doubt)), 0f, 1f));
    }

    /// <summary>Builds the level one bit at a time: the highest one with less than half the weight below it.</summary>
    [MethodImpl(Inline)]
    private static T Median(float* weights, float* levels, int count, float lowest, float highest, T half)
    {
        T median = lowest;
        for (uint bit = System.Numerics.BitOperations.RoundUpToPowerOf2((uint)(highest - lowest) + 1) / 2; bit > 0; bit /= 2)
        {
            T trial = median + bit, even = 0f, odd = 0f;
            for (nint index = 0; index < count; index += 2)
            {
                even += T.IfLess(levels[index], trial, T.Load(weights + (index * T.Count)), 0f);
                odd += T.IfLess(levels[index + 1], trial, T.Load(weights + ((index + 1) * T.Count)), 0f);
            }

            median = T.IfLess(even + odd, half, trial, median);
        }

        return median;
    }

    /// <summary>The first and last cell whose centres lie strictly between two coordinates.</summary>
    [MethodImpl(Inline)]
    private static (int First, int Last) CellsBetween(float low, float high, int cells) =>
        (Math.Max((int)MathF.Floor(low) + 1, 0), Math.Min((int)MathF.Ceiling(high) - 1, cells - 1));

    [MethodImpl(Inline)]
    private static bool IsWholeTile(in Upsample a, int x, int y) => x + 4 <= a.Width && y + TileRows <= a.Height;

    [MethodImpl(Inline)]
    private static T Bell(T offset, T perSquare)
    {
        T root = T.Max(T.MultiplyAdd(offset * offset, perSquare, 1f), 0f);
        return root * root;
    }

    [MethodImpl(Inline)]
    private static void Store(in Upsample a, float* image, int x, int y, T tile)
    {
        if (IsWholeTile(a, x, y))
        {
            T.StoreTile(image + ((nint)y * a.Width) + x, a.Width, tile);
        }
        else
        {
            StorePart(a, image, x, y, tile);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void StorePart(in Upsample a, float* image, int x, int y, T tile)
    {
        for (int row = 0; row < Math.Min(TileRows, a.Height - y); row++)
        {
            Copy(image + ((nint)(y + row) * a.Width) + x, (float*)&tile + (4 * row), Math.Min(4, a.Width - x));
        }
    }

    private readonly record struct Box(float Left, float Right, float Top, float Bottom);

    private readonly record struct Edge(T Depth, T Agreement);

    private struct Job
    {
        public Upsample Operation;
        public float* Bend;
    }
}
