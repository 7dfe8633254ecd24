using System.Numerics;
using SpadFast.Engine.Registration;
using SpadFast.Engine.Simulation;
using SpadFast.Engine.Sources;

namespace SpadFast.Engine.Tests;

public sealed class RegistrarTests
{
    private static readonly SensorDescription Tiny = SensorPresets.Vl53l8 with { Rows = 8, Columns = 10 };
    private static readonly SensorDescription Medium = SensorPresets.Kestrel with
    {
        Rows = 20,
        Columns = 22,
        GuideWidth = 160,
        GuideHeight = 120,
    };

    public static TheoryData<bool, int> Orientations =>
        new() { { false, 0 }, { false, 1 }, { false, 2 }, { false, 3 }, { true, 0 }, { true, 1 }, { true, 2 }, { true, 3 } };

    [Theory]
    [MemberData(nameof(Orientations))]
    public void Every_mirror_and_quarter_turn_is_found_and_named(bool mirrored, int quarterTurns)
    {
        SensorDescription sensor = Placed(
            Tiny, pitch: 9 + (0.5 * quarterTurns), degrees: (90 * quarterTurns) + (mirrored ? 3 : -2), mirrored);
        RegistrationResult found = AssertFound(Load(new()
        {
            Sensor = sensor,
            PhotonsPerPixel = 1000,
            Guides = 10,
            Seed = 1 + quarterTurns,
        }));
        Assert.Equal((mirrored, quarterTurns), (found.Placement.Orientation.Mirrored, found.Placement.Orientation.QuarterTurns));
    }

    [Fact]
    public void A_narrow_view_is_found_among_hot_and_dead_pixels() =>
        AssertFound(Load(new()
        {
            Sensor = Placed(Medium, pitch: 3, degrees: 186, mirrored: true),
            Scene = SceneKind.Shift,
            PhotonsPerPixel = 150,
            SignalToBackground = 1,
            HotPixelFraction = 0.03,
            DeadPixelFraction = 0.03,
        }));

    [Fact]
    public void Binary_frames_with_pile_up_are_registered() =>
        AssertFound(Load(new()
        {
            Sensor = Placed(Medium with { Format = PhotonFormat.Binary, FramesPerGuide = 200 }, pitch: 5, degrees: 88),
            PhotonsPerPixel = 140,
            SignalToBackground = 0.5,
        }));

    [Fact]
    public void One_guide_of_a_still_scene_is_enough() =>
        AssertFound(Load(new()
        {
            Sensor = Placed(Medium, pitch: 5, degrees: 2),
            Speed = default(SceneSpeed),
            Guides = 1,
            PhotonsPerPixel = 2000,
        }));

    [Fact]
    public void Oblong_pixels_are_found() =>
        AssertFound(Load(new()
        {
            Sensor = Tiny with { Columns = 12, Corners = new(new(4, 6), new(124, 6), new(124, 122), new(4, 122)) },
            PhotonsPerPixel = 1000,
            Guides = 10,
        }));

    [Fact]
    public void Frames_that_fall_between_the_guides_of_a_fast_scene_do_not_pull_the_corners() =>
        AssertFound(Load(new()
        {
            Sensor = Placed(Medium with { FramesPerGuide = 1 }, pitch: 4, degrees: 1),
            Scene = SceneKind.Shift,
            Speed = new(10, 8, 0),
            PhotonsPerPixel = 600,
        }));

    [Fact]
    public void Daylight_alone_is_enough()
    {
        // No laser return at all: the background is as bright as the scene.
        SensorDescription sensor = Placed(Tiny with { Interleaved = false }, pitch: 10, degrees: 92);
        var options = new SimulationOptions { Sensor = sensor, PhotonsPerPixel = 3000, SignalToBackground = double.PositiveInfinity };
        MemoryCapture lit = Load(options);
        static IEnumerable<float> Flat(float[] pixel) => Enumerable.Repeat(pixel.Average(), pixel.Length);
        AssertFound(lit with
        {
            Histograms = [.. lit.Histograms.Select(frame => frame.Chunk(sensor.Bins).SelectMany(Flat).ToArray())],
        });
    }

    [Fact]
    public void Only_the_leading_stretch_counts()
    {
        var options = new SimulationOptions { Sensor = Placed(Tiny, pitch: 10, degrees: 1), PhotonsPerPixel = 500 };
        Assert.Equal(
            Registrar.Find(new SimulatedCapture(options with { Guides = Registrar.LeadingGuides })).Corners,
            Registrar.Find(new SimulatedCapture(options with { Guides = 100_000 })).Corners);
    }

