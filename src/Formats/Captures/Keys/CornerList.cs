using System.Text.Json.Nodes;
using SpadFast.Engine;

namespace SpadFast.Formats.Captures;

/// <summary>The value of sensor_corners.</summary>
internal static class CornerList
{
    private const string Key = CaptureKeys.SensorCorners;

    public static SensorCorners? Read(KeyValues keys)
    {
        if (keys.Raw(Key) is null)
        {
            return null;
        }

        InvalidInputException Malformed() =>
            keys.Refuse(Key, "must be \"auto\", or four points in guide pixels: [[x, y], [x, y], [x, y], [x, y]].");
        GuidePoint Point(object? item) =>
            item is List<object?> and [var x, var y] ? new(keys.ToNumber(Key, x), keys.ToNumber(Key, y)) : throw Malformed();
        GuidePoint[] points = keys.List(Key) is [var a, var b, var c, var d] ? [Point(a), Point(b), Point(c), Point(d)] : throw Malformed();
        int turns = 0;
        for (int index = 0; index < 4; index++)
        {
            GuidePoint from = points[index], at = points[(index + 1) % 4], to = points[(index + 2) % 4];
            double turn = ((at.X - from.X) * (to.Y - at.Y)) - ((at.Y - from.Y) * (to.X - at.X));
            turns += double.IsFinite(turn) ? Math.Sign(turn) : 0;
        }

        return Math.Abs(turns) == 4 ? new SensorCorners(points[0], points[1], points[2], points[3]) : throw keys.Refuse(
            Key,
            "do not go round a convex outline. "
            + "List the corners at the first pixel, the end of the first row, the last pixel and the start of the last row.");
    }

    public static JsonArray ToJson(SensorCorners corners) =>
        [.. Points(corners).Select(point => (JsonNode)new JsonArray(point.X, point.Y))];

    /// <summary>The length of the array's rows over that of its columns, in the guide.</summary>
    public static double Proportion(SensorCorners corners) =>
        Distance(corners.Origin, corners.RowEnd) / Distance(corners.Origin, corners.ColumnEnd);

    public static void RequireInside(SensorCorners corners, int width, int height)
    {
        GuidePoint[] points = Points(corners);
        double across = Math.Min(width, points.Max(point => point.X)) - Math.Max(0, points.Min(point => point.X));
        double down = Math.Min(height, points.Max(point => point.Y)) - Math.Max(0, points.Min(point => point.Y));
        if (across <= 1 || down <= 1)
        {
            throw Refusal.Of(Key, $"the outline covers next to none of the guide, which is {width} wide and {height} high. "
                + "Give [x, y] in guide pixels.");
        }
    }

    private static GuidePoint[] Points(SensorCorners corners) => [corners.Origin, corners.RowEnd, corners.Opposite, corners.ColumnEnd];

    private static double Distance(GuidePoint from, GuidePoint to) => double.Hypot(to.X - from.X, to.Y - from.Y);
}
