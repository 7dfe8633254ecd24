using SpadFast.Engine.Simulation;
using SpadFast.Trainer.Data;

namespace SpadFast.Tests;

public sealed class LaserSpotTests
{
    [Fact]
    public void Only_points_at_an_edge_change_surface_and_those_are_the_dim_ones()
    {
        const int Along = 100;
        List<(bool Changed, float Light)> points = [];
        for (int scene = 1; scene <= 6; scene++)
        {
            var dice = new Dice(77, scene);
            var shoot = new Shoot(dice);
            var array = new RandomArray(dice, shoot);
            (var spot, Shoot.View view, float step) = (new LaserSpot(array, sigmaPixels: 0.1f), shoot.At(0), (float)shoot.Side / Along);
            var places = Enumerable.Range(0, Along * Along).Select(index => (X: index % Along * step, Y: index / Along * step)).ToList();
            float meanLight = places.Average(place => array.Returned(view.Look(place.X, place.Y)));
            foreach ((float x, float y) in places)
            {
                Sight sight = view.Look(x, y);
                points.Add((!sight.RangeMetres.Equals(spot.RangeMetres(view, x, y)), array.Returned(sight) / meanLight));
            }
        }

        Assert.InRange(points.Count(point => point.Changed), 20, 0.03 * points.Count);
        Assert.InRange(points.Where(point => point.Changed).Average(point => point.Light), 0, 0.8);
    }
}