    [Fact]
    public void The_stretch_starts_where_the_photons_do()
    {
        MemoryCapture whole = Load(new() { Sensor = Placed(Tiny, pitch: 10, degrees: 1), PhotonsPerPixel = 500, Guides = 45 });
        AssertFound(whole with { Histograms = whole.Histograms[^32..], PhotonTimes = whole.PhotonTimes[^32..] });
    }

    [Fact]
    public void Photons_of_another_scene_are_refused() => Assert.All(Enumerable.Range(1, 8), seed =>
    {
        var options = new SimulationOptions { Sensor = Tiny, PhotonsPerPixel = 500, Seed = seed };
        AssertRefused(Load(options) with { Guides = Load(options with { Scene = SceneKind.Shift }).Guides });
    });

    [Fact]
    public void A_blank_wall_darkness_and_pure_noise_are_refused()
    {
        AssertRefused(Load(new() { Sensor = Tiny, CustomScene = PaintedScene.Wall(2) }));
        AssertRefused(Load(new() { Sensor = Tiny, CustomScene = PaintedScene.Wall(2), GuideNoise = 0 }));
        AssertRefused(Load(new() { Sensor = Tiny, PhotonsPerPixel = 0 }));
        AssertRefused(Load(new() { Sensor = Tiny, SignalToBackground = 0 }));
    }

    [Fact]
    public void A_symmetric_scene_and_a_single_edge_are_refused()
    {
        static Surface Paint(bool near) => near ? new(0.8f, 0.8f, 1.5f) : new(0.3f, 0.3f, 3);
        AssertRefused(Load(new()
        {
            Sensor = Tiny,
            PhotonsPerPixel = 1000,
            CustomScene = new PaintedScene((x, y, periods) => Paint(double.Hypot(x - 64, y - 64) < 20 + (4 * periods))),
        }));
        AssertRefused(Load(new()
        {
            Sensor = Tiny,
            PhotonsPerPixel = 1000,
            CustomScene = new PaintedScene((x, _, periods) => Paint(x < 30 + (10 * periods))),
        }));
    }

    [Fact]
    public void An_array_too_small_to_place_is_refused() => AssertRefused(Load(new() { Sensor = Tiny with { Rows = 1 } }));

    private static MemoryCapture Load(SimulationOptions options) => MemoryCapture.Load(new SimulatedCapture(options));

    /// <summary>A little off the guide's centre. The turn is clockwise, after the mirror.</summary>
    private static SensorDescription Placed(SensorDescription sensor, double pitch, double degrees, bool mirrored = false)
    {
        GuidePoint Corner(double across, double down)
        {
            Complex turn = Complex.FromPolarCoordinates(pitch / 2, double.DegreesToRadians(degrees));
            Complex point = new Complex((mirrored ? -across : across) * sensor.Columns, down * sensor.Rows) * turn;
            return new GuidePoint((0.53 * sensor.GuideWidth) + point.Real, (0.48 * sensor.GuideHeight) + point.Imaginary);
        }

        return sensor with { Corners = new(Corner(-1, -1), Corner(1, -1), Corner(1, 1), Corner(-1, 1)) };
    }

    /// <summary>Every corner must be within a third of an array pixel.</summary>
    private static RegistrationResult AssertFound(MemoryCapture capture)
    {
        static Complex[] Points(SensorCorners corners) =>
            [.. new[] { corners.Origin, corners.RowEnd, corners.Opposite, corners.ColumnEnd }.Select(at => new Complex(at.X, at.Y))];
        RegistrationResult found = Registrar.Find(capture with { Sensor = capture.Sensor with { Corners = null } });
        Complex[] truth = Points(capture.Sensor.Corners.Value);
        double pitch = Complex.Abs(truth[1] - truth[0]) / capture.Sensor.Columns;
        double missPixels = truth.Zip(Points(found.Corners), (first, second) => Complex.Abs(first - second)).Max() / pitch;
        Assert.InRange(missPixels, 0, 1 / 3.0);
        return found;
    }

    private static void AssertRefused(MemoryCapture capture) =>
        Assert.Contains("cannot decide", Assert.Throws<InvalidInputException>(() => Registrar.Find(capture)).Message);
}
