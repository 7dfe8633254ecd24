using System.Runtime.CompilerServices;
using SpadFast.Engine.Operations;
using static SpadFast.Engine.Cpu.LaneMath;

namespace SpadFast.Engine.Cpu.Kernels;

/// <summary>An item is a row of cells. If its boxes all span the same guide rows, those are first summed into one line.</summary>
internal static unsafe class CpuReduceColour<T>
    where T : unmanaged, ILanes<T>
{
    public static void Run(in ReduceColour operation, WorkerPool pool) => pool.For(operation.Height, operation, &Row);

    [MethodImpl(Hot)]
    private static void Row(in ReduceColour a, int y, NativeBuffer scratch)
    {
        int padded = Padded(a.Width), lineFloats = Padded(a.Guide.Width) + 16;
        float* memory = scratch.Get<float>((7L * padded) + (3L * lineFloats));
        var boxes = new Boxes(memory, memory + padded, memory + (2 * padded), memory + (3 * padded));
        float* sums = memory + (4 * padded), line = sums + (3 * padded);
        FindBoxes(a, y, boxes);
        if (a.CellsToGuide.IsScaleAndShift)
        {
            SumRows(a.Guide, boxes.Tops[0], boxes.Bottoms[0], line, lineFloats);
            for (int channel = 0; channel < a.Guide.Channels; channel++)
            {
                float* values = line + (a.Guide.PixelStep == 1 ? channel * lineFloats : channel);
                SumColumns(values, a.Guide.PixelStep, boxes, a.Width, (int)MathF.Ceiling(2 * a.HalfWidth) + 1, sums + (channel * padded));
            }
        }
        else
        {
            SumBoxes(a.Guide, boxes, a.Width, sums, padded);
        }

        nint cells = (nint)a.Width * a.Height, next = a.Guide.Channels == 1 ? 0 : padded;
        for (int x = 0; x < a.Width; x += T.Count)
        {
            T perArea = 1f / ((T.Load(boxes.Rights + x) - T.Load(boxes.Lefts + x)) * (T.Load(boxes.Bottoms + x) - T.Load(boxes.Tops + x)));
            T red = T.Load(sums + x) * perArea, green = T.Load(sums + next + x) * perArea, blue = T.Load(sums + (2 * next) + x) * perArea;
            StoredGuides<T>.Tones(a.Curve, red, green, blue, out T light, out T redness, out T blueness);
            nint cell = ((nint)y * a.Width) + x;
            StoreUpTo(a.Grey + cell, (red + green + blue) * (a.Curve.Gain / 3), a.Width - x);
            StoreUpTo(a.Tones + cell, light, a.Width - x);
            StoreUpTo(a.Tones + cells + cell, redness, a.Width - x);
            StoreUpTo(a.Tones + (2 * cells) + cell, blueness, a.Width - x);
        }
    }

    [MethodImpl(Hot)]
    private static void FindBoxes(in ReduceColour a, int y, Boxes boxes)
    {
        T width = a.Guide.Width, height = a.Guide.Height;
        for (int x = 0; x < a.Width; x += T.Count)
        {
            Projections.Apply(a.CellsToGuide, T.Indices + (x + 0.5f), y + 0.5f, out T centreX, out T centreY);
            (centreX, centreY) = (Clamp(centreX, 0.5f, width - 0.5f), Clamp(centreY, 0.5f, height - 0.5f));
            T.Store(boxes.Lefts + x, T.Max(centreX - a.HalfWidth, 0f));
            T.Store(boxes.Rights + x, T.Min(centreX + a.HalfWidth, width));
            T.Store(boxes.Tops + x, T.Max(centreY - a.HalfHeight, 0f));
            T.Store(boxes.Bottoms + x, T.Min(centreY + a.HalfHeight, height));
        }
    }

    /// <summary>The line keeps the guide's order: pixel by pixel, or a line for each channel.</summary>
    [MethodImpl(Hot)]
    private static void SumRows(in GuideImage stored, float top, float bottom, float* line, int lineFloats)
    {
        GuideImage guide = stored;
        int rowValues = guide.Width * guide.PixelStep, firstRow = float.ConvertToIntegerNative<int>(top);
        for (int plane = 0; plane < guide.Channels / guide.PixelStep; plane++, line += lineFloats)
        {
            for (int row = firstRow; row < bottom; row++)
            {
                T weight = float.MinNative(row + 1, bottom) - float.MaxNative(row, top);
                nint start = ((nint)plane * guide.ChannelStep) + ((nint)row * rowValues);
                for (int at = 0; at < rowValues; at += T.Count)
                {
                    T above = row == firstRow ? 0f : T.Load(line + at);
                    T.Store(line + at, T.MultiplyAdd(StoredGuides<T>.Load(guide, start + at), weight, above));
                }
            }
        }
    }

    /// <summary>Lanes are cells. A box touches at most <paramref name="reach"/> pixels.</summary>
    [MethodImpl(Hot)]
    private static void SumColumns(float* line, int step, Boxes boxes, int cells, int reach, float* sums)
    {
        for (int x = 0; x < cells; x += T.Count)
        {
            T left = T.Load(boxes.Lefts + x), right = T.Load(boxes.Rights + x), first = T.Floor(left), sum = 0f;
            for (int tap = 0; tap < reach; tap++)
            {
                T column = first + tap, overlap = T.Min(column + 1f, right) - T.Max(column, left);
                if (T.LessBits(0f, overlap) != 0)
                {
                    sum = T.MultiplyAdd(T.Gather(line, T.IfLess(0f, overlap, column, first), 0f, step), T.Max(overlap, 0f), sum);
                }
            }

            T.Store(sums + x, sum);
        }
    }

    /// <summary>For a turned or bent view, in which no two boxes need share their rows.</summary>
    [MethodImpl(Hot)]
    private static void SumBoxes(in GuideImage stored, Boxes boxes, int cells, float* sums, int padded)
    {
        GuideImage guide = stored;
        for (int x = 0; x < cells; x++)
        {
            (float left, float right, float top, float bottom) = (boxes.Lefts[x], boxes.Rights[x], boxes.Tops[x], boxes.Bottoms[x]);
            T red = 0f, green = 0f, blue = 0f;
            for (int column = float.ConvertToIntegerNative<int>(left); column < right; column += T.Count)
            {
                T edges = T.Indices + column, across = T.Min(edges + 1f, right) - T.Max(edges, left);
                for (int row = float.ConvertToIntegerNative<int>(top); row < bottom; row++)
                {
                    T weight = across * (float.MinNative(row + 1, bottom) - float.MaxNative(row, top));
                    nint pixel = ((nint)row * guide.Width) + column;
                    if (guide.Channels == 1)
                    {
                        red += T.IfLess(0f, across, StoredGuides<T>.Load(guide, pixel) * weight, 0f);
                        continue;
                    }

                    StoredGuides<T>.LoadColour(guide, pixel, out T r, out T g, out T b);
                    red += T.IfLess(0f, across, r * weight, 0f);
                    green += T.IfLess(0f, across, g * weight, 0f);
                    blue += T.IfLess(0f, across, b * weight, 0f);
                }
            }

            (sums[x], sums[padded + x], sums[(2 * padded) + x]) = (T.Sum(red), T.Sum(green), T.Sum(blue));
        }
    }

    /// <summary>The edges of a row's boxes, in guide pixels.</summary>
    private readonly struct Boxes(float* lefts, float* rights, float* tops, float* bottoms)
    {
        public readonly float* Lefts = lefts, Rights = rights, Tops = tops, Bottoms = bottoms;
    }
}
