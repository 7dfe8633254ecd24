using System.Runtime.CompilerServices;
using SpadFast.Engine.Operations;
using static SpadFast.Engine.Cpu.LaneMath;

namespace SpadFast.Engine.Cpu.Kernels;

/// <summary>
/// Reads a row of planes by each kind of <see cref="Sampling"/>. A vector's samples lie within one vector of the source row, or two
/// of a finer one, so a shuffle picks them. Only the vectors at a row's ends need their lanes clamped.
/// </summary>
internal static unsafe class PlaneRows<T>
    where T : unmanaged, ILanes<T>
{
    private static T Halves { [MethodImpl(Inline)] get => T.Floor(T.Indices * 0.5f); }

    /// <summary>-1 in even lanes, and 1 in odd ones.</summary>
    private static T Sides { [MethodImpl(Inline)] get => T.MultiplyAdd(Halves, -4f, T.MultiplyAdd(T.Indices, 2f, -1f)); }

    [MethodImpl(Inline)]
    public static float* RowOf(float* plane, PlaneRead* read, int y) =>
        plane + ((nint)Math.Max(Math.Min(y, read->Height - 1), 0) * read->Width);

    /// <summary>Writes the samples for row y of consecutive planes, none below the lowest, <paramref name="pitch"/> floats apart.</summary>
    [MethodImpl(Inline)]
    public static void Sample(float* first, PlaneRead* read, int planes, int y, int width, float lowest, float* target, nint pitch)
    {
        var rows = new Rows { Read = read, Planes = planes, Width = width, Lowest = lowest, Target = target, Pitch = pitch };
        int sideY = (2 * (y & 1)) - 1;
        switch (read->Sampling)
        {
            case Sampling.Near when read->Shift == 0:
                Beside(rows, RowOf(first, read, y + read->Dy));
                break;
            case Sampling.Near:
                Coarser(rows, RowOf(first, read, (y >> read->Shift) + read->Dy), read->Shift, facing: false);
                break;
            case Sampling.Facing:
                Coarser(rows, RowOf(first, read, (y >> 1) + (sideY * read->Dy)), shift: 1, facing: true);
                break;
            case Sampling.Finer:
                Finer(rows, RowOf(first, read, (2 * y) + read->Dy));
                break;
            default:
                Smooth(rows, RowOf(first, read, y >> 1), RowOf(first, read, (y >> 1) + sideY));
                break;
        }
    }

    [MethodImpl(Hot)]
    private static void Beside(in Rows a, float* row)
    {
        T lowest = a.Lowest;
        nint dx = a.Read->Dx, last = a.Read->Width - 1, width = a.Width, lastPlain = dx > 0 ? last - dx - (T.Count - 1) : width;

        // A row is too short for the processor to see what comes next.
        nint ahead = a.Planes > 1 ? 2 * a.PlaneFloats : width;
        float* target = a.Target;
        for (int plane = 0; plane < a.Planes; plane++, row += a.PlaneFloats, target += a.Pitch)
        {
            nint x = 0;
            for (; x + dx < 0 && x < width; x += T.Count)
            {
                T.Store(target + x, T.Max(Pick(T.Load(row), T.Indices + (x + dx), last), lowest));
            }

            for (nint end = Math.Min(width, lastPlain + 1); x < end; x += T.Count)
            {
                Prefetch(row + x + ahead);
                T.Store(target + x, T.Max(T.Load(row + x + dx), lowest));
            }

            for (; x < width; x += T.Count)
            {
                nint start = Math.Min(x + dx, last);
                T.Store(target + x, T.Max(Pick(T.Load(row + start), T.Indices, last - start), lowest));
            }
        }
    }

    /// <summary>A cell that faces a neighbour may need the source cell before its parent, so its vector starts one earlier.</summary>
    [MethodImpl(Hot)]
    private static void Coarser(in Rows a, float* row, int shift, bool facing)
    {
        nint last = a.Read->Width - 1, width = a.Width, offset = facing ? -1 : a.Read->Dx;
        T lowest = a.Lowest, lanes = facing ? T.MultiplyAdd(Sides, a.Read->Dx, Halves + 1f) : T.Floor(T.Indices * (1f / (1 << shift)));
        float* target = a.Target;
        for (int plane = 0; plane < a.Planes; plane++, row += a.PlaneFloats, target += a.Pitch)
        {
            for (nint x = 0; x < width; x += T.Count)
            {
                nint first = (x >> shift) + offset;
                if (IsInside(first, last))
                {
                    T.Store(target + x, T.Max(T.Shuffle(T.Load(row + first), lanes), lowest));
                    continue;
                }

                nint start = Math.Max(Math.Min(first, last), 0);
                T.Store(target + x, T.Max(Pick(T.Load(row + start), lanes + (first - start), last - start), lowest));
            }
        }
    }

    [MethodImpl(Hot)]
    private static void Finer(in Rows a, float* row)
    {
        nint last = a.Read->Width - 1, width = a.Width;
        T lowest = a.Lowest, places = T.MultiplyAdd(T.Indices, 2f, a.Read->Dx);
        T lanes = T.IfLess(places, T.Count, places, places - T.Count);
        float* target = a.Target;
        for (int plane = 0; plane < a.Planes; plane++, row += a.PlaneFloats, target += a.Pitch)
        {
            nint x = 0;
            for (; x < width && (2 * (x + T.Count)) - 1 <= last; x += T.Count)
            {
                T low = T.Shuffle(T.Load(row + (2 * x)), lanes), high = T.Shuffle(T.Load(row + (2 * x) + T.Count), lanes);
                T.Store(target + x, T.Max(T.IfLess(places, T.Count, low, high), lowest));
            }

            for (; x < width; x += T.Count)
            {
                T held = T.Min(places, last - (2 * x)), low = Pick(T.Load(row + (2 * x)), held, T.Count - 1);
                T high = Pick(T.Load(row + Math.Min((2 * x) + T.Count, last)), held - T.Count, T.Count - 1);
                T.Store(target + x, T.Max(T.IfLess(held, T.Count, low, high), lowest));
            }
        }
    }

    [MethodImpl(Hot)]
    private static void Smooth(in Rows a, float* row, float* faced)
    {
        nint last = a.Read->Width - 1, width = a.Width;
        T lowest = a.Lowest, parentLanes = Halves + 1f, facedLanes = parentLanes + Sides;
        float* target = a.Target;
        for (int plane = 0; plane < a.Planes; plane++, row += a.PlaneFloats, faced += a.PlaneFloats, target += a.Pitch)
        {
            for (nint x = 0; x < width; x += T.Count)
            {
                nint first = (x >> 1) - 1;
                if (IsInside(first, last))
                {
                    T line = Quarter(T.Load(row + first), T.Load(faced + first));
                    T.Store(target + x, T.Max(Quarter(T.Shuffle(line, parentLanes), T.Shuffle(line, facedLanes)), lowest));
                    continue;
                }

                nint start = Math.Max(first, 0);
                T end = Quarter(T.Load(row + start), T.Load(faced + start)), moved = first - start;
                T parents = Pick(end, parentLanes + moved, last - start), neighbours = Pick(end, facedLanes + moved, last - start);
                T.Store(target + x, T.Max(Quarter(parents, neighbours), lowest));
            }
        }
    }

    /// <summary>Whether the source row has all that a vector of finer cells takes from it, from the first on.</summary>
    [MethodImpl(Inline)]
    private static bool IsInside(nint first, nint last) => first >= 0 && first + (T.Count / 2) + 1 <= last;

    [MethodImpl(Inline)]
    private static T Quarter(T from, T towards) => T.MultiplyAdd(towards - from, 0.25f, from);

    [MethodImpl(Inline)]
    private static T Pick(T values, T lanes, nint lastLane) => T.Shuffle(values, Clamp<T>(lanes, 0f, lastLane));

    private struct Rows
    {
        public PlaneRead* Read;
        public float* Target;
        public nint Pitch;
        public int Planes, Width;
        public float Lowest;

        public readonly nint PlaneFloats => (nint)Read->Width * Read->Height;
    }
}
