using System.Runtime.CompilerServices;
using SpadFast.Engine.Operations;
using static SpadFast.Engine.Cpu.LaneMath;

namespace SpadFast.Engine.Cpu.Kernels;

/// <summary>This part turns a tile's photons into its cells' signal. Lanes are still cells, so no sum crosses a vector.</summary>
internal static unsafe partial class CpuWarp<T>
{
    /// <summary>Moves the photons of the slots from first up to end into those slots, less their background.</summary>
    [MethodImpl(Hot)]
    private static void RemoveBackground(in Warp a, ref Tile tile, int first, int end)
    {
        T background = tile.Levels.Background, haze = tile.Levels.Haze, shiftedHaze = tile.Levels.ShiftedHaze;
        tile.Highest.Exposure = T.Max(tile.Highest.Exposure, tile.Levels.Exposure);
        (tile.Highest.Background, tile.Highest.Haze) = (T.Max(tile.Highest.Background, background), T.Max(tile.Highest.Haze, haze));
        float* binOfSlot = a.Slots.BinOfSlot;
        T* slots = tile.Slots, photons = tile.Photons;
        for (nint slot = first; slot < end; slot++)
        {
            slots[slot] = photons[Whole(binOfSlot[slot])] - background;
        }

        for (int slot = T.LessBits(0f, haze) == 0 ? end : first; slot < end; slot++)
        {
            int bin = Whole(binOfSlot[slot]);
            float slope = (a.HazeShape[Math.Min(bin + 1, a.Slots.Bins - 1)] - a.HazeShape[Math.Max(bin - 1, 0)]) / 2;
            slots[slot] -= T.MultiplyAdd(haze, a.HazeShape[bin], shiftedHaze * slope);
        }

        for (int slot = a.Fixed.Bins == 0 ? end : first; slot < end; slot++)
        {
            T returns = tile.Fixed[Whole(binOfSlot[slot])], left = slots[slot] - returns;
            T noise = T.Sqrt(returns + background + 1f) - T.Sqrt(background + 1f);
            T doubt = T.MultiplyAdd(returns, Warp.FixedDrift, noise * Warp.FixedSigmas);
            slots[slot] = left - Clamp(left, 0f - doubt, doubt);
        }
    }

    [MethodImpl(Hot)]
    private static void Finish(in Warp a, ref Tile tile, int left, int top)
    {
        T* filtered = Filter(a, tile.Slots);
        T positive = 0f, highest = 0f;
        for (nint slot = 0, count = a.Slots.Size->Count; slot < count; slot++)
        {
            (positive, highest) = (positive + T.Max(filtered[slot], 0f), T.Max(highest, filtered[slot]));
        }

        T scale = a.Normalise != 0 ? positive + 1f + T.Sqrt(tile.Highest.Background) : 1f, inverse = 1f / scale;
        int width = Math.Min(TileWidth, a.Grid.Width - left), height = Math.Min(TileHeight, a.Grid.Height - top);
        nint stride = a.Slots.Size->Stride, corner = ((nint)top * a.Grid.Width) + left;
        if (width * height == T.Count)
        {
            Write(filtered, inverse, stride, a.Signal + (corner * stride), a.Grid.Width * stride);
        }
        else
        {
            Write(filtered, inverse, stride, tile.Spare, TileWidth * stride);
            for (nint row = 0; row < height; row++)
            {
                Copy(a.Signal + ((corner + (row * a.Grid.Width)) * stride), tile.Spare + (row * TileWidth * stride), width * stride);
            }
        }

        // The slots are free again, and hold the facts while the lanes are picked out.
        (filtered[0], filtered[1], filtered[2]) = (tile.Highest.Exposure, tile.Highest.Background, highest);
        (filtered[3], filtered[4], filtered[5]) = (scale, positive * inverse, tile.Highest.Haze);
        for (nint row = 0; row < height; row++)
        {
            CellFacts* facts = a.Facts + corner + (row * a.Grid.Width);
            for (float* lane = (float*)filtered + (row * TileWidth), end = lane + width; lane < end; lane++, facts++)
            {
                (facts->Exposure, facts->Background, facts->Height) = (lane[0], lane[T.Count], lane[2 * T.Count]);
                (facts->Scale, facts->Mass, facts->Haze) = (lane[3 * T.Count], lane[4 * T.Count], lane[5 * T.Count]);
            }
        }
    }

    /// <summary>Filters in place, with each result where the first of its inputs was. Returns where the results start.</summary>
    [MethodImpl(Hot)]
    private static T* Filter(in Warp a, T* slots)
    {
        nint count = a.Slots.Size->Count, stride = a.Slots.Size->Stride, radius = a.TapRadius;
        T* line = slots - radius;
        float* taps = a.Taps;
        Zero(line, radius);
        Zero(slots + count, stride + radius - count);
        for (T* next = line; next < line + count; next += 8)
        {
            T s0 = 0f, s1 = 0f, s2 = 0f, s3 = 0f, s4 = 0f, s5 = 0f, s6 = 0f, s7 = 0f;
            for (nint index = 0; index <= 2 * radius; index++)
            {
                T* from = next + index;
                T tap = taps[index];
                (s0, s1) = (T.MultiplyAdd(from[0], tap, s0), T.MultiplyAdd(from[1], tap, s1));
                (s2, s3) = (T.MultiplyAdd(from[2], tap, s2), T.MultiplyAdd(from[3], tap, s3));
                (s4, s5) = (T.MultiplyAdd(from[4], tap, s4), T.MultiplyAdd(from[5], tap, s5));
                (s6, s7) = (T.MultiplyAdd(from[6], tap, s6), T.MultiplyAdd(from[7], tap, s7));
            }

            (next[0], next[1], next[2], next[3]) = (s0, s1, s2, s3);
            (next[4], next[5], next[6], next[7]) = (s4, s5, s6, s7);
        }

        Zero(line + count, stride - count);
        return line;
    }

    [MethodImpl(Inline)]
    private static void Zero(T* vectors, nint count)
    {
        for (nint index = 0; index < count; index++)
        {
            vectors[index] = 0f;
        }
    }

    /// <summary>From [slot, lane] to [row, column, slot], four slots at a time.</summary>
    [MethodImpl(Hot)]
    private static void Write(T* slots, T inverse, nint stride, float* target, nint rowFloats)
    {
        T tiny = Warp.Tiny;
        for (float* end = target + stride; target < end; target += 4, slots += 4)
        {
            T first = T.MultiplyAdd(slots[0], inverse, tiny), second = T.MultiplyAdd(slots[1], inverse, tiny);
            T third = T.MultiplyAdd(slots[2], inverse, tiny), fourth = T.MultiplyAdd(slots[3], inverse, tiny);
            T leftEven = Interleave.Lower(first, third), leftOdd = Interleave.Lower(second, fourth);
            T rightEven = Interleave.Upper(first, third), rightOdd = Interleave.Upper(second, fourth);
            T.StoreTile(target, rowFloats, Interleave.Lower(leftEven, leftOdd));
            T.StoreTile(target + stride, rowFloats, Interleave.Upper(leftEven, leftOdd));
            T.StoreTile(target + (2 * stride), rowFloats, Interleave.Lower(rightEven, rightOdd));
            T.StoreTile(target + (3 * stride), rowFloats, Interleave.Upper(rightEven, rightOdd));
        }
    }
}
