using System.Runtime.CompilerServices;
using SpadFast.Engine.Sizes;
using static SpadFast.Engine.Cpu.LaneMath;

namespace SpadFast.Engine.Cpu.Kernels;

internal static class Projections
{
    /// <summary><see cref="Projection.Apply"/> in each lane.</summary>
    [MethodImpl(Inline)]
    public static void Apply<T>(in Projection map, T x, T y, out T targetX, out T targetY)
        where T : unmanaged, ILanes<T>
    {
        if (map.LensPlace == Projection.NoLens)
        {
            Project(map, x, y, out targetX, out targetY);
        }
        else
        {
            (targetX, targetY) = ThroughLens(map, x, y);
        }
    }

    /// <summary>Positive where a point lies less than half a cell outside a grid whose cell centres are whole numbers.</summary>
    [MethodImpl(Inline)]
    public static T Inside<T>(T x, T y, int width, int height)
        where T : unmanaged, ILanes<T> => T.Min(T.Min(x + 0.5f, (width - 0.5f) - x), T.Min(y + 0.5f, (height - 0.5f) - y));

    [MethodImpl(Inline)]
    private static void Project<T>(in Projection map, T x, T y, out T targetX, out T targetY)
        where T : unmanaged, ILanes<T>
    {
        T inverse = 1f / T.MultiplyAdd(x, map.Wx, T.MultiplyAdd(y, map.Wy, 1f));
        targetX = T.MultiplyAdd(x, map.Xx, T.MultiplyAdd(y, map.Xy, map.X0)) * inverse;
        targetY = T.MultiplyAdd(x, map.Yx, T.MultiplyAdd(y, map.Yy, map.Y0)) * inverse;
    }

    /// <summary>Not inlined, so that a kernel with no lens stays as small as it was.</summary>
    [MethodImpl(Hot)]
    private static (T X, T Y) ThroughLens<T>(in Projection map, T x, T y)
        where T : unmanaged, ILanes<T>
    {
        Lens lens = map.Lens;
        if (map.LensPlace == Projection.LensAtTarget)
        {
            Project(map, x, y, out x, out y);
            Bend(lens, x, y, out x, out y, out _);
            return (T.MultiplyAdd(x, lens.FocalX, lens.CentreX), T.MultiplyAdd(y, lens.FocalY, lens.CentreY));
        }

        // Newton's method, as in Lens.ToRay.
        T bentX = x = (x - lens.CentreX) / lens.FocalX, bentY = y = (y - lens.CentreY) / lens.FocalY;
        for (int step = 0; step < lens.Steps; step++)
        {
            Bend(lens, x, y, out T foundX, out T foundY, out T common);
            T square = T.MultiplyAdd(x, x, y * y);
            T growth = T.MultiplyAdd(square, T.MultiplyAdd(square, 6 * lens.K3, 4 * lens.K2), 2 * lens.K1);
            growth = T.IfLess(square, lens.MostSquare, growth, 0f);
            T alongX = T.MultiplyAdd(x, T.MultiplyAdd(growth, x, 4 * lens.P2), common);
            T alongY = T.MultiplyAdd(y, T.MultiplyAdd(growth, y, 4 * lens.P1), common);
            T mixed = T.MultiplyAdd(x, T.MultiplyAdd(growth, y, 2 * lens.P1), y * (2 * lens.P2));
            T missX = foundX - bentX, missY = foundY - bentY, inverse = 1f / ((alongX * alongY) - (mixed * mixed));
            x -= ((alongY * missX) - (mixed * missY)) * inverse;
            y -= ((alongX * missY) - (mixed * missX)) * inverse;
        }

        Project(map, x, y, out x, out y);
        return (x, y);
    }

    /// <summary><paramref name="common"/> is the factor that x and y both get.</summary>
    [MethodImpl(Inline)]
    private static void Bend<T>(in Lens lens, T x, T y, out T bentX, out T bentY, out T common)
        where T : unmanaged, ILanes<T>
    {
        T square = T.MultiplyAdd(x, x, y * y), held = T.Min(square, lens.MostSquare);
        T factor = T.MultiplyAdd(held, T.MultiplyAdd(held, T.MultiplyAdd(held, lens.K3, lens.K2), lens.K1), 1f);
        common = T.MultiplyAdd(y, 2 * lens.P1, T.MultiplyAdd(x, 2 * lens.P2, factor));
        bentX = T.MultiplyAdd(x, common, square * lens.P2);
        bentY = T.MultiplyAdd(y, common, square * lens.P1);
    }
}
