using System.Numerics;

namespace SpadFast.Engine.Simulation;

internal enum PlaceKind
{
    /// <summary>Furniture on a floor, between walls.</summary>
    Room,

    /// <summary>Many small things, seen from close by on a table.</summary>
    StillLife,

    /// <summary>Things on open ground, under the sky.</summary>
    Outdoors,

    /// <summary>Things that float and tumble before a wall.</summary>
    Clutter,

    /// <summary>Flat shapes that slide and spin before a wall.</summary>
    CutOuts,

    /// <summary>Pictures on a flat wall: edges in the guide that are none in depth.</summary>
    Gallery,

    /// <summary>Panels that stand out a little from a wall and from each other: steps of a few bins or less.</summary>
    Relief,

    /// <summary>A few round figures, seen from close by, before a wall.</summary>
    Figures,
}

/// <summary>Makes a <see cref="World"/> whose back wall is about 5 m away.</summary>
/// <param name="dice">Decides everything else.</param>
/// <param name="spread">Half the view's width at 1 m.</param>
/// <param name="pace">About the fraction of the view's width that things cross in a guide period.</param>
internal sealed class Places(Dice dice, float spread, float pace)
{
    public const float BackMetres = 5;

    private readonly Things things = new(dice);
    private readonly List<Body> bodies = [];

    /// <summary>Radians that the view turns in a guide period.</summary>
    private float Pan => 2 * spread * pace;

    public World Make(PlaceKind kind)
    {
        bool standing = kind is PlaceKind.Room or PlaceKind.StillLife or PlaceKind.Outdoors;
        Quaternion gaze = standing ? Stand(kind) : Hang(kind);
        float stride = dice.Chance(0.6) ? 1.5f * Pan : 0, pan = dice.Chance(standing ? 0.85 : 0.4) ? Pan : 0;
        var camera = new Motion(Vector3.Zero, gaze)
        {
            Velocity = dice.Around(stride, 0.4 * stride, 1.5 * stride),
            Sway = dice.Around(0.7 * pan, pan, 0.6 * pace),
        };

        // A lamp beside the camera leaves a thin, dark shadow on whatever lies behind an edge.
        bool flash = kind != PlaceKind.Outdoors && dice.Chance(0.15);
        Vector3 lamp = new(dice.Around(1.4), -dice.Between(0.2, 0.9), dice.Between(-1.5, 1.5));
        return new World([.. bodies], camera)
        {
            Lamp = flash ? spread * dice.Around(1.2, 0.5, 0) : lamp,
            Ambient = kind == PlaceKind.CutOuts && dice.Chance(0.7) ? 1 : flash ? dice.Scale(0.03, 0.25) : dice.Between(0.25, 0.8),
            Shadows = kind != PlaceKind.CutOuts && dice.Chance(0.7),
            Sky = dice.Chance(0.8) ? new Vector3(0.7f, 0.8f, 0.95f) * dice.Between(0.7, 1.3) : 0.1f * Paint.Colour(dice),
        };
    }

    private static Quaternion Yaw(float radians) => Quaternion.CreateFromAxisAngle(Vector3.UnitY, radians);

    /// <summary>Returns where the camera looks.</summary>
    private Quaternion Stand(PlaceKind kind)
    {
        float eye = Math.Min(spread, 0.6f) * dice.Between(1.2, 3.6), pitch = MathF.Atan(eye / BackMetres) * dice.Between(0.2, 1.4);
        Quaternion walls = Yaw(dice.Chance(0.3) ? 0 : dice.Around(0.6));
        Slab(walls, new(0, eye + 1, 0), new(60, 1, 60));
        if (kind != PlaceKind.Outdoors)
        {
            Wall(walls, dice.Whole(0, 4));
            float side = Math.Max(spread * dice.Between(2.5, 6), 1.5f), ceiling = Math.Max(spread * dice.Between(1.5, 4), 1);
            Slab(walls, new(side + 1, 0, 0), new(1, 30, 30));
            Slab(walls, new(-(side * dice.Between(1, 1.5)) - 1, 0, 0), new(1, 30, 30));
            Slab(walls, new(0, -ceiling - 1, 0), new(30, 1, 30));
        }

        bool small = kind == PlaceKind.StillLife;
        float farthest = kind == PlaceKind.Outdoors ? 8 : 0.95f * BackMetres, nearest = dice.Between(1.6, small ? 3.5 : 2.5);
        for (int count = small ? dice.Whole(12, 26) : dice.Whole(5, 14); count > 0; count--)
        {
            float ahead = dice.Between(nearest, farthest);
            float metres = Math.Min(spread, 0.6f) * dice.Scale(small ? 0.6 : 0.9, small ? 2.2 : 2.6);
            var motion = new Motion(new(dice.Around(spread * ahead), eye, ahead), Yaw(dice.Around(Math.PI)));
            Add(dice.Chance(0.2) ? Moving(motion, flying: false) : motion, things.Any(metres));
        }

        Scatter(dice.Whole(0, 3), flat: false, nearest);
        return Quaternion.CreateFromYawPitchRoll(0, -pitch, dice.Around(0.08));
    }

