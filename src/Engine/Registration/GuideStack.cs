using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using SpadFast.Engine.Sizes;

namespace SpadFast.Engine.Registration;

/// <summary>Up to eight guides, one in each vector lane, as a summed-area table: the mean of any box costs the same.</summary>
internal sealed class GuideStack
{
    private readonly Vector256<float>[] sums;
    private readonly int width;
    private readonly int height;
    private readonly int reduction;
    private readonly Vector2 origin;

    /// <summary>Each of <paramref name="lanes"/> gets the guides as the array saw them at that lane's time on the photons' clock.</summary>
    public GuideStack(GuideSmear smear, double[] timesSeconds, double lagSeconds, LaneSet lanes, CancellationToken cancellation)
    {
        GuidePictures pictures = smear.Pictures;
        (width, height, reduction, origin, Lanes) = (pictures.Width, pictures.Height, pictures.Reduction, pictures.Origin, lanes);
        sums = new Vector256<float>[(width + 1) * (height + 1)];
        foreach (int lane in Enumerable.Range(0, timesSeconds.Length).Where(lanes.Contains))
        {
            cancellation.ThrowIfCancellationRequested();
            AddLane(lane, smear.At(timesSeconds[lane], lagSeconds));
        }
    }

    /// <summary>(width, height) of the pictures, in guide pixels.</summary>
    public Vector2 Size => new Vector2(width, height) * reduction;

    /// <summary>The lanes that hold a guide. The others are 0.</summary>
    public LaneSet Lanes { get; }

    /// <summary>The mean over a box, in guide pixels. A box that sticks out is pushed back in.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Vector256<float> Mean(Vector2 centre, Vector2 size)
    {
        var limit = new Vector2(width, height);
        size = Vector2.Clamp(size / reduction, Vector2.One, limit);
        Vector2 low = Vector2.Clamp(((centre - origin) / reduction) - (size / 2), Vector2.Zero, limit - size), high = low + size;
        return (Sum(high.X, high.Y) - Sum(low.X, high.Y) - Sum(high.X, low.Y) + Sum(low.X, low.Y)) / (size.X * size.Y);
    }

    /// <summary>Fills [row, column] with what each cell of the array would see.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Reduce(Quad corners, BlockGrid grid, Span<Vector256<float>> cells)
    {
        Vector2 inCells = grid.ArraySize / grid.CellPixels, size = corners.PixelBox(inCells);
        Projection toGuide = corners.Outline.From(inCells.X, inCells.Y);
        for (int row = 0, cell = 0; row < grid.Rows; row++)
        {
            for (int column = 0; column < grid.Columns; column++, cell++)
            {
                (float x, float y) = toGuide.Apply(column + 0.5f, row + 0.5f);
                cells[cell] = Mean(new Vector2(x, y), size);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector256<float> Sum(float x, float y)
    {
        int left = Math.Min((int)x, width - 1), top = Math.Min((int)y, height - 1);
        int above = (top * (width + 1)) + left, below = above + width + 1;
        Vector256<float> upper = sums[above] + ((sums[above + 1] - sums[above]) * (x - left));
        Vector256<float> lower = sums[below] + ((sums[below + 1] - sums[below]) * (x - left));
        return upper + ((lower - upper) * (y - top));
    }

    /// <summary>Each guide gets mean 0 and variance 1, which undoes a camera's automatic exposure.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddLane(int lane, float[] grey)
    {
        double mean = grey.Average(), squares = 0;
        foreach (float value in grey)
        {
            squares += (value - mean) * (value - mean);
        }

        double deviation = Math.Sqrt(squares / grey.Length);
        if (deviation <= 1e-5 * Math.Abs(mean))
        {
            return;
        }

        var columns = new double[width];
        Span<float> table = MemoryMarshal.Cast<Vector256<float>, float>(sums.AsSpan());
        for (int y = 0; y < height; y++)
        {
            double sum = 0;
            for (int x = 0; x < width; x++)
            {
                sum += columns[x] += (grey[(y * width) + x] - mean) / deviation;
                table[((((y + 1) * (width + 1)) + x + 1) * PhotonStack.MostLanes) + lane] = (float)sum;
            }
        }
    }
}
