namespace SpadFast.Engine.Sizes;

/// <summary>A rectangle seen in perspective: the projective map that takes its corners to four given points.</summary>
internal sealed class Outline
{
    /// <summary>Row-major 3 x 3, from fractions across and down the rectangle.</summary>
    private readonly double[] matrix;

    public Outline(SensorCorners corners)
    {
        (GuidePoint a, GuidePoint b, GuidePoint c, GuidePoint d) = corners;

        // The skew is how far the outline is from a parallelogram. It alone makes the perspective terms g and h.
        double skewX = a.X - b.X + c.X - d.X, skewY = a.Y - b.Y + c.Y - d.Y;
        double area = ((b.X - c.X) * (d.Y - c.Y)) - ((d.X - c.X) * (b.Y - c.Y));
        double g = ((skewX * (d.Y - c.Y)) - ((d.X - c.X) * skewY)) / area, h = (((b.X - c.X) * skewY) - (skewX * (b.Y - c.Y))) / area;
        matrix = [b.X - a.X + (g * b.X), d.X - a.X + (h * d.X), a.X, b.Y - a.Y + (g * b.Y), d.Y - a.Y + (h * d.Y), a.Y, g, h, 1];
    }

    /// <summary>False if the corners cross or make a dent: the map's horizon then runs through the rectangle.</summary>
    public bool IsConvex => matrix[6] > -1 && matrix[7] > -1 && matrix[6] + matrix[7] > -1 && Array.TrueForAll(matrix, double.IsFinite);

    /// <summary>The outline of the same rectangle, of this size, with margins around it.</summary>
    public Outline With(Margins margins, double width, double height)
    {
        (double left, double right) = (-margins.Left / width, 1 + (margins.Right / width));
        (double top, double bottom) = (-margins.Top / height, 1 + (margins.Bottom / height));
        return margins == default ? this : new(new(At(left, top), At(right, top), At(right, bottom), At(left, bottom)));

        GuidePoint At(double across, double down)
        {
            double Row(int first) => (matrix[first] * across) + (matrix[first + 1] * down) + matrix[first + 2];
            return new(Row(0) / Row(6), Row(3) / Row(6));
        }
    }

    /// <summary>From the pixels of a rectangle of this size to the outline.</summary>
    public Projection From(double width, double height)
    {
        double[] m = matrix;
        return Normalised(m[0] / width, m[1] / height, m[2], m[3] / width, m[4] / height, m[5], m[6] / width, m[7] / height, 1);
    }

    /// <summary>The inverse of <see cref="From"/>.</summary>
    public Projection To(double width, double height)
    {
        double Minor(int a, int b, int c, int d) => (matrix[a] * matrix[b]) - (matrix[c] * matrix[d]);
        return Normalised(
            width * Minor(4, 8, 5, 7), width * Minor(2, 7, 1, 8), width * Minor(1, 5, 2, 4),
            height * Minor(5, 6, 3, 8), height * Minor(0, 8, 2, 6), height * Minor(2, 3, 0, 5),
            Minor(3, 7, 4, 6), Minor(1, 6, 0, 7), Minor(0, 4, 1, 3));
    }

    private static Projection Normalised(double xx, double xy, double x0, double yx, double yy, double y0, double wx, double wy, double w0)
    {
        // Zero means that the origin lies on the map's horizon. A hair beside it is the same map.
        double hair = 1e-9 * (Math.Abs(wx) + Math.Abs(wy)), divisor = Math.Abs(w0) < hair ? hair : w0;
        float Over(double value) => (float)(value / divisor);
        return new(Over(xx), Over(xy), Over(x0), Over(yx), Over(yy), Over(y0), Over(wx), Over(wy));
    }
}
