using System.Numerics;

namespace SpadFast.Engine.Simulation;

internal enum Pattern
{
    Plain,
    Clouds,
    Stripes,
    Checks,
    Bricks,
    Blots,
    Patches,
}

/// <summary>A surface's colours, each channel from 0 to 1, and how it treats light.</summary>
/// <param name="Pattern">How the two colours are laid out.</param>
/// <param name="First">The main colour.</param>
/// <param name="Second">The pattern's colour.</param>
/// <param name="PerMetre">Repeats of the pattern.</param>
/// <param name="Graininess">The strength of the fine grain that lies over the pattern.</param>
/// <param name="Shift">Moves the pattern, so that no two surfaces match.</param>
internal sealed record Paint(Pattern Pattern, Vector3 First, Vector3 Second, float PerMetre, float Graininess, float Shift)
{
    /// <summary>The laser's reflectivity is LaserBase + LaserGain x brightness. Infrared follows the visible only loosely.</summary>
    public float LaserBase { get; init; } = 0.2f;

    public float LaserGain { get; init; } = 0.7f;

    /// <summary>The strength of highlights.</summary>
    public float Gloss { get; init; }

    /// <summary>The height of bumps, which moves the surface along the ray and shades it.</summary>
    public float ReliefMetres { get; init; }

    /// <summary>A paint whose pattern repeats a few times across a thing of that size.</summary>
    public static Paint Any(Dice dice, float sizeMetres)
    {
        Vector3 first = Colour(dice), second = Vector3.Lerp(first, Colour(dice), dice.Scale(0.2, 1));
        Pattern pattern = dice.Chance(0.25) ? Pattern.Plain : dice.Chance(0.25) ? Pattern.Clouds : (Pattern)dice.Whole(1, 6);
        float follows = dice.Between(0.2, 1), gain = dice.Chance(0.06) ? dice.Scale(0.03, 0.3) : dice.Between(0.4, 1);
        return new(pattern, first, second, dice.Scale(1, 12) / sizeMetres, dice.Scale(0.01, 0.6), dice.Between(0, 256))
        {
            LaserBase = gain * (1 - follows) * 0.7f,
            LaserGain = gain * follows,
            Gloss = dice.Chance(0.2) ? dice.Between(0.1, 0.8) : 0,
        };
    }

    public static Vector3 Colour(Dice dice)
    {
        float light = dice.Chance(0.2) ? dice.Scale(0.03, 0.3) : dice.Between(0.15, 0.85), hue = dice.Scale(0.08, 1.2);
        Vector3 tint = Vector3.One + dice.Around(hue, hue, hue);
        return Vector3.Clamp(light * tint, new(0.015f), Vector3.One);
    }

    /// <summary>The colour at a place on the surface, in metres.</summary>
    public Vector3 At(Vector2 metres)
    {
        float u = (metres.X * PerMetre) + Shift, v = (metres.Y * PerMetre) + (0.37f * Shift);
        Vector3 colour = Pattern switch
        {
            Pattern.Clouds => Vector3.Lerp(First, Second, Math.Clamp(0.5f + Grain.At(14 * u, 14 * v), 0, 1)),
            Pattern.Stripes => Fraction(u + (0.1f * Grain.At(3 * u, 6 * v))) < 0.15f + (0.7f * Fraction(Shift)) ? Second : First,
            Pattern.Checks => (((int)MathF.Floor(u) + (int)MathF.Floor(v)) & 1) == 0 ? Second : First,
            Pattern.Bricks => Brick(u, 2 * v),
            Pattern.Blots => Grain.At(7 * u, 7 * v) > 0.15f ? Second : First,
            Pattern.Patches => Patch(u + (0.8f * Grain.At(4 * u, 4 * v)), v + (0.8f * Grain.At(4 * v, (4 * u) + 90))),
            _ => First,
        };
        return colour * Math.Max(1 + (Graininess * Grain.At((31 * u) + 50, 31 * v)), 0.1f);
    }

    /// <summary>From -1 to 1, and smooth.</summary>
    public float Bump(Vector2 metres)
    {
        Vector2 turns = (metres * (0.25f / ReliefMetres)) + new Vector2(Shift);
        return MathF.Sin(turns.X + (1.3f * MathF.Sin(0.6f * turns.Y))) * MathF.Cos(0.83f * turns.Y);
    }

    private static float Fraction(float value) => value - MathF.Floor(value);

    /// <summary>Three numbers from 0 to 1 that belong to a square of the plane.</summary>
    private static Vector3 Scramble(float u, float v)
    {
        uint bits = unchecked(((uint)(int)MathF.Floor(u) * 0x9E3779B1) ^ ((uint)(int)MathF.Floor(v) * 0x85EBCA77));
        bits = unchecked((bits ^ (bits >> 15)) * 0x2C1B3C6D);
        return new Vector3((byte)(bits >> 24), (byte)(bits >> 16), (byte)(bits >> 8)) / 255;
    }

    private Vector3 Brick(float u, float v)
    {
        float along = u + (0.5f * MathF.Floor(v));
        return Fraction(v) < 0.12f || Fraction(along) < 0.06f ? Second : First * (0.75f + (0.4f * Scramble(along, v).X));
    }

    private Vector3 Patch(float u, float v)
    {
        Vector3 own = Scramble(u, v);
        return Vector3.Lerp(Vector3.Lerp(First, Second, own.Y), own * own.X, 0.5f * Fraction(7 * Shift));
    }
}
