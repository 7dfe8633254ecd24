using System.Numerics;

namespace SpadFast.Engine.Simulation;

/// <summary>The part of the guide that the array sees.</summary>
internal readonly record struct ArrayFootprint(Vector2 Origin, Vector2 RowEnd, Vector2 Opposite, Vector2 ColumnEnd)
{
    public static ArrayFootprint Of(SensorDescription sensor) => sensor.Corners is { } corners
        ? new(Point(corners.Origin), Point(corners.RowEnd), Point(corners.Opposite), Point(corners.ColumnEnd))
        : new(Vector2.Zero, new(sensor.GuideWidth, 0), new(sensor.GuideWidth, sensor.GuideHeight), new(0, sensor.GuideHeight));

    /// <summary>Whether the corners go round an outline that has an area and no dent.</summary>
    public bool IsConvex
    {
        get
        {
            int firstTurns = Turn(Origin, RowEnd, Opposite) + Turn(RowEnd, Opposite, ColumnEnd);
            return Math.Abs(firstTurns + Turn(Opposite, ColumnEnd, Origin) + Turn(ColumnEnd, Origin, RowEnd)) == 4;
        }
    }

    public SensorCorners ToCorners() =>
        new(new(Origin.X, Origin.Y), new(RowEnd.X, RowEnd.Y), new(Opposite.X, Opposite.Y), new(ColumnEnd.X, ColumnEnd.Y));

    /// <summary>The guide point at the given fractions of the way along a row and down a column.</summary>
    public Vector2 ToGuide(float across, float down) =>
        Vector2.Lerp(Vector2.Lerp(Origin, RowEnd, across), Vector2.Lerp(ColumnEnd, Opposite, across), down);

    public bool Contains(Vector2 point)
    {
        float turn = Side(Origin, RowEnd, Opposite);
        return turn * Side(Origin, RowEnd, point) > 0 && turn * Side(RowEnd, Opposite, point) > 0
            && turn * Side(Opposite, ColumnEnd, point) > 0 && turn * Side(ColumnEnd, Origin, point) > 0;
    }

    private static int Turn(Vector2 from, Vector2 to, Vector2 next) => Side(from, to, next) switch { > 0 => 1, < 0 => -1, _ => 0 };

    private static float Side(Vector2 from, Vector2 to, Vector2 point) =>
        ((to.X - from.X) * (point.Y - from.Y)) - ((to.Y - from.Y) * (point.X - from.X));

    private static Vector2 Point(GuidePoint point) => new((float)point.X, (float)point.Y);
}
