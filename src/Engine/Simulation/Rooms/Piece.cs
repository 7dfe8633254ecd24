using System.Numerics;
using System.Runtime.CompilerServices;

namespace SpadFast.Engine.Simulation;

/// <summary>Each fits the cube from -1 to 1.</summary>
internal enum Form
{
    Box,
    Ball,

    /// <summary>A cylinder along y.</summary>
    Rod,

    /// <summary>A lobed sheet in the plane z = 0.</summary>
    CutOut,

    /// <summary>A square sheet in the plane z = 0, with rows of holes.</summary>
    Lattice,
}

/// <summary>A form that is stretched to half sizes in metres, turned, and put at a place in its <see cref="Body"/>.</summary>
internal sealed record Piece(Form Form, Vector3 Centre, Vector3 Half, Paint Paint)
{
    public Quaternion Turn { get; init; } = Quaternion.Identity;

    /// <summary>A cut-out's lobes, or a lattice's holes along a side.</summary>
    public int Count { get; init; } = 3;

    /// <summary>The fraction of a cut-out's radius that lies between its lobes, or of a lattice's width that is holes.</summary>
    public float Openness { get; init; } = 0.4f;

    public float RadiusMetres => Form is Form.Ball or Form.CutOut ? Math.Max(Half.X, Math.Max(Half.Y, Half.Z)) : Half.Length();

    /// <summary>How many times <paramref name="step"/> leads from the start to the form, in its own cube. A miss is not above 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float Meet(Vector3 start, Vector3 step) => Form switch
    {
        Form.Box => MeetBox(start, step),
        Form.Ball => MeetRound(start, step).Enters,
        Form.Rod => MeetRod(start, step),
        _ => MeetSheet(start, step),
    };

    /// <summary>At a point of the form, in its own cube. It is not of unit length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector3 Normal(Vector3 point)
    {
        Vector3 size = Vector3.Abs(point);
        return Form switch
        {
            Form.Ball => point,
            Form.Rod => size.Y > 0.9999f ? Vector3.UnitY : point with { Y = 0 },
            Form.Box when size.X > Math.Max(size.Y, size.Z) => Vector3.UnitX,
            Form.Box when size.Y > size.Z => Vector3.UnitY,
            _ => Vector3.UnitZ,
        };
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static float MeetBox(Vector3 start, Vector3 step)
    {
        Vector3 perStep = Vector3.One / step, middle = -start * perStep, reach = Vector3.Abs(perStep);
        Vector3 near = middle - reach, far = middle + reach;
        float enters = float.MaxNative(near.X, float.MaxNative(near.Y, near.Z));
        return enters <= float.MinNative(far.X, float.MinNative(far.Y, far.Z)) ? enters : -1;
    }

    /// <summary>Measures from the ray's nearest approach, which keeps thin, distant things precise.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (float Enters, float Leaves) MeetRound(Vector3 start, Vector3 step)
    {
        float perSquare = 1 / step.LengthSquared(), middle = -Vector3.Dot(start, step) * perSquare;
        float inside = 1 - (start + (middle * step)).LengthSquared();
        if (!(inside > 0))
        {
            return (-1, -1);
        }

        float half = MathF.Sqrt(inside * perSquare);
        return (middle - half, middle + half);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static float MeetRod(Vector3 start, Vector3 step)
    {
        (float enters, float leaves) = MeetRound(start with { Y = 0 }, step with { Y = 0 });
        float middle = -start.Y / step.Y, reach = Math.Abs(1 / step.Y);
        enters = float.MaxNative(enters, middle - reach);
        return enters <= float.MinNative(leaves, middle + reach) ? enters : -1;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private float MeetSheet(Vector3 start, Vector3 step)
    {
        float steps = -start.Z / step.Z;
        Vector3 point = start + (steps * step);
        return Math.Abs(point.X) < 1 && Math.Abs(point.Y) < 1 && IsSolid(point.X, point.Y) ? steps : -1;
    }

    private bool IsSolid(float x, float y)
    {
        if (Form == Form.Lattice)
        {
            float across = (x + 1) * Count / 2, down = (y + 1) * ((Count / 3) + 1) / 2;
            return across - MathF.Floor(across) >= Openness || down - MathF.Floor(down) >= 0.5f + (Openness / 2);
        }

        float rim = 1 - (Openness * (0.5f - (0.5f * MathF.Cos(Count * MathF.Atan2(y, x)))));
        return (x * x) + (y * y) < rim * rim;
    }
}

/// <summary>A rigid motion. Speeds are for a guide period at time 0, and then swing back, so that a scene lasts for any time.</summary>
/// <param name="Place">In metres, with x to the right, y down and z ahead.</param>
/// <param name="Turn">At time 0.</param>
internal readonly record struct Motion(Vector3 Place, Quaternion Turn)
{
    private const double SwingPeriods = 48;

    public Vector3 Velocity { get; init; }

    /// <summary>Radians about its own axes.</summary>
    public Vector3 Sway { get; init; }

    /// <summary>Radians about its own z axis, which never swing back.</summary>
    public float Spin { get; init; }

    public Matrix4x4 At(double periods)
    {
        float swing = (float)(Math.Sin(periods * Math.Tau / SwingPeriods) * SwingPeriods / Math.Tau);
        Quaternion turned = Quaternion.CreateFromYawPitchRoll(swing * Sway.Y, swing * Sway.X, (swing * Sway.Z) + (float)(periods * Spin));
        return Matrix4x4.CreateFromQuaternion(Turn * turned) * Matrix4x4.CreateTranslation(Place + (swing * Velocity));
    }
}

/// <summary>Pieces that move as one.</summary>
internal sealed record Body(Motion Motion, Piece[] Pieces);
