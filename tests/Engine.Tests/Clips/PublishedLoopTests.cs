using SpadFast.Engine.Cpu;
using SpadFast.Engine.Operations;
using SpadFast.Engine.Schedules.Clips;
using SpadFast.Engine.Sizes;
using SpadFast.Engine.Steps;

namespace SpadFast.Engine.Tests.Clips;

/// <summary>The shares, the blend and the stopping rule, against values worked out from the paper's formulas.</summary>
public sealed class PublishedLoopTests
{
    private static readonly EngineOptions Paper = new() { Paper = true };

    [Theory]
    [InlineData(1, 100, 1)]
    [InlineData(34, 100, 2 / 3.0)]
    [InlineData(100, 100, 0)]
    [InlineData(1, 2, 1)]
    [InlineData(3, 4, 1 / 3.0)]
    [InlineData(1, 1, 0.5)]
    public void The_share_is_M_less_j_over_M_less_1(int frame, int frames, double share) =>
        Assert.Equal(share, PublishedShares.Share(frame, frames), 1e-12);

    // The scene recedes by 4 bins a period, and frame j has its return in bin 10 j. So the return lands in 10 j + 4 p.
    [Theory]
    [InlineData(5, new[] { 14, 23, 32, 41, 50 }, new[] { 10, 19, 28, 37, 46 })]
    [InlineData(2, new[] { 14, 20 }, new[] { 10, 16 })]
    [InlineData(1, new[] { 12 }, new[] { 8 })]
    public void Each_frame_moves_by_its_share_of_the_range_motion(int frames, int[] landed, int[] landedAtGuide0)
    {
        using var prior = new ScriptedPrior((_, frame, _) => 20 + (4 * frame));

        prior.Run(ScriptedPrior.Capture(8, frames, (_, frame) => 10 * frame), Paper);

        Assert.Equal(Enumerable.Range(1, frames).Select(frame => 10 * frame), Returns(prior.Fed[(0, 1, 3)]));
        Assert.Equal(landedAtGuide0, Returns(prior.Fed[(0, 2, 0)]));
        Assert.All([(0, 2, 1), (0, 2, 3), (0, 2, 5), (1, 2, 0), (1, 2, 2)], key => Assert.Equal(landed, Returns(prior.Fed[key])));
    }

    [Fact]
    public void Frames_that_are_summed_first_move_by_their_mean_share()
    {
        using var prior = new ScriptedPrior((_, frame, _) => 20 + (4 * frame));

        prior.Run(ScriptedPrior.Capture(4, 96, (_, frame) => frame <= 12 ? 10 : 60), Paper);

        // Frames 1 to 12 have a mean p of 89.5 / 95, which takes them to bin 13.768. The range motion is a median found by halving.
        double tolerancePhotons = 1200 * Tuning.RangeOutlierBins / (1 << RangeMotion.LocalHalvings);
        float[] counts = prior.Fed[(0, 2, 2)];
        Assert.Equal(277.9, counts[13], tolerancePhotons);
        Assert.Equal(922.1, counts[14], tolerancePhotons);

        // The other 8,400 photons have a mean p of 41.5 / 95. They show the motion that was found, so the share is checked without its
        // error.
        double motionBins = Enumerable.Range(60, 5).Sum(bin => (bin - 60.0) * counts[bin]) / 8400 / (41.5 / 95);
        Assert.Equal(1200 * ((motionBins * 89.5 / 95) - 3), counts[14], 0.1);
    }

    [Fact]
    public void A_guide_takes_the_period_before_it_and_guide_0_the_one_after()
    {
        var capture = ScriptedPrior.Capture(4, 3, (period, _) => 10 * period);
        using ScriptedPrior published = new((_, _, _) => 20), usual = new((_, _, _) => 20);

        published.Run(capture, Paper);
        usual.Run(capture, new());

        Assert.Equal([[10], [10], [20], [30]], Enumerable.Range(0, 4).Select(frame => Returns(published.Fed[(0, 2, frame)])));
        Assert.Equal([[10], [10, 20], [20, 30], [30]], Enumerable.Range(0, 4).Select(frame => Returns(usual.Fed[(0, 2, frame)])));
    }

