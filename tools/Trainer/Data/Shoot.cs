using System.Numerics;
using SpadFast.Engine.Simulation;

namespace SpadFast.Trainer.Data;

/// <summary>
/// A random scene and the square part of it that a random array sees. Places are in array pixels, and times in guide periods.
/// </summary>
internal sealed class Shoot
{
    private readonly World world;
    private readonly Vector2 corner;

    /// <summary>The width of an array pixel at 1 m.</summary>
    private readonly float pitch;

    /// <summary>Added to every range in a guide period, as when a distant scene comes nearer without growing.</summary>
    private readonly float driftMetres;
    private readonly bool isDepthAlongAxis;

    public Shoot(Dice dice)
    {
        float kind = dice.Between(0, 1);
        (Side, GuideRatio) = kind switch
        {
            < 0.56f => (24, dice.Chance(0.6) ? dice.Between(14, 17) : dice.Between(6, 20)),
            < 0.72f => (8, dice.Scale(12, 36)),
            < 0.89f => (28, dice.Chance(0.5) ? 4 : dice.Scale(1.6, 5.9)),
            _ => (40, 1),
        };
        GuideSide = (int)Math.Round(Side * GuideRatio);
        GuideRatio = (float)GuideSide / Side;
        Guides = dice.Chance(GuideRatio == 1 ? 0.6 : 0.12) ? 1 : 4;

        // A real array is often larger than the part that is worth simulating.
        float wholeSide = Side == 8 ? dice.Scale(7, 13) : Side * dice.Scale(1, GuideRatio < 5 ? 5 : 3);
        GuideIsLaserLight = GuideRatio > 1 && dice.Chance(Side == 24 ? 0.27 : 0.08);
        SpotPixels = GuideIsLaserLight ? dice.Scale(0.8, 3) : 0;
        PlaceKind place = AnyPlace(dice, figuresChance: GuideIsLaserLight ? 0.7 : 0.03);
        float spread = place == PlaceKind.Room || dice.Chance(0.3) ? dice.Between(0.3, 0.7) : dice.Scale(0.1, 0.45);
        float pixelsPerPeriod = Guides == 1 || dice.Chance(0.05) ? 0 : dice.Scale(0.35, 4) * (Side == 8 ? 0.3f : 1);
        pitch = 2 * spread / wholeSide;
        world = new Places(dice, spread, pixelsPerPeriod / wholeSide).Make(place) with { Laser = AnyLaser(dice) };
        float slack = Math.Max(wholeSide - Side, 0) / 2;
        corner = new Vector2(dice.Around(0.9 * slack), dice.Between(-0.5, 0.75) * slack) - new Vector2(Side / 2f);
        driftMetres = Guides > 1 && dice.Chance(0.3) ? dice.Scale(0.02, 0.22) * dice.OneOf(-1, 1) : 0;
        isDepthAlongAxis = dice.Chance(0.25);
    }

    /// <summary>Array pixels along a side.</summary>
    public int Side { get; }

    public int GuideSide { get; }

    /// <summary>Guide pixels along an array pixel. At 1 there is no camera, and the guide is made of counts.</summary>
    public float GuideRatio { get; }

    public int Guides { get; }

    /// <summary>Whether the guide is a picture of the laser's own light, as from a scan or a camera behind the laser's filter.</summary>
    public bool GuideIsLaserLight { get; }

    /// <summary>The sigma of the spot that each pixel of such a guide gathers from, in guide pixels. Otherwise 0.</summary>
    public float SpotPixels { get; }

    public View At(double periods) => new(this, periods - ((Guides - 1) / 2.0));

    private static PlaceKind AnyPlace(Dice dice, double figuresChance) =>
        dice.Chance(figuresChance) ? PlaceKind.Figures
        : dice.Chance(0.04) ? PlaceKind.Gallery
        : dice.Chance(0.16) ? PlaceKind.Relief
        : dice.Chance(0.42) ? PlaceKind.Room
        : dice.OneOf(
            PlaceKind.StillLife, PlaceKind.StillLife, PlaceKind.Outdoors, PlaceKind.Clutter, PlaceKind.Clutter, PlaceKind.CutOuts,
            PlaceKind.CutOuts);

    /// <summary>At the camera, or so far aside that a thing at 3.5 m throws a shadow of up to about an array pixel on the wall.</summary>
    private Vector3 AnyLaser(Dice dice)
    {
        float shadowPixels = dice.Chance(GuideIsLaserLight ? 0.9 : 0.05) ? dice.Scale(0.2, 1.2) : 0;
        float asideMetres = shadowPixels * pitch / ((1 / 3.5f) - (1 / Places.BackMetres));
        (float down, float across) = MathF.SinCos(dice.Around(Math.PI));
        return asideMetres * new Vector3(across, down, 0);
    }

    /// <summary>The scene at one instant.</summary>
    internal sealed class View(Shoot shoot, double periods)
    {
        private readonly RayTracer tracer = new(shoot.world, periods);

        public Sight Look(float column, float row, bool lit = false)
        {
            Vector2 slope = (shoot.corner + new Vector2(column, row)) * shoot.pitch;
            Sight sight = tracer.Look(slope.X, slope.Y, lit);
            float metres = shoot.isDepthAlongAxis ? sight.RangeMetres / MathF.Sqrt(1 + slope.LengthSquared()) : sight.RangeMetres;
            return sight with { RangeMetres = metres + (shoot.driftMetres * (float)periods) };
        }
    }
}