    private Quaternion Hang(PlaceKind kind)
    {
        bool flat = kind == PlaceKind.CutOuts;
        float slant = dice.Chance(0.5) ? 0.25f : 0.75f;
        Quaternion turn = Quaternion.CreateFromYawPitchRoll(dice.Around(slant), dice.Around(0.7 * slant), dice.Around(0.5));
        bool wallMatters = kind is PlaceKind.Gallery or PlaceKind.Relief or PlaceKind.Figures;
        if (kind == PlaceKind.Relief)
        {
            Panels(turn);
        }
        else if (kind == PlaceKind.Figures)
        {
            Figures();
        }

        if (wallMatters || dice.Chance(0.88))
        {
            Wall(turn, kind == PlaceKind.Gallery ? dice.Whole(6, 20) : dice.Whole(0, 3));
        }

        int count = wallMatters ? dice.Whole(0, 4) : (int)dice.Scale(flat ? 2 : 5, flat ? 14 : 36);
        Scatter(count, flat, nearest: dice.Between(1.2, 3.8));
        return Quaternion.Identity;
    }

    private void Slab(Quaternion turn, Vector3 centre, Vector3 half) =>
        Add(new Motion(Vector3.Zero, turn), [new Piece(Form.Box, centre, half, things.Paint(4 * spread))]);

    private void Wall(Quaternion turn, int pictures)
    {
        List<Piece> pieces = [new(Form.Box, Vector3.UnitZ, new(40, 40, 1), things.Paint(4 * spread))];
        for (int picture = 1; picture <= pictures; picture++)
        {
            Piece sheet = things.Sheet(spread * dice.Scale(0.8, 4));
            Vector3 place = dice.Around(spread * BackMetres, 0.8 * spread * BackMetres, 0) - (2e-4f * picture * Vector3.UnitZ);
            pieces.Add(sheet with { Form = dice.OneOf(sheet.Form, Form.Box), Centre = place, Half = sheet.Half with { Z = 1e-4f } });
        }

        Add(new Motion(BackMetres * dice.Between(0.9, 1.05) * Vector3.UnitZ, turn), [.. pieces]);
    }

    private void Panels(Quaternion turn)
    {
        (float reach, float stepMetres, float slim) = (spread * BackMetres, dice.Scale(0.12, 0.7), dice.Scale(0.15, 1));
        Piece Panel(int _)
        {
            Vector3 half = reach * new Vector3(slim * dice.Scale(0.08, 0.4), dice.Scale(0.1, 0.5), 0) + new Vector3(0, 0, 0.2f);
            Vector3 place = dice.Around(reach, 0.8 * reach, 0) + (dice.Between(0, stepMetres) * Vector3.UnitZ);
            Form form = dice.OneOf(Form.Box, Form.Box, Form.Box, Form.Rod, Form.Ball);
            return new Piece(form, place, half, things.Paint(2 * half.Y)) { Turn = things.Turn(dice.Scale(0.02, 0.4)) };
        }

        Add(new Motion(0.85f * BackMetres * Vector3.UnitZ, turn), [.. Enumerable.Range(0, dice.Whole(25, 60)).Select(Panel)]);
    }

    private void Figures()
    {
        for (int count = dice.Whole(2, 5); count > 0; count--)
        {
            float ahead = dice.Between(3, 4.4), reach = spread * ahead, metres = Math.Min(reach * dice.Scale(1, 2.6), 2.5f);
            Vector3 feet = dice.Around(0.8 * reach, 0.5 * reach, 0) + new Vector3(0, 0.6f * metres, ahead);
            var motion = new Motion(feet, things.Turn(0.3));
            Add(dice.Chance(0.5) ? Moving(motion, flying: false) : motion, things.Creature(metres));
        }
    }

    private void Scatter(int count, bool flat, float nearest)
    {
        float moving = dice.Between(flat ? 0.6 : 0.1, 1.2);
        for (int index = 0; index < count; index++)
        {
            float ahead = dice.Between(nearest, 4.5), reach = spread * ahead;
            float metres = reach * (flat ? dice.Scale(0.3, 1.1) : dice.Scale(0.12, 0.7));
            Quaternion turn = flat
                ? things.Turn(dice.Scale(0.05, 0.6)) * Quaternion.CreateFromYawPitchRoll(0, 0, dice.Around(3))
                : things.Turn(3);
            var motion = new Motion(dice.Around(0.85 * reach, 0.75 * reach, 0) + (ahead * Vector3.UnitZ), turn);
            motion = dice.Chance(moving) ? Moving(motion, flying: true) : motion;
            bool spins = flat && dice.Chance(0.2);
            Piece[] pieces = flat || dice.Chance(0.15) ? [things.Sheet(metres)]
                : dice.Chance(0.5) ? [things.Block(metres)]
                : things.Any(metres);
            Add(spins ? motion with { Spin = dice.Around(Math.Min(6 * pace, 0.15)) } : motion, pieces);
        }
    }

    private Motion Moving(Motion still, bool flying)
    {
        float speed = Pan * still.Place.Z, sway = Math.Min(2 * pace, 0.07f), tumble = flying ? sway : 0;
        return still with
        {
            Velocity = dice.Around(speed, flying ? speed : 0, Math.Min(3 * pace, 0.1)),
            Sway = dice.Around(0.3 * tumble, flying ? 0.3 * sway : sway, tumble),
        };
    }

    private void Add(Motion motion, Piece[] pieces) => bodies.Add(new Body(motion, pieces));
}