    [Theory]
    [InlineData(1, new[] { 0, 15, 3.75, 1.25 }, new[] { 15, 0, 5, 0.0 })]
    [InlineData(3, new[] { 0, 7.5, 5.625, 1.875 }, new[] { 22.5, 0, 2.5, 0 })]
    [InlineData(0, new[] { 0, 30, 0, 0.0 }, new[] { 0, 0, 10, 0.0 })]
    public unsafe void The_blend_is_data_plus_mu_model_over_1_plus_mu(float mu, double[] first, double[] second)
    {
        // The data are 30 and 10 photons. Reflectivities of 0.2 and 0.6 share those 40 out as 10 and 30.
        using IBackend backend = CpuBackend.Create(threads: 1);
        float[] signal = new float[32];
        (signal[1], signal[16 + 2]) = (30, 10);
        var blend = new BlendModel
        {
            Signal = backend.Constant<float>(signal),
            Facts = backend.Constant<CellFacts>([new() { Scale = 1, Mass = 30 }, new() { Scale = 1, Mass = 10 }]),
            Depth = backend.Constant<float>([2.25f, 0]),
            Guide = backend.Constant<float>([0.2f, 0.6f]),
            Taps = backend.Constant<float>([1]),
            Slots = new()
            {
                Size = backend.Constant<SlotCount>([new() { Count = 4, Stride = 16 }]),
                SlotOfBin = backend.Constant<int>([0, 1, 2, 3]),
                Bins = 4,
            },
            Grid = new CellGrid(1, 2, 1),
            Mu = mu,
        };

        backend.Run(blend);

        for (int bin = 0; bin < 4; bin++)
        {
            Assert.Equal(first[bin], blend.Signal[bin] * blend.Facts[0].Scale, 1e-4);
            Assert.Equal(second[bin], blend.Signal[16 + bin] * blend.Facts[1].Scale, 1e-4);
        }
    }

    // Pass k moves every depth by 32 / 2^(k - 1) cm: 16, 8, 4, 2 and so on from the second.
    [Theory]
    [InlineData(null, null, 4, 0.04)]
    [InlineData(0.1, null, 3, 0.08)]
    [InlineData(null, 3, 3, 0.08)]
    [InlineData(0.0, null, 10, 0.32 / 512)]
    [InlineData(null, 1, 1, double.NaN)]
    public void Passes_stop_under_5_cm_or_after_10(double? toleranceMetres, int? iterations, int passes, double changeMetres)
    {
        using var prior = new ScriptedPrior((pass, _, _) => 20 + (64f / (1 << pass)));

        var maps = prior.Run(ScriptedPrior.Capture(6, 1, (_, _) => 20), Paper with
        {
            ToleranceMetres = toleranceMetres,
            Iterations = iterations,
        });

        Assert.Equal([6], prior.Clips);
        Assert.All(maps, map =>
        {
            Assert.Equal(passes, map.Info.Iterations);
            Assert.Equal(changeMetres, map.Info.ChangeMetres, 1e-6);
            Assert.Equal(0.2 + (0.64 / (1 << passes)), map.Depth[500], 1e-6);
        });
    }

    // A quarter of one frame in six moves, so the clip's RMS is that step over the square root of 24.
    [Theory]
    [InlineData(24, 2)]
    [InlineData(25, 10)]
    public void The_stopping_rule_takes_the_RMS_of_the_whole_clip(int stepCm, int passes)
    {
        using var prior = new ScriptedPrior((pass, frame, pixel) => 20 + (frame == 4 && pixel % 4 == 0 ? stepCm * (pass % 2) : 0));

        var maps = prior.Run(ScriptedPrior.Capture(6, 1, (_, _) => 20), Paper);

        Assert.All(maps, map => Assert.Equal(passes, map.Info.Iterations));
        Assert.Equal(0.01 * stepCm / Math.Sqrt(24), maps[0].Info.ChangeMetres, 1e-6);
    }

    private static int[] Returns(float[] counts) => [.. Enumerable.Range(0, counts.Length).Where(bin => counts[bin] > 5)];
}
