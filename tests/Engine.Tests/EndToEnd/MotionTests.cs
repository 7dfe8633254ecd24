using SpadFast.Engine.Metrics;
using SpadFast.Engine.Simulation;

namespace SpadFast.Engine.Tests;

public sealed class MotionTests
{
    [Theory]
    [InlineData("Shift")]
    [InlineData("Movers")]
    public void Alignment_in_xyz_beats_xy_which_beats_none(string scene)
    {
        SensorDescription sensor = SensorPresets.Small with { Rows = 32, Columns = 40, GuideHeight = 256, GuideWidth = 320 };
        Trial trial = Trial.Of(new()
        {
            Sensor = sensor,
            Scene = Enum.Parse<SceneKind>(scene),
            Speed = new(16, 12, 0.2),
            PhotonsPerPixel = 32,
            Guides = 5,
        });
        DepthScore xy = trial.Score(Trial.Full with { Alignment = Alignment.Xy });
        DepthScore xyz = trial.Score();

        // RMSE is made at edges, which range motion does not move.
        Assert.True(
            1 - xyz.Within3Cm < 0.6 * (1 - xy.Within3Cm) && 1 - xyz.Within5Cm < 0.6 * (1 - xy.Within5Cm), $"{xyz} does not beat {xy}");
        Assert.InRange(xyz.RmseMetres, 0, 1.05 * xy.RmseMetres);

        // Both leave range motion to smear most pixels by over 5 cm, so what xy gains shows in the large errors.
        Assert.InRange(xy.RmseMetres, 0, 0.8 * trial.Score(Trial.Full with { Alignment = Alignment.None }).RmseMetres);
    }

    [Theory]
    [InlineData(0.5, 4)]
    [InlineData(0.5, 1024)]
    [InlineData(64, 4)]
    [InlineData(64, 1024)]
    public void The_full_method_beats_the_naive_one_at_the_corners_of_the_papers_grid(double ppp, double sbr)
    {
        Trial trial = Trial.Of(new() { Scene = SceneKind.Shift, PhotonsPerPixel = ppp, SignalToBackground = sbr, Guides = 5 });
        Trial.AssertBeats(trial.Score(), trial.Score(Trial.Naive));
    }

    [Fact]
    public void A_still_scene_gives_still_depth_and_loses_nothing_by_alignment()
    {
        Trial trial = Trial.Of(new() { Speed = default(SceneSpeed), Guides = 5 });
        DepthScore score = trial.AssertGood(0.95);
        Assert.InRange(score.Within3Cm, trial.Score(Trial.Full with { Alignment = Alignment.None }).Within3Cm - 0.01, 1);
        float[][] depth = trial.Run().Depth;
        Assert.InRange(DepthScore.Of(depth[1], depth[3]).Within3Cm, 0.95, 1);
    }

    [Fact]
    public void One_guide_with_many_frames_is_a_still_scene() =>
        Trial.Of(new() { Speed = default(SceneSpeed), Guides = 1 }).AssertGood(0.95);

    [Fact]
    public void Maps_between_guides_are_nearly_as_good_as_those_at_guides_and_better_than_holding_a_map()
    {
        Trial trial = Trial.Of(new() { Guides = 5 }, rate: 2);
        float[][] depth = trial.Run(Trial.Full with { Rate = 2 }).Depth;
        static float[][] Every(float[][] maps, int first) => [.. maps.Where((_, map) => map % 2 == first)];
        DepthScore between = DepthScore.Of(Every(depth, 1), Every(trial.Truth, 1));
        Assert.InRange(between.Within5Cm, DepthScore.Of(Every(depth, 0), Every(trial.Truth, 0)).Within5Cm - 0.02, 1);
        Trial.AssertBeats(between, DepthScore.Of(Every(depth, 0)[..^1], Every(trial.Truth, 1)));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void The_thread_count_does_not_change_a_bit(int rate)
    {
        Trial trial = Trial.Of(
            new() { Guides = 4, PhotonsPerPixel = 8, Sensor = SensorPresets.Small with { Rows = 17, GuideHeight = 131 } }, rate);
        (float[][] depth, float[][] confidence) = trial.Run(Trial.Full with { Threads = 1, Rate = rate });
        foreach (int threads in new[] { 2, 5 })
        {
            (float[][] otherDepth, float[][] otherConfidence) = trial.Run(Trial.Full with { Threads = threads, Rate = rate });
            Assert.True(
                depth.Concat(confidence).Zip(otherDepth.Concat(otherConfidence)).All(pair => pair.First.SequenceEqual(pair.Second)),
                $"{threads} threads");
        }
    }
}
