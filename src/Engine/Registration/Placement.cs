using System.Numerics;

namespace SpadFast.Engine.Registration;

/// <summary>One of the eight ways to lay a rectangle down: its axes are swapped first, then reversed.</summary>
internal readonly record struct Orientation(bool Swapped, bool ReversedX, bool ReversedY)
{
    public static IEnumerable<Orientation> All =>
        Enumerable.Range(0, 8).Select(bits => new Orientation((bits & 4) != 0, (bits & 1) != 0, (bits & 2) != 0));

    /// <summary>Whether the array is mirrored left to right before it is turned.</summary>
    public bool Mirrored => Swapped ^ ReversedX ^ ReversedY;

    /// <summary>Clockwise, 0 to 3.</summary>
    public int QuarterTurns => Swapped ? (ReversedX ? 1 : 3) : (ReversedY ? 2 : 0);

    public Vector2 Apply(Vector2 point)
    {
        Vector2 turned = Swapped ? new Vector2(point.Y, point.X) : point;
        return new Vector2(ReversedX ? -turned.X : turned.X, ReversedY ? -turned.Y : turned.Y);
    }
}

/// <summary>A trial position of the array in the guide.</summary>
/// <param name="Orientation">Mirror and quarter turns.</param>
/// <param name="Centre">The array's centre, in guide pixels.</param>
/// <param name="Pitch">Guide pixels for one array pixel, along the guide's x and y.</param>
/// <param name="Radians">The small clockwise rotation that remains.</param>
/// <param name="Keystone">Perspective: a point that would lie d from the centre lies d / (1 + Keystone . d) from it.</param>
internal readonly record struct Placement(Orientation Orientation, Vector2 Centre, Vector2 Pitch, float Radians, Vector2 Keystone = default)
{
    /// <summary>For an array of (columns, rows).</summary>
    public Quad Corners(Vector2 arraySize)
    {
        Vector2 half = arraySize / 2;
        return new Quad(ToGuide(-half), ToGuide(half with { Y = -half.Y }), ToGuide(half), ToGuide(half with { X = -half.X }));
    }

    /// <summary>How far apart the two placements put the corner that they agree on least, in cells.</summary>
    public float DistanceTo(Placement other, BlockGrid grid) =>
        Corners(grid.ArraySize).DistanceTo(other.Corners(grid.ArraySize)) / (grid.CellPixels * MathF.Sqrt(Pitch.X * Pitch.Y));

    /// <summary>Takes (column, row), measured from the array's centre, to the guide.</summary>
    private Vector2 ToGuide(Vector2 fromCentre)
    {
        // Nearer to the horizon than this is no view that two sensors could share.
        const float LeastDivisor = 0.3f;
        Vector2 flat = Vector2.Transform(Orientation.Apply(fromCentre) * Pitch, Matrix3x2.CreateRotation(Radians));
        return Centre + (flat / Math.Max(1 + Vector2.Dot(Keystone, flat), LeastDivisor));
    }
}

/// <summary>A placement, and how well the two sensors agree under it.</summary>
internal readonly record struct Candidate(Placement Placement, float Score);
