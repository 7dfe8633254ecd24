using System.Runtime.CompilerServices;
using SpadFast.Engine.Sizes;
using static SpadFast.Engine.Cpu.LaneMath;

namespace SpadFast.Engine.Cpu.Kernels;

/// <summary>
/// The blur of one array pixel, applied once or twice, over rows of a volume that arrive in order. Each is blurred along x
/// into a ring, from which the blur along y is read. Lanes are slots.
/// </summary>
internal unsafe struct Footprint<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>16 cells a pixel, twice.</summary>
    private const int MostRadius = 16;

    private readonly float* ring;
    private readonly int width, height;
    private readonly nint stride, ringPitch;

    /// <summary>From the centre out.</summary>
    private fixed float taps[MostRadius + 1];

    /// <summary>The rows or cells that the taps weigh, in order.</summary>
    private fixed long sources[(2 * MostRadius) + 1];

    /// <summary>The ring takes <see cref="RingFloats"/>.</summary>
    public Footprint(CellGrid grid, int stride, bool twice, float* ring)
    {
        int half = grid.CellsPerPixel / 2;
        (width, height, this.stride) = (grid.Width, grid.Height, stride);
        (ringPitch, Radius) = (RingPitch(grid, stride), twice ? 2 * half : half);
        this.ring = ring;
        for (int offset = 0; offset <= Radius; offset++)
        {
            taps[offset] = twice ? 0 : Once(offset, half);
            for (int first = -half; twice && first <= half; first++)
            {
                taps[offset] += Once(first, half) * Once(offset - first, half);
            }
        }
    }

    public int Radius { get; }

    public static long RingFloats(CellGrid grid, int stride, bool twice) =>
        (((twice ? 2L : 1L) * grid.CellsPerPixel) + 1) * RingPitch(grid, stride);

    /// <summary>Takes row y, in place of the one that is now out of reach.</summary>
    [MethodImpl(Hot)]
    public void Add(int y, float* row)
    {
        for (int x = 0, cells; x < width; x += cells)
        {
            // Away from the ends no index is clamped, so all those cells are one run.
            cells = x == Radius ? Math.Max(width - (2 * Radius), 1) : 1;
            for (int offset = -Radius; offset <= Radius; offset++)
            {
                sources[Radius + offset] = (long)(row + (Math.Clamp(x + offset, 0, width - 1) * stride));
            }

            Weigh(0, cells * stride, Kept(y) + (x * stride));
        }
    }

    /// <summary>Chooses the row that <see cref="Weigh"/> gives. The rows around it must have been added.</summary>
    [MethodImpl(Hot)]
    public void Centre(int y)
    {
        for (int offset = -Radius; offset <= Radius; offset++)
        {
            sources[Radius + offset] = (long)Kept(Math.Clamp(y + offset, 0, height - 1));
        }
    }

    /// <summary>Writes a run of the blurred row's values.</summary>
    [MethodImpl(Hot)]
    public void Weigh(nint start, nint count, float* target)
    {
        nint radius = Radius, at = start, end = start + count;
        for (; at + (4 * T.Count) <= end; at += 4 * T.Count, target += 4 * T.Count)
        {
            float* centre = (float*)sources[radius] + at;
            T tap = taps[0], s0 = T.Load(centre) * tap, s1 = T.Load(centre + T.Count) * tap, s2 = T.Load(centre + (2 * T.Count)) * tap;
            T s3 = T.Load(centre + (3 * T.Count)) * tap;
            for (nint offset = 1; offset <= radius; offset++)
            {
                float* before = (float*)sources[radius - offset] + at, after = (float*)sources[radius + offset] + at;
                tap = taps[offset];
                s0 = T.MultiplyAdd(T.Load(before) + T.Load(after), tap, s0);
                s1 = T.MultiplyAdd(T.Load(before + T.Count) + T.Load(after + T.Count), tap, s1);
                s2 = T.MultiplyAdd(T.Load(before + (2 * T.Count)) + T.Load(after + (2 * T.Count)), tap, s2);
                s3 = T.MultiplyAdd(T.Load(before + (3 * T.Count)) + T.Load(after + (3 * T.Count)), tap, s3);
            }

            T.Store(target, s0);
            T.Store(target + T.Count, s1);
            T.Store(target + (2 * T.Count), s2);
            T.Store(target + (3 * T.Count), s3);
        }

        for (; at < end; at += T.Count, target += T.Count)
        {
            T sum = T.Load((float*)sources[radius] + at) * taps[0];
            for (nint offset = 1; offset <= radius; offset++)
            {
                T pair = T.Load((float*)sources[radius - offset] + at) + T.Load((float*)sources[radius + offset] + at);
                sum = T.MultiplyAdd(pair, taps[offset], sum);
            }

            T.Store(target, sum);
        }
    }

    /// <summary>A little over a row, so that the rows do not fall into one set of the cache.</summary>
    private static nint RingPitch(CellGrid grid, int stride) => ((nint)grid.Width * stride) + 80;

    private static float Once(int offset, int half) => (Math.Abs(offset) < half ? 1 : Math.Abs(offset) == half ? 0.5f : 0) / (2 * half);

    private readonly float* Kept(int y) => ring + (y % ((2 * Radius) + 1) * ringPitch);
}
