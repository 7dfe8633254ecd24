using System.Runtime.CompilerServices;
using SpadFast.Engine.Operations;
using static SpadFast.Engine.Cpu.LaneMath;

namespace SpadFast.Engine.Cpu.Kernels;

/// <summary>An item is a run of pixels. Nearly every pixel passes a cheap bound, so there is nothing to vectorise.</summary>
internal static unsafe class CpuWeighPixels
{
    private const int RunPixels = 256;

    public static void Run(in WeighPixels operation, WorkerPool pool) =>
        pool.For(Chunks(operation.Rows * operation.Columns, RunPixels), operation, &Pixels);

    [MethodImpl(Hot)]
    private static void Pixels(in WeighPixels a, int item, NativeBuffer scratch)
    {
        for (int pixel = item * RunPixels; pixel < Math.Min((item + 1) * RunPixels, a.Rows * a.Columns); pixel++)
        {
            PixelFacts* own = a.Facts + pixel;
            int liveBins = own->EndLiveBin - own->FirstLiveBin;
            float weight = 1, frameBins = own->Exposure * liveBins, background = own->Background * frameBins;
            if (own->Exposure <= 0 || liveBins < Math.Min(3, a.Bins))
            {
                weight = 0;
            }
            else if (own->Photons <= 0)
            {
                weight = Neighbours(a, pixel, background: false) * own->Exposure >= 12 ? 0 : 1;
            }
            else if (background > 10 && !IsAmongItsLike(a, pixel))
            {
                float expected = Neighbours(a, pixel, background: true) * frameBins;
                bool hot = expected >= 0 && background > (3 * expected) + 10;
                weight = !hot ? 1 : own->EndLiveBin < a.Bins ? 0 : (expected + 3) / background;
            }

            a.Weights[pixel] = weight;
        }
    }

    /// <summary>
    /// Whether five neighbours have over a third of the pixel's background. Then so has their median, which need not be found.
    /// </summary>
    [MethodImpl(Inline)]
    private static bool IsAmongItsLike(in WeighPixels a, int pixel)
    {
        (int row, int column) = Math.DivRem(pixel, a.Columns);
        if (row == 0 || column == 0 || row == a.Rows - 1 || column == a.Columns - 1)
        {
            return false;
        }

        PixelFacts* own = a.Facts + pixel, above = own - a.Columns, below = own + a.Columns;
        float least = float.MinNative(float.MinNative(Level(own - 1), Level(own + 1)), float.MinNative(Level(above), Level(below)));
        return 3 * float.MinNative(least, Level(above + 1)) > own->Background;

        static float Level(PixelFacts* facts) => facts->Exposure > 0 ? facts->Background : 0;
    }

    /// <summary>The lower median of the background or of the photons a frame, or -1 if no neighbour was read.</summary>
    [MethodImpl(Hot)]
    private static float Neighbours(in WeighPixels a, int pixel, bool background)
    {
        (int row, int column) = Math.DivRem(pixel, a.Columns);
        float* sorted = stackalloc float[8];
        int count = 0;
        for (int y = Math.Max(row - 1, 0); y <= Math.Min(row + 1, a.Rows - 1); y++)
        {
            for (int x = Math.Max(column - 1, 0); x <= Math.Min(column + 1, a.Columns - 1); x++)
            {
                PixelFacts* other = a.Facts + (y * a.Columns) + x;
                if ((y == row && x == column) || other->Exposure <= 0)
                {
                    continue;
                }

                float value = background ? other->Background : other->Photons / other->Exposure;
                for (int place = 0; place < count; place++)
                {
                    (sorted[place], value) = (float.MinNative(sorted[place], value), float.MaxNative(sorted[place], value));
                }

                sorted[count++] = value;
            }
        }

        return count > 0 ? sorted[(count - 1) / 2] : -1;
    }
}
