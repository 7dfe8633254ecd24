using System.Numerics;
using SpadFast.Engine.Simulation;

namespace SpadFast.Engine.Tests;

public sealed class RayTracerTests
{
    private static readonly Paint Grey = new(Pattern.Plain, new Vector3(0.5f), new Vector3(0.5f), 1, 0, 0);
    private static readonly Motion Still = new(Vector3.Zero, Quaternion.Identity);
    private static readonly Piece Wall = new(Form.Box, new(0, 0, 5), new(9, 9, 1), Grey);
    private static readonly Piece Ball = new(Form.Ball, new(0, 0, 2), new(0.5f), Grey);

    [Theory]
    [InlineData(0, 0)]
    [InlineData(0.5f, -0.25f)]
    public void A_wall_is_further_off_and_more_slanted_away_from_the_axis(float x, float y)
    {
        Sight sight = new RayTracer(Of(Wall), 0).Look(x, y, lit: false);
        float stretch = new Vector3(x, y, 1).Length();
        Assert.Equal(4 * stretch, sight.RangeMetres, 1e-4f);
        Assert.Equal(1 / stretch, sight.Facing, 1e-4f);
    }

    [Fact]
    public void The_nearest_piece_hides_the_others_and_the_sky_has_no_range()
    {
        Assert.Equal(1.5f, new RayTracer(Of(Wall, Ball), 0).Look(0, 0, lit: false).RangeMetres, 1e-4f);
        Assert.True(float.IsNaN(new RayTracer(Of(Ball), 0).Look(0.5f, 0, lit: false).RangeMetres));
    }

    [Fact]
    public void A_camera_that_moves_ahead_shortens_the_range()
    {
        World world = Of(Wall) with { Camera = Still with { Velocity = new Vector3(0, 0, 0.1f) } };
        Assert.Equal(3.9f, new RayTracer(world, 1).Look(0, 0, lit: false).RangeMetres, 1e-3f);
    }

    [Fact]
    public void A_piece_between_the_lamp_and_the_wall_darkens_it()
    {
        World world = Of(Wall, Ball) with { Lamp = new Vector3(-2, 0, 0) };
        float Light(bool shadows, float x) => new RayTracer(world with { Shadows = shadows }, 0).Look(x, 0, lit: true).Colour.X;
        Assert.InRange(Light(shadows: true, 0.5f), 0.1, 0.7 * Light(shadows: false, 0.5f));
        Assert.Equal(Light(shadows: false, -0.5f), Light(shadows: true, -0.5f));
    }

    [Fact]
    public void A_laser_beside_the_camera_leaves_a_shadow_at_the_walls_own_range()
    {
        Sight Look(float asideMetres, float x) =>
            new RayTracer(Of(Wall, Ball) with { Laser = new Vector3(asideMetres, 0, 0) }, 0).Look(x, 0, lit: false);
        Assert.InRange(Look(-2, 0.5f).Reflectivity, 0, 0.1 * Look(0, 0.5f).Reflectivity);
        Assert.Equal(Look(0, 0.5f).RangeMetres, Look(-2, 0.5f).RangeMetres);
        Assert.Equal(Look(0, -0.5f), Look(-2, -0.5f));
    }

    private static World Of(params Piece[] pieces) => new([new Body(Still, pieces)], Still);
}
