using SpadFast.Engine.Simulation;
using SpadFast.Engine.Sizes;

namespace SpadFast.Engine.Tests;

public sealed class LensTests
{
    private static readonly CameraLens Barrel = new(612.3, 609.8, 322.7, 236.1, -0.28, 0.09, 0.0012, -0.0021, -0.013);
    private static readonly SensorCorners Corners = new(new(601, 31), new(48, 22), new(35, 452), new(590, 461));
    private static readonly SensorDescription Sensor = SensorPresets.Small with { GuideWidth = 640, GuideHeight = 480, Corners = Corners };
    private static readonly CellGrid Grid = new(Sensor.Rows, Sensor.Columns, 4);

    /// <summary>The pixels are what cv2.projectPoints gave in OpenCV 4.6. Ours count from a pixel's corner, so they are 0.5 more.</summary>
    [Theory]
    [InlineData(0, 0, 322.7, 236.1)]
    [InlineData(0.31, -0.12, 506.4016, 165.3061)]
    [InlineData(-0.58, -0.43, 10.2021, 6.2428)]
    [InlineData(0.57, 0.45, 627.1065, 476.3588)]
    [InlineData(-0.05, 0.4, 293.1622, 469.892)]
    public void Rays_and_pixels_are_those_of_OpenCV(float rayX, float rayY, float column, float row)
    {
        var lens = Lens.Of(Barrel, 640, 480);
        AssertNear((column + 0.5f, row + 0.5f), lens.ToPixel(rayX, rayY), 1e-3);
        AssertNear((rayX, rayY), lens.ToRay(column + 0.5f, row + 0.5f), 5e-6);
    }

    /// <summary>The last two polynomials turn back inside the picture.</summary>
    [Theory]
    [InlineData(-0.25, 0, 0)]
    [InlineData(0.6, 0.3, 0)]
    [InlineData(-0.45, 0.25, -0.07)]
    [InlineData(-0.6, 0, 0)]
    [InlineData(0.1, 0.5, -3)]
    public void Every_pixel_goes_to_a_cell_and_back(double k1, double k2, double k3)
    {
        var view = new ArrayView(Sensor with { Lens = Barrel with { K1 = k1, K2 = k2, K3 = k3 } });
        (Projection there, Projection back) = (view.GuideToCells(Grid), view.CellsToGuide(Grid));
        for (float y = 0; y <= 480; y += 7.5f)
        {
            for (float x = 0; x <= 640; x += 10)
            {
                (float cellX, float cellY) = there.Apply(x, y);
                AssertNear((x, y), back.Apply(cellX, cellY), 0.02);
            }
        }
    }

    [Fact]
    public void The_corners_are_pixels_of_the_distorted_guide_and_the_sides_between_them_bulge()
    {
        Projection toGuide = new ArrayView(Sensor with { Lens = Barrel }).CellsToGuide(Grid);
        AssertNear((601, 31), toGuide.Apply(0, 0), 2e-3);
        AssertNear((35, 452), toGuide.Apply(Grid.Width, Grid.Height), 2e-3);
        Assert.InRange(toGuide.Apply(Grid.Width / 2, 0).Y, 5, 17);
    }

    [Fact]
    public void A_lens_that_does_not_distort_leaves_the_maps_as_they_are_and_still_gives_rays()
    {
        var pinhole = new ArrayView(Sensor with { Lens = new CameraLens(500, 400, 300.5, 230.5) });
        Assert.Equal(new ArrayView(Sensor).GuideToCells(Grid), pinhole.GuideToCells(Grid));
        AssertNear((0.6f, -0.5f), pinhole.CellsToRays(Grid).Apply(0, 0), 1e-6);
        AssertNear((0, 0), pinhole.RaysToCells(Grid).Apply(0.6f, -0.5f), 1e-4);
    }

    [Fact]
    public void Only_an_upright_rectangle_with_no_distortion_is_a_scale_and_shift()
    {
        SensorDescription upright = Sensor with { Corners = new(new(600.1, 20.3), new(30.7, 20.3), new(30.7, 450.9), new(600.1, 450.9)) };
        Assert.True(new ArrayView(upright).GuideToCells(Grid).IsScaleAndShift);
        Assert.False(new ArrayView(upright with { Lens = Barrel }).GuideToCells(Grid).IsScaleAndShift);
        Assert.False(new ArrayView(Sensor).GuideToCells(Grid).IsScaleAndShift);
    }

    [Fact]
    public void A_smaller_guide_shows_each_cell_at_the_same_place()
    {
        SensorDescription sensor = Sensor with { Lens = Barrel };
        (float x, float y) = new ArrayView(sensor).CellsToGuide(Grid).Apply(17, 5);
        AssertNear((x / 4, y / 2), new ArrayView(sensor.WithGuideSize(160, 240)).CellsToGuide(Grid).Apply(17, 5), 2e-3);
    }

    [Fact]
    public void A_distortion_that_folds_the_picture_is_refused()
    {
        SensorDescription mixedUp = Sensor with { Lens = Barrel with { P1 = 0.9 } };
        Assert.Contains("[k1, k2, p1, p2, k3]", Assert.Throws<InvalidInputException>(() => new ArrayView(mixedUp)).Message);
    }

    private static void AssertNear((float X, float Y) expected, (float X, float Y) found, double most) =>
        Assert.True(double.Hypot(expected.X - found.X, expected.Y - found.Y) <= most, $"{found} is not {expected}");
}
