using System.Numerics;
using SpadFast.Engine.Sizes;

namespace SpadFast.Engine.Registration;

/// <summary>The array's four corners in a picture, in the order of <see cref="SensorCorners"/>.</summary>
internal readonly record struct Quad(Vector2 Origin, Vector2 RowEnd, Vector2 Opposite, Vector2 ColumnEnd)
{
    public Vector2[] Points => [Origin, RowEnd, Opposite, ColumnEnd];

    public Outline Outline => new(ToCorners(point => new GuidePoint(point.X, point.Y)));

    public static Quad Of(SensorCorners corners)
    {
        static Vector2 Point(GuidePoint point) => new((float)point.X, (float)point.Y);
        return new(Point(corners.Origin), Point(corners.RowEnd), Point(corners.Opposite), Point(corners.ColumnEnd));
    }

    public Quad Moved(Func<Vector2, Vector2> move) => new(move(Origin), move(RowEnd), move(Opposite), move(ColumnEnd));

    /// <summary>How far apart the two put the corner that they agree on least.</summary>
    public float DistanceTo(Quad other) => Points.Zip(other.Points, Vector2.Distance).Max();

    public SensorCorners ToCorners(Func<Vector2, GuidePoint> convert) =>
        new(convert(Origin), convert(RowEnd), convert(Opposite), convert(ColumnEnd));

    /// <summary>The width and height of an upright box with the area and spread of a mean pixel, for an array of (columns, rows).</summary>
    public Vector2 PixelBox(Vector2 arraySize)
    {
        Vector2 across = (RowEnd - Origin + Opposite - ColumnEnd) / (2 * arraySize.X);
        Vector2 down = (ColumnEnd - Origin + Opposite - RowEnd) / (2 * arraySize.Y);
        return Vector2.SquareRoot((across * across) + (down * down));
    }
}
