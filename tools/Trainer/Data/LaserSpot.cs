using System.Numerics;
using SpadFast.Engine.Simulation;

namespace SpadFast.Trainer.Data;

/// <summary>
/// The true range of a guide pixel that gathers laser light from a spot. Where the spot covers two surfaces, it is that of the one
/// which returns more light, as a scanning LiDAR reports it.
/// </summary>
/// <param name="array">Says how much light a surface returns.</param>
/// <param name="sigmaPixels">The spot's size, in array pixels.</param>
internal sealed class LaserSpot(RandomArray array, float sigmaPixels)
{
    private const int Rays = 24, OuterRays = 5;

    /// <summary>Ranges closer than this many bins are of one surface.</summary>
    private const double SurfaceBins = 3;

    /// <summary>In sigmas, from the outside in: a sunflower spiral, each of whose points stands for an equal part of a Gaussian.</summary>
    private static readonly Vector2[] Offsets = [.. Enumerable.Range(0, Rays).Select(ray =>
        MathF.Sqrt(-2 * MathF.Log((ray + 0.5f) / Rays)) * new Vector2(MathF.Cos(2.39996f * ray), MathF.Sin(2.39996f * ray)))];

    /// <summary>The place is in array pixels. NaN is the sky.</summary>
    public float RangeMetres(Shoot.View view, float column, float row)
    {
        float centre = view.Look(column, row).RangeMetres, ownLight = 0, otherLight = 0, brightest = 0, other = centre;
        for (int ray = 0; ray < Rays && (ray < OuterRays || otherLight > 0); ray++)
        {
            Sight sight = view.Look(column + (sigmaPixels * Offsets[ray].X), row + (sigmaPixels * Offsets[ray].Y));
            float light = array.Returned(sight);
            if (Math.Abs(sight.RangeMetres - centre) > SurfaceBins * array.Sensor.BinWidthMetres)
            {
                otherLight += light;
                (brightest, other) = light > brightest ? (light, sight.RangeMetres) : (brightest, other);
            }
            else
            {
                ownLight += light;
            }
        }

        return otherLight > ownLight ? other : centre;
    }
}
