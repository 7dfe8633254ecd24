using System.Numerics;
using SpadFast.Engine.Metrics;
using SpadFast.Engine.Simulation;
using SpadFast.Engine.Sources;

namespace SpadFast.Engine.Tests;

/// <summary>The prior may place a surface that photons show. It must not invent one from the guide.</summary>
public sealed class LearnedPriorTests
{
    private static readonly SimulationOptions Room = new()
    {
        Sensor = SensorPresets.Small with { Format = PhotonFormat.Histogram, FramesPerGuide = 4, GuideWidth = 320, GuideHeight = 256 },
        Scene = SceneKind.Room,
        PhotonsPerPixel = 400,
        SignalToBackground = 4,
        Guides = 3,
    };

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void It_beats_the_guided_prior_in_a_room(int seed)
    {
        Trial trial = Trial.Of(Room with { Seed = seed });
        Assert.InRange(trial.Score().MeanErrorMetres, 0, 0.8 * trial.Score(Trial.Guided).MeanErrorMetres);
    }

    [Theory]
    [InlineData(16)]
    [InlineData(400)]
    public void A_picture_of_a_room_on_a_flat_wall_stays_flat(double ppp)
    {
        SceneView room = new RoomScene(Room).PictureAt(0);
        var poster = new PaintedScene((x, y, _) => room(x, y) with { DepthMetres = 2.5f }) { IsInColour = true };
        Assert.InRange(Trial.Of(Room with { CustomScene = poster, PhotonsPerPixel = ppp }).Score().Within5Cm, 0.995, 1);
    }

    [Fact]
    public void What_lies_past_the_last_bin_is_not_trusted_though_the_guide_shows_it()
    {
        const int Bins = 50;
        double reachMetres = Bins * Room.Sensor.BinWidthMetres;
        Trial trial = Trial.Of(Room with { CustomScene = new RoomScene(Room), Sensor = Room.Sensor with { Bins = Bins } });
        (float[][], float[][]) result = trial.Run();
        Assert.InRange(trial.TrustedShare(result, (_, truth) => truth > reachMetres + 0.2), 0, 0.05);
        Assert.InRange(trial.TrustedShare(result, (depth, truth) => Math.Abs(depth - truth) < 0.05), 0.7, 1);
    }

    [Theory]
    [InlineData("black")]
    [InlineData("noise")]
    [InlineData("another room")]
    public void A_useless_guide_leaves_about_the_arrays_own_picture_and_most_errors_marked(string guide)
    {
        SimulationOptions still = Room with { Speed = default(SceneSpeed) };
        Trial sound = Trial.Of(still);
        var random = new Random(1);
        float[][] guides = guide == "another room"
            ? Trial.Of(still with { Seed = 2 }).Capture.Guides
            : [.. sound.Capture.Guides.Select(greys => Array.ConvertAll(greys, _ => guide == "black" ? 0f : random.Next(256)))];
        Trial trial = sound with { Capture = sound.Capture with { Guides = guides, StoredGuides = null } };

        (float[][] Depth, float[][]) result = trial.Run();
        Assert.InRange(DepthScore.Of(result.Depth, trial.Truth).MeanErrorMetres, 0, 1.2 * trial.Score(Trial.Naive).MeanErrorMetres);
        Assert.InRange(trial.TrustedShare(result, (depth, truth) => Math.Abs(depth - truth) > 0.2), 0, 0.5);
    }

    [Fact]
    public void Colour_places_an_edge_that_grey_does_not_show()
    {
        Surface red = new(0.5f, 0.5f, 1.5f, new Vector3(0.3f, -0.15f, -0.15f)), green = new(0.5f, 0.5f, 3, new(-0.15f, 0.3f, -0.15f));
        var star = new PaintedScene((x, y, _) => float.Hypot(x - 160, y - 128) < 80 + (12 * MathF.Sin(9 * MathF.Atan2(y - 128, x - 160)))
            ? red
            : green)
        { IsInColour = true };
        Trial colour = Trial.Of(Room with { CustomScene = star });
        MemoryCapture greys = colour.Capture with { StoredGuides = null };
        Assert.InRange(1 - colour.Score().Within5Cm, 0, 0.5 * (1 - (colour with { Capture = greys }).Score().Within5Cm));
    }
}
