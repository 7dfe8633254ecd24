using SpadFast.Engine.Simulation;
using SpadFast.Engine.Sources;

namespace SpadFast.Engine.Tests;

public sealed class SceneTests
{
    [Fact]
    public void A_seed_fixes_the_capture_whatever_the_order_of_reading()
    {
        MemoryCapture whole = SimulatedCapture.InMemory(new() { Guides = 3 }).Capture;
        ushort[] same = new ushort[whole.BinaryFrames[0].Length], other = new ushort[same.Length];
        new SimulatedCapture(new() { Guides = 9 }).ReadBinaryFrames(150, same);
        new SimulatedCapture(new() { Guides = 3, Seed = 2 }).ReadBinaryFrames(150, other);
        Assert.Equal(whole.BinaryFrames[150], same);
        Assert.NotEqual(same, other);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_shift_scene_moves_at_the_given_speed(bool ownPicture)
    {
        // 172 x 136 is the guide plus the whole motion, so the picture is not rescaled.
        float[] ramp = [.. Enumerable.Range(0, 172 * 136).Select(pixel => 1 + (pixel % 172 * 0.01f) + (pixel / 172 * 0.003f))];
        var options = new SimulationOptions
        {
            Scene = SceneKind.Shift,
            Picture = ownPicture ? new DepthPicture(ramp, ramp, 172) : null,
            Speed = new(6, -4, 0.1),
            Guides = 3,
            GuideNoise = 0,
        };
        (MemoryCapture capture, float[][] truth) = SimulatedCapture.InMemory(options);
        for (int y = 10; y < 120; y += 3)
        {
            for (int x = 2; x < 140; x += 3)
            {
                Assert.Equal(truth[0][(y * 160) + x] + 0.2, truth[2][((y - 8) * 160) + x + 12], 1e-5);
                Assert.Equal(capture.Guides[0][(y * 160) + x], capture.Guides[2][((y - 8) * 160) + x + 12], 1.0);
            }
        }
    }

    [Theory]
    [InlineData("Movers")]
    [InlineData("Shift")]
    [InlineData("Fan")]
    public void A_scene_stays_within_each_sensors_range_for_any_length_of_time(string scene)
    {
        SensorDescription[] presets = [SensorPresets.Small, SensorPresets.Quantic4x4, SensorPresets.Vl53l8, SensorPresets.Kestrel];
        foreach (SensorDescription preset in presets)
        {
            var capture = new SimulatedCapture(new()
            {
                Sensor = preset with { GuideWidth = 64, GuideHeight = 48 },
                Scene = Enum.Parse<SceneKind>(scene),
            });
            var depth = new float[64 * 48];
            foreach (double periods in new[] { 0, 6, 37.5, 10_000 })
            {
                capture.ReadTruth(periods, depth);
                Assert.InRange(depth.Min(), preset.RangeOffsetMetres, depth.Max() - 0.1);
                Assert.InRange(depth.Max(), depth.Min(), preset.RangeOffsetMetres + ((preset.Bins - 1) * preset.BinWidthMetres));
            }
        }
    }

    [Fact]
    public void Corners_place_the_array_and_bound_the_truth()
    {
        // Mirrored, and over the guide's right half: the array's first column sees the far right.
        SensorDescription sensor = SensorPresets.Small with { Corners = new(new(160, 0), new(80, 0), new(80, 128), new(160, 128)) };
        var scene = new PaintedScene((x, _, _) => new Surface(0.5f, 1, x > 120 ? 1 : 4));
        (MemoryCapture capture, float[][] truth) = SimulatedCapture.InMemory(new()
        {
            Sensor = sensor,
            CustomScene = scene,
            SignalToBackground = double.PositiveInfinity,
            Guides = 1,
        });
        Assert.All(
            capture.BinaryFrames[0].Index().Where(pixel => pixel.Item != ushort.MaxValue),
            pixel => Assert.Equal(pixel.Index % 20 < 10, pixel.Item < 50));
        Assert.All(truth[0].Index(), pixel => Assert.Equal(pixel.Index % 160 < 80, float.IsNaN(pixel.Item)));
    }

    [Fact]
    public void Holes_in_a_map_take_the_nearest_value()
    {
        float[] values = [1, 0, 0, 0, 0, 0, 0, 0, 0, 9];
        DepthPicture.FillHoles(values, 5, value => value > 0);
        Assert.Equal([1, 1, 1, 9, 9, 1, 1, 9, 9, 9], values);
    }
}
