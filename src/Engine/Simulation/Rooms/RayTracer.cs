using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace SpadFast.Engine.Simulation;

/// <summary>A <see cref="World"/> at one instant, in the camera's frame. Any number of threads may look at it.</summary>
internal sealed class RayTracer
{
    private const int Lanes = 8;

    /// <summary>The fraction of the laser's light that strays into its shadows.</summary>
    private const float StrayLight = 0.06f;

    private readonly World world;
    private readonly Piece[] pieces;

    /// <summary>From the camera's frame to each piece's own cube.</summary>
    private readonly Matrix4x4[] toCubes;

    /// <summary>A ball around each piece: [x, y, z or radius squared][piece], padded with balls that nothing meets.</summary>
    private readonly float[][] bounds;
    private readonly Vector3 lamp;

    public RayTracer(World world, double periods)
    {
        this.world = world;
        pieces = [.. world.Bodies.SelectMany(body => body.Pieces)];
        toCubes = new Matrix4x4[pieces.Length];
        bounds = [.. Enumerable.Range(0, 4).Select(_ => new float[(pieces.Length + Lanes - 1) / Lanes * Lanes])];
        Array.Fill(bounds[3], -1);
        Matrix4x4.Invert(world.Camera.At(periods), out Matrix4x4 toCamera);
        lamp = Vector3.Transform(world.Lamp, toCamera);
        int index = 0;
        foreach (Body body in world.Bodies)
        {
            Matrix4x4 fromBody = body.Motion.At(periods) * toCamera;
            foreach (Piece piece in body.Pieces)
            {
                Matrix4x4 placed = Matrix4x4.CreateFromQuaternion(piece.Turn) * Matrix4x4.CreateTranslation(piece.Centre) * fromBody;
                Matrix4x4.Invert(placed, out Matrix4x4 toPiece);
                toCubes[index] = toPiece * Matrix4x4.CreateScale(Vector3.One / piece.Half);
                (bounds[0][index], bounds[1][index], bounds[2][index]) = (placed.M41, placed.M42, placed.M43);
                bounds[3][index++] = 1.01f * piece.RadiusMetres * piece.RadiusMetres;
            }
        }
    }

    /// <summary>Looks along (x, y, 1). The colour is found only if <paramref name="lit"/>, since shadows double the cost.</summary>
    public Sight Look(float x, float y, bool lit)
    {
        var ray = Vector3.Normalize(new Vector3(x, y, 1));
        (int index, float metres) = Nearest(Vector3.Zero, ray, float.MaxValue);
        if (index < 0)
        {
            return new Sight(float.NaN, 0, 0, world.Sky * (1 + (0.1f * Grain.At(60 * x, 150 * y))));
        }

        (Piece piece, Paint paint, Vector3 point) = (pieces[index], pieces[index].Paint, metres * ray);
        Vector3 inCube = Vector3.Transform(point, toCubes[index]), outward = piece.Normal(inCube);
        Vector3 normal = Vector3.Normalize(Vector3.TransformNormal(outward, Matrix4x4.Transpose(toCubes[index])));
        normal = Vector3.Dot(normal, ray) > 0 ? -normal : normal;
        Vector2 place = Unfold(piece, inCube * piece.Half, outward);
        Vector3 colour = paint.At(place);
        float bump = paint.ReliefMetres > 0 ? paint.Bump(place) : 0;
        float reflectivity = Math.Min(paint.LaserBase + (paint.LaserGain * Vector3.Sum(colour) / 3), 1);
        reflectivity *= world.Laser != Vector3.Zero && IsShaded(point, normal, world.Laser) ? StrayLight : 1;
        Vector3 seen = lit ? Light(paint, colour * (1 - (0.2f * bump)), point, normal, ray) : default;
        return new Sight(metres + (bump * paint.ReliefMetres), reflectivity, -Vector3.Dot(normal, ray), seen);
    }

    /// <summary>A point's place in its paint.</summary>
    private static Vector2 Unfold(Piece piece, Vector3 metres, Vector3 outward) =>
        piece.Form is Form.Ball or Form.Rod ? new(metres.X + (0.6f * metres.Z), metres.Y + (0.3f * metres.Z))
        : outward.X != 0 ? new(metres.Z, metres.Y)
        : new(metres.X, outward.Y != 0 ? metres.Z : metres.Y);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector3 Light(Paint paint, Vector3 colour, Vector3 point, Vector3 normal, Vector3 ray)
    {
        Vector3 toLamp = (lamp - point) / Vector3.Distance(lamp, point);
        float direct = Math.Max(Vector3.Dot(normal, toLamp), 0);
        if (direct > 0 && world.Shadows && IsShaded(point, normal, lamp))
        {
            direct = 0;
        }

        float ambient = world.Ambient * (1 - (0.2f * normal.Y) + (0.1f * normal.X));
        float mirrored = direct * paint.Gloss > 0 ? Math.Max(Vector3.Dot(normal, Vector3.Normalize(toLamp - ray)), 0) : 0;
        float highlight = mirrored > 0.8f ? paint.Gloss * MathF.Pow(mirrored, 60) : 0;
        return (colour * (ambient + ((1 - world.Ambient) * 1.3f * direct))) + new Vector3(highlight);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsShaded(Vector3 point, Vector3 normal, Vector3 source)
    {
        float metres = Vector3.Distance(source, point);
        return Nearest(point + (0.004f * normal), (source - point) / metres, metres).Index >= 0;
    }

    // Vectors of three are slow to pass to a call.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (int Index, float Metres) Nearest(Vector3 start, Vector3 ray, float withinMetres)
    {
        int nearest = -1;
        (float[] xs, float[] ys, float[] zs, float[] squares) = (bounds[0], bounds[1], bounds[2], bounds[3]);
        for (int first = 0; first < xs.Length; first += Lanes)
        {
            Vector256<float> x = Vector256.Create(xs, first) - Vector256.Create(start.X);
            Vector256<float> y = Vector256.Create(ys, first) - Vector256.Create(start.Y);
            Vector256<float> z = Vector256.Create(zs, first) - Vector256.Create(start.Z);
            Vector256<float> along = Vector256.MaxNative((x * ray.X) + (y * ray.Y) + (z * ray.Z), Vector256<float>.Zero);
            Vector256<float> missSquared = (x * x) + (y * y) + (z * z) - (along * along);
            uint bits = Vector256.LessThan(missSquared, Vector256.Create(squares, first)).ExtractMostSignificantBits();
            for (; bits != 0; bits &= bits - 1)
            {
                int index = first + BitOperations.TrailingZeroCount(bits);
                ref readonly Matrix4x4 toCube = ref toCubes[index];
                float metres = pieces[index].Meet(Vector3.Transform(start, toCube), Vector3.TransformNormal(ray, toCube));
                if (metres > 0 && metres < withinMetres)
                {
                    (nearest, withinMetres) = (index, metres);
                }
            }
        }

        return (nearest, withinMetres);
    }
}
