using System.Numerics;

namespace SpadFast.Engine.Simulation;

/// <summary>Makes things from pieces. Each is about as tall as it is asked to be, and stands on the plane y = 0, with y down.</summary>
internal sealed class Things(Dice dice)
{
    private readonly List<Paint> used = [];

    /// <summary>Some things share their paint with an earlier one, so that not every edge shows in the guide.</summary>
    public Paint Paint(float sizeMetres)
    {
        Paint paint = Simulation.Paint.Any(dice, sizeMetres);
        if (used.Count > 0 && dice.Chance(0.15))
        {
            Paint earlier = used[dice.Whole(0, used.Count - 1)];
            paint = dice.Chance(0.5) ? earlier : paint with { First = earlier.First };
        }

        used.Add(paint);
        return paint;
    }

    public Piece[] Any(float metres) => dice.Whole(0, 11) switch
    {
        0 or 1 => Table(metres, withBack: false),
        2 => Table(0.6f * metres, withBack: true),
        3 => Shelves(1.4f * metres),
        4 or 5 => Creature(1.3f * metres),
        6 => Plant(1.3f * metres),
        7 => Stack(metres),
        _ => [Block(metres)],
    };

    public Piece Block(float metres)
    {
        Vector3 half = 0.5f * metres * new Vector3(dice.Scale(0.2, 1.4), dice.Scale(0.3, 1.2), dice.Scale(0.2, 1.4));
        Form form = dice.OneOf(Form.Box, Form.Box, Form.Ball, Form.Rod);
        Paint paint = dice.Chance(0.15) ? Paint(metres) with { ReliefMetres = metres * dice.Scale(0.01, 0.06) } : Paint(metres);
        return new Piece(form, new(0, -half.Y, 0), half, paint);
    }

    /// <summary>Centred on the origin.</summary>
    public Piece Sheet(float metres)
    {
        var half = new Vector3(0.5f * metres, 0.5f * metres * dice.Scale(0.6, 1.4), 0.01f * metres);
        return dice.Chance(0.12)
            ? new Piece(Form.Lattice, default, half, Paint(metres)) { Count = dice.Whole(2, 9), Openness = dice.Between(0.4, 0.85) }
            : new Piece(Form.CutOut, default, half, Paint(metres)) { Count = dice.Whole(2, 7), Openness = dice.Scale(0.15, 0.85) };
    }

    public Piece[] Table(float metres, bool withBack)
    {
        float halfWidth = metres * dice.Between(0.4, withBack ? 0.6 : 1.3);
        var top = new Vector3(halfWidth, metres * dice.Scale(0.02, 0.1), metres * dice.Between(0.4, 0.7));
        (Paint paint, float leg, Form legForm) = (Paint(metres), metres * dice.Scale(0.02, 0.08), dice.OneOf(Form.Box, Form.Rod));
        Paint legs = dice.Chance(0.6) ? paint : Paint(metres);
        List<Piece> pieces = [new(dice.Chance(0.2) ? Form.Rod : Form.Box, new(0, top.Y - metres, 0), top, paint)];
        foreach ((float x, float z) in (ReadOnlySpan<(float, float)>)[(-1, -1), (1, -1), (-1, 1), (1, 1)])
        {
            pieces.Add(new(legForm, new(0.8f * x * top.X, -0.49f * metres, 0.8f * z * top.Z), new(leg, 0.49f * metres, leg), legs));
        }

        if (withBack)
        {
            var half = new Vector3(top.X, 0.45f * metres, leg);
            pieces.Add(new(dice.OneOf(Form.Box, Form.Lattice), new(0, -1.45f * metres, top.Z), half, paint) { Count = 4 });
            return [.. pieces];
        }

        for (int item = dice.Whole(0, 3); item > 0; item--)
        {
            Piece block = Block(metres * dice.Scale(0.15, 0.5));
            pieces.Add(block with { Centre = block.Centre + dice.Around(0.7 * top.X, 0, 0.7 * top.Z) - (metres * Vector3.UnitY) });
        }

        return [.. pieces];
    }

    /// <summary>Thin rods that fan out, some with a leaf or a head at the end.</summary>
    public Piece[] Plant(float metres)
    {
        (Paint paint, float stem, bool hasLeaves) = (Paint(metres), metres * dice.Scale(0.008, 0.04), dice.Chance(0.6));
        List<Piece> pieces = [Block(0.35f * metres)];
        for (int branch = dice.Whole(1, 6); branch > 0; branch--)
        {
            Vector3 tip = metres * (dice.Around(0.4, 0.2, 0.4) - (0.85f * Vector3.UnitY));
            pieces.Add(Limb(Form.Rod, dice.Around(0.05 * metres, 0, 0), tip, stem, hasLeaves ? paint : Paint(metres)));
            if (hasLeaves)
            {
                Piece leaf = Sheet(metres * dice.Between(0.15, 0.4)) with { Centre = tip, Paint = paint, Turn = Turn(1) };
                pieces.Add(dice.Chance(0.5) ? leaf : leaf with { Form = Form.Ball, Half = leaf.Half with { Z = leaf.Half.X } });
            }
        }

        return [.. pieces];
    }

