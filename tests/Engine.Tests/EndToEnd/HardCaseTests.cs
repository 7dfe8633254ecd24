using SpadFast.Engine.Metrics;
using SpadFast.Engine.Simulation;

namespace SpadFast.Engine.Tests;

public sealed class HardCaseTests
{
    private static readonly SensorDescription Histograms = SensorPresets.Small with { Format = PhotonFormat.Histogram, FramesPerGuide = 4 };

    [Fact]
    public void One_photon_frame_of_darkness_costs_little()
    {
        Trial trial = Trial.Of(new() { Sensor = Histograms, Guides = 5 });
        double before = trial.Score().Within5Cm;
        Array.Clear(trial.Capture.Histograms[7]);
        trial.AssertGood(before - 0.02);
    }

    [Fact]
    public void One_black_guide_still_gives_depth_and_leaves_distant_maps_sound()
    {
        Trial trial = Trial.Of(new() { Sensor = Histograms });
        float[][] before = trial.Run().Depth;
        Array.Clear(trial.Capture.Guides[3]);
        float[][] after = trial.Run().Depth;
        Assert.InRange(DepthScore.Of(after[3], trial.Truth[3]).Within5Cm, 0.7, 1);
        double Right(float[][] depth, int map) => DepthScore.Of(depth[map], trial.Truth[map]).Within5Cm;
        Assert.All([0, 1, 5, 6], map => Assert.InRange(Right(after, map), Right(before, map) - 0.02, 1));
    }

    [Fact]
    public void A_bright_surface_does_not_grow_over_a_dim_one()
    {
        // The guide does not show the disc, so only the photons place its edge.
        var scene = new PaintedScene(
            (x, y, _) => float.Hypot(x - 80, y - 64) < 40 ? new Surface(0.5f, 0.9f, 1.5f) : new Surface(0.5f, 0.1f, 3));
        Trial trial = Trial.Of(new() { Sensor = Histograms, CustomScene = scene, PhotonsPerPixel = 2000, Guides = 2 });
        int Grown(EngineOptions options) => trial.Run(options).Depth[0].Count(at => at < 2) - trial.Truth[0].Count(at => at < 2);
        int unequalised = Grown(Trial.Guided with { Ablation = Ablation.Equalising });
        Assert.All([Trial.Guided, Trial.Full], options => Assert.InRange(Math.Abs(Grown(options)), 0, 0.5 * unequalised));
    }

    [Fact]
    public void Flicker_in_the_guides_is_not_taken_for_motion()
    {
        Trial trial = Trial.Of(new() { Sensor = Histograms });
        DepthScore steady = DepthScore.Of(trial.Run().Depth, trial.Truth);
        foreach (float[] guide in trial.Capture.Guides.Where((_, index) => index % 2 == 1))
        {
            Array.ConvertAll(guide, grey => 1.3f * grey).CopyTo(guide, 0);
        }

        Assert.InRange(DepthScore.Of(trial.Run().Depth, trial.Truth).Within3Cm, steady.Within3Cm - 0.003, 1);
    }

    [Theory]
    [InlineData(0, 16)]
    [InlineData(64, 0)]
    public void Darkness_and_pure_background_give_finite_depth_that_is_not_trusted(double ppp, double sbr)
    {
        Trial trial = Trial.Of(new() { Sensor = Histograms, PhotonsPerPixel = ppp, SignalToBackground = sbr, Guides = 3 });
        Assert.InRange(trial.TrustedShare(trial.Run(), (_, _) => true), 0, ppp == 0 ? 0 : 0.1);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(200)]
    public void A_flat_guide_leaves_the_arrays_own_picture(float level)
    {
        Trial trial = Trial.Of(new() { Sensor = Histograms, Guides = 4 });
        Array.ForEach(trial.Capture.Guides, guide => Array.Fill(guide, level));
        Assert.InRange(trial.Score().Within5Cm, Math.Max(0.7, trial.Score(Trial.Naive).Within5Cm - 0.02), 1);
    }

    [Theory]
    [InlineData(1, 1, 1, 1)]
    [InlineData(1, 1, 32, 24)]
    [InlineData(1, 16, 64, 3)]
    public void A_single_pixel_or_row_follows_a_wall_that_recedes(int rows, int columns, int width, int height)
    {
        var wall = new PaintedScene((_, _, periods) => new Surface(0.5f, 0.5f, 2 + (0.03f * (float)periods)));
        Trial trial = Trial.Of(new()
        {
            Sensor = Histograms with { Rows = rows, Columns = columns, GuideWidth = width, GuideHeight = height },
            CustomScene = wall,
            PhotonsPerPixel = 400,
        });
        Assert.Equal(1, trial.Score(Trial.Guided).Within3Cm);

        // With no neighbours to lean on, the network lets the guide's noise move a few pixels.
        Assert.InRange(trial.Score().Within3Cm, 0.99, 1);
        Assert.Equal(1, trial.TrustedShare(trial.Run(), (_, _) => true));
    }

    [Fact]
    public void Confidence_marks_empty_sky_and_keeps_right_depth()
    {
        Trial trial = Trial.Of(new()
        {
            Sensor = SensorPresets.Kestrel with { GuideWidth = 256, GuideHeight = 256 },
            Sky = true,
            PhotonsPerPixel = 150,
            SignalToBackground = 0.25,
            Guides = 4,
        });
        (float[][], float[][]) result = trial.Run();
        Assert.InRange(trial.TrustedShare(result, (_, truth) => float.IsNaN(truth)), 0, 0.15);
        Assert.InRange(trial.TrustedShare(result, (depth, truth) => Math.Abs(depth - truth) < 0.05), 0.85, 1);
        Assert.InRange(trial.TrustedShare(result, (depth, truth) => Math.Abs(depth - truth) > 0.2), 0, 0.7);
    }

    [Fact]
    public void The_guides_scale_does_not_change_the_depth()
    {
        Trial trial = Trial.Of(new() { Sensor = Histograms, Guides = 3 });
        Trial scaled = trial with
        {
            Capture = trial.Capture with
            {
                Guides = [.. trial.Capture.Guides.Select(guide => Array.ConvertAll(guide, level => level / 255))],
            },
        };
        Assert.InRange(DepthScore.Of(scaled.Run().Depth, trial.Run().Depth).Within3Cm, 0.998, 1);
    }
}
