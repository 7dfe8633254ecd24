using SpadFast.Engine.Metrics;
using SpadFast.Engine.Simulation;

namespace SpadFast.Engine.Tests;

public sealed class SensorTests
{
    private static readonly SensorDescription Histograms = SensorPresets.Small with { Format = PhotonFormat.Histogram, FramesPerGuide = 8 };

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(2.5)]
    public void Few_frames_a_guide_work(double framesPerGuide) =>
        Trial.Of(new() { Sensor = Histograms with { FramesPerGuide = framesPerGuide }, Guides = 5 }).AssertGood(0.9);

    [Fact]
    public void A_fan_is_followed_in_sixteen_bins()
    {
        var fan = new SimulationOptions { Sensor = SensorPresets.Quantic4x4, Scene = SceneKind.Fan, Guides = 4 };
        Trial.Of(fan with { PhotonsPerPixel = 300, SignalToBackground = 2 }).AssertGood(0.95);
    }

    [Fact]
    public void Interleaved_pixels_are_nearly_as_good_as_ones_read_in_every_frame()
    {
        var options = new SimulationOptions { Sensor = SensorPresets.Vl53l8, PhotonsPerPixel = 1000, SignalToBackground = 4 };
        DepthScore interleaved = Trial.Of(options).AssertGood(0.85);
        Assert.InRange(
            interleaved.Within5Cm,
            Trial.Of(options with { Sensor = options.Sensor with { Interleaved = false } }).Score().Within5Cm - 0.03,
            1);
    }

    [Fact]
    public void Correcting_pile_up_finds_returns_behind_daylight()
    {
        Trial trial = Trial.Of(new()
        {
            Sensor = SensorPresets.Small with { PileUp = true, FramesPerGuide = 400 },
            PhotonsPerPixel = 360,
            SignalToBackground = 0.15,
            Guides = 4,
        });

        // Uncorrected, most of the falling background is removed as haze, so the gain is modest.
        double uncorrectedMetres = trial.Told(sensor => sensor with { PileUp = false }).Score().MeanErrorMetres;
        Assert.InRange(trial.AssertGood(0.9).MeanErrorMetres, 0, 0.95 * uncorrectedMetres);
    }

    [Theory]
    [InlineData(0.05, 0)]
    [InlineData(0, 0.05)]
    public void Hot_and_dead_pixels_cost_little(double hot, double dead)
    {
        var options = new SimulationOptions { Sensor = Histograms, Guides = 5 };
        Trial.Of(options with { HotPixelFraction = hot, DeadPixelFraction = dead }).AssertGood(Trial.Of(options).Score().Within5Cm - 0.015);
    }

    [Theory]
    [InlineData(17, 19, 101, 143)]
    [InlineData(24, 12, 97, 131)]
    [InlineData(40, 50, 61, 77)]
    [InlineData(48, 48, 48, 48)]
    public void Any_ratio_of_guide_to_array_works(int rows, int columns, int height, int width)
    {
        SensorDescription sensor = Histograms with { Rows = rows, Columns = columns, GuideHeight = height, GuideWidth = width };
        Trial.Of(new() { Sensor = sensor, Guides = 4 }).AssertGood(0.9);
    }

    [Fact]
    public void A_mirrored_and_turned_array_gives_depth_in_its_view_only()
    {
        Trial trial = Trial.Of(new()
        {
            Sensor = Histograms with { Corners = new(new(30, 8), new(36, 122), new(127, 117), new(121, 3)) },
            Guides = 4,
        });
        trial.AssertGood(0.9);
        (float[][] depth, float[][] confidence) = trial.Run();
        int[] outside = [.. Enumerable.Range(0, depth[1].Length).Where(pixel => pixel % 160 is < 28 or > 129)];
        Assert.All(outside, pixel => Assert.Equal((float.NaN, 0f), (depth[1][pixel], confidence[1][pixel])));
    }

    [Fact]
    public void A_gate_looks_past_a_screen()
    {
        const int ScreenBin = 5;
        Trial trial = Trial.Of(new() { Sensor = Histograms, Guides = 4 });
        foreach (float[] frame in trial.Capture.Histograms)
        {
            for (int first = 0; first < frame.Length; first += Histograms.Bins)
            {
                frame[first + ScreenBin] += 30;
            }
        }

        Assert.Equal(ScreenBin * Histograms.BinWidthMetres, trial.Run().Depth[1].Order().ElementAt(10_000), 0.03);
        trial.Told(sensor => sensor with { GateNearMetres = 0.6, GateFarMetres = 5 }).AssertGood(0.9);
    }

    [Fact]
    public void Depth_at_long_range_keeps_its_precision() =>
        Trial.Of(new() { Sensor = Histograms with { RangeOffsetMetres = 21_000 }, Guides = 4 }).AssertGood(0.9);
}