    /// <summary>A trunk with limbs and lumps, which stands for people, animals and busts.</summary>
    public Piece[] Creature(float metres)
    {
        Paint skin = Paint(metres) with { ReliefMetres = dice.Chance(0.5) ? metres * dice.Scale(0.005, 0.03) : 0 };
        Vector3 trunk = metres * new Vector3(dice.Between(0.13, 0.4), dice.Between(0.15, 0.3), dice.Between(0.1, 0.25));
        Vector3 middle = new(0, -0.58f * metres, 0);
        List<Piece> pieces = [new(Form.Ball, middle, trunk, skin)];
        for (int limb = dice.Whole(2, 6); limb > 0; limb--)
        {
            Vector3 joint = middle + (trunk * dice.Around(0.7, 0.6, 0.5)), end = joint + (metres * dice.Around(0.4, 0.4, 0.3));
            end = limb <= 2 ? end with { X = 1.5f * joint.X, Y = 0 } : end;
            pieces.Add(Limb(Form.Ball, joint, end, metres * dice.Scale(0.025, 0.08), dice.Chance(0.7) ? skin : Paint(metres)));
        }

        for (int lump = dice.Whole(1, 4); lump > 0; lump--)
        {
            Vector3 place = middle + (trunk * (lump == 1 ? dice.Around(0.8, 0, 0.4) - (1.2f * Vector3.UnitY) : dice.Around(0.9, 0.9, 0.9)));
            pieces.Add(new(Form.Ball, place, new(metres * dice.Between(0.06, 0.14)), dice.Chance(0.7) ? skin : Paint(metres)));
        }

        return [.. pieces];
    }

    /// <summary>Up to that many radians about each axis.</summary>
    public Quaternion Turn(double reach) => Quaternion.CreateFromYawPitchRoll(dice.Around(reach), dice.Around(reach), dice.Around(reach));

    private static Piece Limb(Form form, Vector3 from, Vector3 to, float radius, Paint paint)
    {
        Vector3 along = Vector3.Normalize(to.Y < from.Y ? from - to : to - from);
        var half = new Vector3(radius, (0.5f * Vector3.Distance(from, to)) + radius, radius);
        var turn = new Quaternion(Vector3.Cross(Vector3.UnitY, along), 1 + along.Y);
        return new Piece(form, 0.5f * (from + to), half, paint) { Turn = Quaternion.Normalize(turn) };
    }

    private Piece[] Shelves(float metres)
    {
        (Paint paint, int boards) = (Paint(metres), dice.Whole(2, 4));
        (float width, float depth, float board) = (metres * dice.Between(0.25, 0.6), 0.14f * metres, metres * dice.Scale(0.008, 0.025));
        List<Piece> pieces = [];
        foreach (float x in (ReadOnlySpan<float>)[-width, width])
        {
            pieces.Add(new(Form.Box, new(x, -0.5f * metres, 0), new(board, 0.5f * metres, depth), paint));
        }

        for (int level = 1; level <= boards; level++)
        {
            var place = new Vector3(0, -metres * level / boards, 0);
            Piece item = Block(0.7f * metres / boards);
            pieces.Add(new(Form.Box, place, new(width, board, depth), paint));
            pieces.Add(item with { Centre = item.Centre + place + dice.Around(0.7 * width, 0, 0) });
        }

        return [.. pieces];
    }

    /// <summary>Books or steps.</summary>
    private Piece[] Stack(float metres)
    {
        (int layers, float stride, Paint paint) = (dice.Whole(2, 6), dice.Chance(0.4) ? 0.25f * metres : 0, Paint(metres));
        var half = new Vector3(metres * dice.Between(0.3, 0.8), 0.4f * metres / layers, metres * dice.Between(0.2, 0.5));
        return [.. Enumerable.Range(0, layers).Select(Layer)];

        Piece Layer(int layer) =>
            new(Form.Box, new(0, -half.Y * ((2 * layer) + 1), layer * stride), half, stride > 0 ? paint : Paint(metres))
            {
                Turn = Quaternion.CreateFromAxisAngle(Vector3.UnitY, stride > 0 ? 0 : dice.Around(0.5)),
            };
    }
}
