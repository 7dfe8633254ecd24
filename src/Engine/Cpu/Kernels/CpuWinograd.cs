using System.Runtime.CompilerServices;
using SpadFast.Engine.Operations;
using static SpadFast.Engine.Cpu.Kernels.WinogradWeights;
using static SpadFast.Engine.Cpu.LaneMath;

namespace SpadFast.Engine.Cpu.Kernels;

/// <summary>
/// A 3 x 3 layer, as <see cref="WinogradWeights"/> explains. An item is a row of tiles, or a part of one: its channels become terms,
/// each term is multiplied by its weights, and the products become outputs. Lanes are cells along x throughout.
/// </summary>
internal static unsafe class CpuWinograd<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>An item's terms, products and weights then fit a second-level cache of 512 KiB.</summary>
    private const int ItemWidth = 64;

    /// <summary>A line of one point's values, with room for a vector at each side.</summary>
    private const int Margin = 16, LineFloats = ItemWidth + (2 * Margin);

    /// <summary>1 in even lanes, and -1 in odd ones.</summary>
    private static T Signs
    {
        [MethodImpl(Inline)]
        get => T.MultiplyAdd(T.Floor(T.Indices * 0.5f), 4f, T.MultiplyAdd(T.Indices, -2f, 1f));
    }

    public static void Run(in Convolve operation, WorkerPool pool)
    {
        var job = new Job { Layer = operation, Weights = pool.Shared.Get<float>(Terms * TermFloats(operation)) };
        Transform(operation, job.Weights);
        pool.For(Chunks(operation.Height, TileRows) * Chunks(operation.Width, ItemWidth), job, &Tiles);
    }

    /// <summary>Whether the channels are planes of the layer's own size, at most rectified, which can be read where they lie.</summary>
    private static bool ReadsPlanes(in Convolve a) =>
        a.InputCount == 1
        && *a.Inputs is { Shaping: Shaping.None or Shaping.Rectify, Scale: 1, Reference.Offset: < 0, Value: var read }
        && read is { Sampling: Sampling.Near, Shift: 0, Dx: 0, Dy: 0 }
        && (read.Width, read.Height) == (a.Width, a.Height);

    [MethodImpl(Hot)]
    private static void Tiles(in Job job, int item, NativeBuffer scratch)
    {
        ref readonly Convolve a = ref job.Layer;
        (int row, int column) = Math.DivRem(item, Chunks(a.Width, ItemWidth));
        int top = row * TileRows, left = column * ItemWidth, width = Math.Min(ItemWidth, a.Width - left);
        bool readsPlanes = ReadsPlanes(a);
        nint pitch = CpuConvolve<T>.Pitch(a.Width), madeFloats = readsPlanes ? 0 : ((Points * a.Channels) + 2) * pitch;
        nint termFloats = (a.Channels * ItemWidth) + 16, productFloats = ((a.Outputs + Convolve.Block) * ItemWidth) + 16;
        float* terms = scratch.Get<float>((Terms * (termFloats + productFloats)) + (Points * LineFloats) + pitch + madeFloats);
        float* products = terms + (Terms * termFloats), lines = products + (Terms * productFloats);
        float* zeros = lines + (Points * LineFloats), made = zeros + pitch;
        Clear(lines, (Points * LineFloats) + pitch);

        // Where channel 0 has each of the six rows, and the floats from there to the next channel.
        float** rows = stackalloc float*[Points];
        nint* steps = stackalloc nint[Points];
        for (int point = 0, y = top - 1; point < Points; point++, y++)
        {
            if (y < 0 || y >= a.Height)
            {
                rows[point] = zeros;
                steps[point] = 0;
            }
            else if (readsPlanes)
            {
                rows[point] = a.Memory + a.Inputs->Value.Offset + ((nint)y * a.Width);
                steps[point] = (nint)a.Width * a.Height;
            }
            else
            {
                rows[point] = made + ((2 + (point * a.Channels)) * pitch);
                steps[point] = pitch;
                LayerInputs<T>.Row(a.Memory, a.Inputs, a.InputCount, y, a.Width, rows[point], pitch, spare: made);
            }
        }

        float lowest = readsPlanes && a.Inputs->Shaping == Shaping.Rectify ? 0 : float.MinValue;
        for (int channel = 0; channel < a.Channels; channel++)
        {
            DownColumns(rows, lowest, left, a.Width, lines + Margin, ahead: 2 * steps[1]);
            AlongRows(lines + Margin, width, terms + (channel * ItemWidth), termFloats);
            for (int point = 0; point < Points; point++)
            {
                rows[point] += steps[point];
            }
        }

        var product = new Product
        {
            InputPitch = ItemWidth,
            TargetPitch = ItemWidth,
            Channels = a.Channels,
            Outputs = a.Outputs,
            Width = width,
        };
        for (int term = 0; term < Terms; term++)
        {
            product.Inputs = terms + (term * termFloats);
            product.Weights = job.Weights + (term * TermFloats(a));
            product.Target = products + (term * productFloats);
            Products<T>.MultiplyPairs(product);
        }

        WriteOutputs(a, products, productFloats, top, left, width);
    }

    /// <summary>Fills each point's line for an item's columns and their neighbours. What lies outside the grid is 0.</summary>
    [MethodImpl(Hot)]
    private static void DownColumns(float** rows, float lowestValue, int left, int gridWidth, float* lines, nint ahead)
    {
        float* r0 = rows[0], r1 = rows[1], r2 = rows[2], r3 = rows[3], r4 = rows[4], r5 = rows[5];
        T lowest = lowestValue;
        nint x = Math.Max(left - T.Count, 0), end = Math.Min(left + ItemWidth + 1, gridWidth);
        for (lines -= left; x < end; x += T.Count)
        {
            // The first two rows are still in the cache from the tiles above.
            Prefetch(r2 + x + ahead);
            Prefetch(r3 + x + ahead);
            Prefetch(r4 + x + ahead);
            Prefetch(r5 + x + ahead);
            T d0 = T.Max(T.Load(r0 + x), lowest), d1 = T.Max(T.Load(r1 + x), lowest), d2 = T.Max(T.Load(r2 + x), lowest);
            T d3 = T.Max(T.Load(r3 + x), lowest), d4 = T.Max(T.Load(r4 + x), lowest), d5 = T.Max(T.Load(r5 + x), lowest);
            T nearEven = T.MultiplyAdd(d2, -FarSquared, d4), nearOdd = T.MultiplyAdd(d1, -FarSquared, d3);
            T farEven = T.MultiplyAdd(d2, -NearSquared, d4), farOdd = T.MultiplyAdd(d1, -NearSquared, d3);
            T.Store(lines + x, T.MultiplyAdd(d2, -(NearSquared + FarSquared), d0 + d4));
            T.Store(lines + x + LineFloats, T.MultiplyAdd(nearOdd, Near, nearEven));
            T.Store(lines + x + (2 * LineFloats), T.MultiplyAdd(nearOdd, -Near, nearEven));
            T.Store(lines + x + (3 * LineFloats), T.MultiplyAdd(farOdd, Far, farEven));
            T.Store(lines + x + (4 * LineFloats), T.MultiplyAdd(farOdd, -Far, farEven));
            T.Store(lines + x + (5 * LineFloats), T.MultiplyAdd(d3, -(NearSquared + FarSquared), d1 + d5));
        }

        for (int point = 0; x > gridWidth && gridWidth <= left + ItemWidth && point < Points; point++)
        {
            T.Store(lines + (point * LineFloats) + gridWidth, 0f);
        }
    }

    /// <summary>Cells (b, c) between a and d give the outer pair (a - c, b - d), and the inner one (b + c, b - c).</summary>
    [MethodImpl(Hot)]
    private static void AlongRows(float* line, int width, float* outer, nint termFloats)
    {
        T signs = Signs;
        for (int point = 0; point < Points; point++, line += LineFloats, outer += 2 * termFloats)
        {
            float* inner = outer + termFloats;
            for (nint x = 0; x < width; x += 2 * T.Count)
            {
                T.Store(outer + x, T.Load(line + x - 1) - T.Load(line + x + 1));
                T.Store(outer + x + T.Count, T.Load(line + x + T.Count - 1) - T.Load(line + x + T.Count + 1));
                T.Store(inner + x, SumAndDifference(T.Load(line + x), signs));
                T.Store(inner + x + T.Count, SumAndDifference(T.Load(line + x + T.Count), signs));
            }
        }
    }

    [MethodImpl(Hot)]
    private static void WriteOutputs(in Convolve a, float* products, nint termFloats, int top, int left, int width)
    {
        T signs = Signs;
        nint gridWidth = a.Width, step = 2 * termFloats;
        int rows = a.Height - top;
        float* target = a.Target, addend = a.Addend;
        for (int output = 0; output < a.Outputs; output++, products += ItemWidth)
        {
            T bias = a.Weights[(output / Convolve.Block * a.BlockFloats) + (output % Convolve.Block)];
            nint at = ((((nint)output * a.Height) + top) * gridWidth) + left;
            for (int x = 0; x < width; x += T.Count, at += T.Count)
            {
                float* outer = products + x, inner = outer + termFloats;
                T m1 = Point(outer + step, inner + step, signs), m2 = Point(outer + (2 * step), inner + (2 * step), signs);
                T m3 = Point(outer + (3 * step), inner + (3 * step), signs), m4 = Point(outer + (4 * step), inner + (4 * step), signs);
                T nearEven = m1 + m2, nearOdd = (m1 - m2) * Near, farEven = m3 + m4, farOdd = (m3 - m4) * Far;
                T y0 = Point(outer, inner, signs) + bias + (nearEven + farEven), y1 = nearOdd + farOdd + bias;
                T y2 = T.MultiplyAdd(nearEven, NearSquared, T.MultiplyAdd(farEven, FarSquared, bias));
                T y3 = T.MultiplyAdd(nearOdd, NearSquared, T.MultiplyAdd(farOdd, FarSquared, bias));
                y3 += Point(outer + (5 * step), inner + (5 * step), signs);
                if (rows < TileRows || width - x < T.Count || addend is null)
                {
                    // This output's products at these columns are spent, and make room for the rows.
                    T.Store(outer, y0);
                    T.Store(outer + step, y1);
                    T.Store(outer + (2 * step), y2);
                    T.Store(outer + (3 * step), y3);
                    continue;
                }

                T.Store(target + at, y0 + T.Load(addend + at));
                T.Store(target + at + gridWidth, y1 + T.Load(addend + at + gridWidth));
                T.Store(target + at + (2 * gridWidth), y2 + T.Load(addend + at + (2 * gridWidth)));
                T.Store(target + at + (3 * gridWidth), y3 + T.Load(addend + at + (3 * gridWidth)));
            }

            int written = rows < TileRows || addend is null ? 0 : width & -T.Count;
            if (written < width)
            {
                nint first = ((((nint)output * a.Height) + top) * gridWidth) + left + written;
                WriteRest(a, products + written, step, first, Math.Min(rows, TileRows), width - written);
            }
        }
    }

    /// <summary>For tiles that hang over the grid's edge, and for a layer with no addend.</summary>
    [MethodImpl(Hot)]
    private static void WriteRest(in Convolve a, float* source, nint step, nint at, int rows, int width)
    {
        for (; rows > 0; rows--, source += step, at += a.Width)
        {
            for (int x = 0; x < width; x += T.Count)
            {
                StoreUpTo(a.Target + at + x, T.Load(source + x) + (a.Addend is null ? 0f : T.Load(a.Addend + at + x)), width - x);
            }
        }
    }

    [MethodImpl(Inline)]
    private static T Point(float* outer, float* inner, T signs) => T.Load(outer) + SumAndDifference(T.Load(inner), signs);

    /// <summary>Each pair of lanes (a, b) becomes (a + b, a - b).</summary>
    [MethodImpl(Inline)]
    private static T SumAndDifference(T pairs, T signs) => T.MultiplyAdd(pairs, signs, T.SwapPairs(pairs));

    private struct Job
    {
        public Convolve Layer;

        /// <summary>From <see cref="Transform"/>.</summary>
        public float* Weights;
    }
}
