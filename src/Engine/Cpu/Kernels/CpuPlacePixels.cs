using System.Runtime.CompilerServices;
using SpadFast.Engine.Operations;
using static SpadFast.Engine.Cpu.LaneMath;

namespace SpadFast.Engine.Cpu.Kernels;

/// <summary>First the cells' hints become the values that pixels need. Then an item is a few rows, and lanes are pixels along x.</summary>
internal static unsafe class CpuPlacePixels<T>
    where T : unmanaged, ILanes<T>
{
    private const int ItemRows = 4, MostSharedRows = 4;

    /// <summary>The planes that <see cref="Prepare"/> writes. Colour has three.</summary>
    private const int Chance = 0, Keenness = 1, PerTolerance = 2, Colour = 3, Planes = 6;

    /// <summary>Reads the four cells around each lane's pixel.</summary>
    private interface ICorners
    {
        void Read(float* plane, out T upperLeft, out T upperRight, out T lowerLeft, out T lowerRight);
    }

    private static uint AllLanes { [MethodImpl(Inline)] get => (1u << T.Count) - 1; }

    public static void Run(in PlacePixels operation, WorkerPool pool)
    {
        var job = new Job { Op = operation, Cells = (nint)operation.GridWidth * operation.GridHeight };
        job.Planes = pool.Shared.Get<float>((Planes * job.Cells) + 16);
        pool.For(Chunks(operation.GridHeight, ItemRows), job, &Prepare);
        pool.For(Chunks(operation.Guide.Height, PixelRows(operation)), job, &Rows);
    }

    [MethodImpl(Hot)]
    private static void Prepare(in Job job, int item, NativeBuffer scratch)
    {
        ref readonly PlacePixels a = ref job.Op;
        nint cells = job.Cells;
        T steps = T.Floor(T.Indices * (1f / (1 << a.EvidenceShift)));
        for (int y = item * ItemRows; y < Math.Min((item + 1) * ItemRows, a.GridHeight); y++)
        {
            float* evidences = a.Evidence + ((nint)(y >> a.EvidenceShift) * (a.GridWidth >> a.EvidenceShift));
            for (int x = 0, left = a.GridWidth; left > 0; x += T.Count, left -= T.Count)
            {
                nint cell = ((nint)y * a.GridWidth) + x;
                float* hints = a.Hints + cell, planes = job.Planes + cell;
                T evidence = T.Shuffle(T.Load(evidences + (x >> a.EvidenceShift)), steps);
                T trust = 1f / (1f + Exp(Clamp<T>(0f - T.Load(hints + (PlacePixels.Trust * cells)), -30f, 30f)));
                StoreUpTo(planes + (Chance * cells), T.Min(trust, evidence * a.Odds / T.MultiplyAdd(evidence, a.Odds - 1, 1f)), left);
                T keenness = Factor(hints + (PlacePixels.Keenness * cells)), tolerance = Factor(hints + (PlacePixels.Tolerance * cells));
                StoreUpTo(planes + (Keenness * cells), keenness * PlacePixels.UsualKeenness, left);
                StoreUpTo(planes + (PerTolerance * cells), (1 / PlacePixels.UsualTolerance) / tolerance, left);
                for (nint tone = 0; tone < 3; tone++)
                {
                    T step = T.Load(hints + ((PlacePixels.Colour + tone) * cells)), mean = T.Load(a.Tones + (tone * cells) + cell);
                    StoreUpTo(planes + ((Colour + tone) * cells), T.MultiplyAdd(step, PlacePixels.ColourStep, mean), left);
                }
            }
        }
    }

    [MethodImpl(Inline)]
    private static T Factor(float* logs) => Exp(Clamp<T>(T.Load(logs), -PlacePixels.LogLimit, PlacePixels.LogLimit));

    /// <summary>Enough items for many cores, each of which parts few of the pixel rows that share their cells.</summary>
    private static int PixelRows(in PlacePixels a) => Math.Clamp(a.Guide.Height / 56, 8, 16);

    [MethodImpl(Hot)]
    private static void Rows(in Job job, int item, NativeBuffer scratch)
    {
        ref readonly PlacePixels a = ref job.Op;
        int top = item * PixelRows(a), bottom = Math.Min(top + PixelRows(a), a.Guide.Height);
        Cell* cells = scratch.Get<Cell>(4);

        // With a vector's cells in one vector of each row, a shuffle does what would take a gather.
        bool inRows = a.GuideToCells.IsScaleAndShift && MathF.Abs(a.GuideToCells.Xx) <= 1;
        for (int y = top; y < bottom;)
        {
            y += inRows ? AlongRows(job, cells, y, bottom) : Scattered(job, cells, y);
        }
    }

    /// <summary>Places the pixel rows from the top on that lie between the same two rows of cells, and returns their number.</summary>
    [MethodImpl(Hot)]
    private static int AlongRows(in Job job, Cell* cells, int top, int bottom)
    {
        ref readonly PlacePixels a = ref job.Op;
        PixelRow* rows = stackalloc PixelRow[MostSharedRows];
        int count = FindRows(a, top, bottom, rows, out int cellRow), width = a.Guide.Width;
        float scale = a.GuideToCells.Xx, shift = a.GuideToCells.X0 - 0.5f, lastX = a.GridWidth - 1;
        for (int x = 0; x < width; x += T.Count)
        {
            T cellX = T.MultiplyAdd(T.Indices + (x + 0.5f), scale, shift), clampedX = Clamp<T>(cellX, 0f, lastX);
            T left = T.Floor(clampedX), across = clampedX - left, insideX = T.Min(cellX + 0.5f, (lastX + 0.5f) - cellX);
            var corners = new RowCorners(left, cellRow, a.GridWidth, a.GridHeight);
            Blend blend = BlendAcross(job, corners, across);
            nint pixel = ((nint)top * width) + x;
            if (T.LessBits(blend.Span, PlacePixels.FlatBins) != AllLanes)
            {
                ReadCells(job, corners, cells);
                for (int row = 0; row < count; row++, pixel += width)
                {
                    AtEdge(a, cells, blend, across, rows[row].Down, T.Min(insideX, rows[row].Inside), pixel, width - x);
                }

                continue;
            }

            for (int row = 0; row < count; row++, pixel += width)
            {
                T down = rows[row].Down;
                Store(a, blend.Depth(down), blend.Chance(down), T.Min(insideX, rows[row].Inside), pixel, width - x);
            }
        }

        return count;
    }

    private static int FindRows(in PlacePixels a, int top, int bottom, PixelRow* rows, out int cellRow)
    {
        int count = 0;
        for (cellRow = 0; count < MostSharedRows && top + count < bottom; count++)
        {
            float cellY = (a.GuideToCells.Yy * (top + count + 0.5f)) + a.GuideToCells.Y0 - 0.5f;
            float clampedY = Math.Clamp(cellY, 0, a.GridHeight - 1);
            if (count > 0 && (int)clampedY != cellRow)
            {
                break;
            }

            cellRow = (int)clampedY;
            rows[count] = new PixelRow(clampedY - cellRow, Math.Min(cellY + 0.5f, (a.GridHeight - 0.5f) - cellY));
        }

        return count;
    }

    /// <summary>Places one row of a turned or bent view, and so returns 1.</summary>
    [MethodImpl(Hot)]
    private static int Scattered(in Job job, Cell* cells, int y)
    {
        ref readonly PlacePixels a = ref job.Op;
        int width = a.Guide.Width;
        T lastX = a.GridWidth - 1, lastY = a.GridHeight - 1;
        for (int x = 0; x < width; x += T.Count)
        {
            Projections.Apply(a.GuideToCells, T.Indices + (x + 0.5f), y + 0.5f, out T cellX, out T cellY);
            (cellX, cellY) = (cellX - 0.5f, cellY - 0.5f);
            T inside = Projections.Inside(cellX, cellY, a.GridWidth, a.GridHeight);
            cellX = T.IfLess(0f, inside, Clamp(cellX, 0f, lastX), 0f);
            cellY = T.IfLess(0f, inside, Clamp(cellY, 0f, lastY), 0f);
            T left = T.Floor(cellX), top = T.Floor(cellY), across = cellX - left, down = cellY - top;
            var corners = new GatheredCorners(left, T.Min(left + 1f, lastX), top, T.Min(top + 1f, lastY), a.GridWidth);
            Blend blend = BlendAcross(job, corners, across);
            nint pixel = ((nint)y * width) + x;
            if (T.LessBits(blend.Span, PlacePixels.FlatBins) != AllLanes)
            {
                ReadCells(job, corners, cells);
                AtEdge(a, cells, blend, across, down, inside, pixel, width - x);
            }
            else
            {
                Store(a, blend.Depth(down), blend.Chance(down), inside, pixel, width - x);
            }
        }

        return 1;
    }

    [MethodImpl(Inline)]
    private static Blend BlendAcross<TCorners>(in Job job, TCorners corners, T across)
        where TCorners : struct, ICorners
    {
        corners.Read(job.Op.CellDepth, out T d0, out T d1, out T d2, out T d3);
        corners.Read(job.Planes + (Chance * job.Cells), out T c0, out T c1, out T c2, out T c3);
        T upperDepth = T.MultiplyAdd(d1 - d0, across, d0), upperChance = T.MultiplyAdd(c1 - c0, across, c0);
        return new Blend
        {
            UpperDepth = upperDepth,
            DepthStep = T.MultiplyAdd(d3 - d2, across, d2) - upperDepth,
            UpperChance = upperChance,
            ChanceStep = T.MultiplyAdd(c3 - c2, across, c2) - upperChance,
            Span = T.Max(T.Max(d0, d1), T.Max(d2, d3)) - T.Min(T.Min(d0, d1), T.Min(d2, d3)),
        };
    }

    [MethodImpl(Inline)]
    private static void Store(in PlacePixels a, T depth, T chance, T inside, nint pixel, int count)
    {
        T confidence = T.Min(chance / T.MultiplyAdd(1f - chance, a.Odds, chance), 1f);
        StoreUpTo(a.DepthMetres + pixel, T.IfLess(0f, inside, T.MultiplyAdd(depth, a.BinMetres, a.OffsetMetres), float.NaN), count);
        StoreUpTo(a.Confidence + pixel, T.IfLess(0f, inside, confidence, 0f), count);
    }

    [MethodImpl(Hot)]
    private static void ReadCells<TCorners>(in Job job, TCorners corners, Cell* c)
        where TCorners : struct, ICorners
    {
        float* planes = job.Planes, colours = planes + (Colour * job.Cells);
        corners.Read(job.Op.CellDepth, out c[0].Depth, out c[1].Depth, out c[2].Depth, out c[3].Depth);
        corners.Read(job.Op.Hints + (PlacePixels.Bias * job.Cells), out c[0].Bias, out c[1].Bias, out c[2].Bias, out c[3].Bias);
        corners.Read(planes + (Chance * job.Cells), out c[0].Chance, out c[1].Chance, out c[2].Chance, out c[3].Chance);
        corners.Read(planes + (Keenness * job.Cells), out c[0].Keenness, out c[1].Keenness, out c[2].Keenness, out c[3].Keenness);
        float* tolerances = planes + (PerTolerance * job.Cells);
        corners.Read(tolerances, out c[0].PerTolerance, out c[1].PerTolerance, out c[2].PerTolerance, out c[3].PerTolerance);
        corners.Read(colours, out c[0].Light, out c[1].Light, out c[2].Light, out c[3].Light);
        corners.Read(colours + job.Cells, out c[0].Redness, out c[1].Redness, out c[2].Redness, out c[3].Redness);
        corners.Read(colours + (2 * job.Cells), out c[0].Blueness, out c[1].Blueness, out c[2].Blueness, out c[3].Blueness);
    }

    /// <summary>Gives each cell its score for these pixels, and returns the best.</summary>
    [MethodImpl(Hot)]
    private static T Score(in PlacePixels a, Cell* cells, nint pixel)
    {
        T light, redness = 0f, blueness = 0f, best = float.MinValue;
        if (a.Guide.Channels == 1)
        {
            light = StoredGuides<T>.Root(a.Curve, StoredGuides<T>.Load(a.Guide, pixel));
        }
        else
        {
            StoredGuides<T>.LoadColour(a.Guide, pixel, out T red, out T green, out T blue);
            StoredGuides<T>.Tones(a.Curve, red, green, blue, out light, out redness, out blueness);
        }

        for (Cell* cell = cells; cell < cells + 4; cell++)
        {
            T distance = T.Abs(light - cell->Light) + T.Abs(redness - cell->Redness) + T.Abs(blueness - cell->Blueness);
            best = T.Max(best, cell->Vote = cell->Bias - (cell->Keenness * distance));
        }

        return best;
    }

    /// <summary>Loops over the cells, since the compiler stops inlining in a method that is much longer.</summary>
    [MethodImpl(Hot)]
    private static void AtEdge(in PlacePixels a, Cell* cells, in Blend blend, T across, T down, T inside, nint pixel, int count)
    {
        T best = Score(a, cells, pixel), both = across * down;
        (cells[3].Weight, cells[2].Weight, cells[1].Weight) = (both, down - both, across - both);
        cells[0].Weight = 1f - across - (down - both);
        T highest = -1f, winner = 0f, perTolerance = 0f;
        for (Cell* cell = cells; cell < cells + 4; cell++)
        {
            T vote = cell->Vote = Vote(cell->Weight, cell->Vote - best);
            winner = T.IfLess(highest, vote, cell->Depth, winner);
            perTolerance = T.IfLess(highest, vote, cell->PerTolerance, perTolerance);
            highest = T.Max(highest, vote);
        }

        T weights = 0f, steps = 0f, votes = 0f, chances = 0f;
        for (Cell* cell = cells; cell < cells + 4; cell++)
        {
            T step = cell->Depth - winner, belonging = Belonging(step * perTolerance);
            T weight = (cell->Weight + PlacePixels.LeastWeight) * belonging;
            (weights, steps) = (weights + weight, T.MultiplyAdd(weight, step, steps));
            (votes, chances) = (votes + cell->Vote, T.MultiplyAdd(cell->Vote * belonging, cell->Chance, chances));
        }

        T depth = T.IfLess(blend.Span, PlacePixels.FlatBins, blend.Depth(down), winner + (steps / weights));
        Store(a, depth, T.IfLess(blend.Span, PlacePixels.FlatBins, blend.Chance(down), chances / votes), inside, pixel, count);
    }

    [MethodImpl(Inline)]
    private static T Vote(T weight, T score) => (weight + PlacePixels.Reach) * Exp(T.Max(score, -20f));

    /// <summary>Far cells keep a trace of weight, since less would lead to slow subnormal numbers.</summary>
    [MethodImpl(Inline)]
    private static T Belonging(T apart)
    {
        T square = T.Min(apart * apart, 1e5f);
        return 1f / T.MultiplyAdd(square, square, 1f);
    }

    private struct Job
    {
        public PlacePixels Op;
        public float* Planes;
        public nint Cells;
    }

    /// <summary>How far a row of pixels lies from its upper row of cells to the lower. Inside is positive within the grid.</summary>
    private readonly record struct PixelRow(float Down, float Inside);

    /// <summary>One of the four cells around each lane's pixel. The last two fields belong to the pixel at hand.</summary>
    private struct Cell
    {
        public T Depth, Bias, Chance, Keenness, PerTolerance, Light, Redness, Blueness;
        public T Weight, Vote;
    }

    /// <summary>Depth and chance between the upper two cells, the steps to between the lower two, and the four depths' span.</summary>
    private struct Blend
    {
        public T UpperDepth, DepthStep, UpperChance, ChanceStep, Span;

        [MethodImpl(Inline)]
        public readonly T Depth(T down) => T.MultiplyAdd(DepthStep, down, UpperDepth);

        [MethodImpl(Inline)]
        public readonly T Chance(T down) => T.MultiplyAdd(ChanceStep, down, UpperChance);
    }

    private readonly struct RowCorners : ICorners
    {
        private readonly T leftLanes, rightLanes;
        private readonly nint leftStart, rightStart, lowerStep;

        [MethodImpl(Inline)]
        public RowCorners(T left, int row, int width, int height)
        {
            float first = T.Lowest(left), lastX = width - 1, second = float.MinNative(first + 1, lastX);
            leftLanes = T.Min(left - first, T.Count - 1);
            rightLanes = T.Min(T.Min(left + 1f, lastX) - second, T.Count - 1);
            leftStart = ((nint)row * width) + float.ConvertToIntegerNative<int>(first);
            rightStart = ((nint)row * width) + float.ConvertToIntegerNative<int>(second);
            lowerStep = row < height - 1 ? width : 0;
        }

        [MethodImpl(Inline)]
        public void Read(float* plane, out T upperLeft, out T upperRight, out T lowerLeft, out T lowerRight)
        {
            upperLeft = T.Shuffle(T.Load(plane + leftStart), leftLanes);
            upperRight = T.Shuffle(T.Load(plane + rightStart), rightLanes);
            lowerLeft = T.Shuffle(T.Load(plane + leftStart + lowerStep), leftLanes);
            lowerRight = T.Shuffle(T.Load(plane + rightStart + lowerStep), rightLanes);
        }
    }

    private readonly struct GatheredCorners(T left, T right, T top, T bottom, int width) : ICorners
    {
        [MethodImpl(Hot)]
        public void Read(float* plane, out T upperLeft, out T upperRight, out T lowerLeft, out T lowerRight)
        {
            upperLeft = T.Gather(plane, top, left, width);
            upperRight = T.Gather(plane, top, right, width);
            lowerLeft = T.Gather(plane, bottom, left, width);
            lowerRight = T.Gather(plane, bottom, right, width);
        }
    }
}
