using SpadFast.Engine.Simulation;
using SpadFast.Engine.Sources;

namespace SpadFast.Engine.Tests;

/// <summary>The simulator against the model: counts are Poisson with mean r g(z - d) + b. Bounds are 4 to 5 standard deviations.</summary>
public sealed class PhotonStatisticsTests
{
    private static readonly SensorDescription Histograms =
        SensorPresets.Small with { Format = PhotonFormat.Histogram, FramesPerGuide = 10 };

    [Theory]
    [InlineData(64, 16, 2.5f)]
    [InlineData(4, 256, 1.234f)]
    [InlineData(200, 0.25, 4f)]
    public void Mean_counts_are_the_pulse_at_the_depth_above_a_flat_background(double ppp, double sbr, float depthMetres)
    {
        MemoryCapture capture = Load(new()
        {
            Sensor = Histograms,
            CustomScene = PaintedScene.Wall(depthMetres),
            PhotonsPerPixel = ppp,
            SignalToBackground = sbr,
        });
        double photons = ppp * 6 * Histograms.Rows * Histograms.Columns;
        AssertFits(Summed(capture), [.. Arrivals(Histograms, depthMetres, sbr).Select(share => photons * share)]);
    }

    [Fact]
    public void Counts_are_Poisson_and_independent_between_pixels_and_frames()
    {
        const double Mean = 3;
        MemoryCapture capture = Load(new()
        {
            Sensor = Histograms,
            CustomScene = PaintedScene.Wall(2),
            PhotonsPerPixel = Mean * Histograms.FramesPerGuide,
        });
        double[] counts = [.. capture.Histograms.SelectMany(frame => frame.Chunk(Histograms.Bins)).Select(pixel => (double)pixel.Sum())];
        static double Factorial(int k) => Enumerable.Range(1, k).Aggregate(1.0, (product, n) => product * n);
        double[] expected = [.. Enumerable.Range(0, 10).Select(k => counts.Length * Math.Exp(-Mean) * Math.Pow(Mean, k) / Factorial(k))];
        AssertFits([.. Enumerable.Range(0, 10).Select(k => (double)counts.Count(count => count == k))], expected);
        foreach (int lag in new[] { 1, Histograms.Columns, Histograms.Rows * Histograms.Columns })
        {
            double correlation = counts.Zip(counts.Skip(lag), (first, second) => (first - Mean) * (second - Mean)).Average() / Mean;
            Assert.InRange(correlation * Math.Sqrt(counts.Length), -4, 4);
        }
    }

    [Fact]
    public void A_pixel_on_an_edge_returns_both_depths_by_area_and_reflectivity()
    {
        SensorDescription sensor = Histograms with { Rows = 1, Columns = 1 };
        var scene = new PaintedScene((x, _, _) => x < sensor.GuideWidth / 4 ? new Surface(0.5f, 0.9f, 1) : new Surface(0.5f, 0.1f, 4));
        double[] counts = Summed(Load(new()
        {
            Sensor = sensor,
            CustomScene = scene,
            PhotonsPerPixel = 10_000,
            SignalToBackground = double.PositiveInfinity,
        }));
        Assert.Equal(0.25 * 0.9 / ((0.25 * 0.9) + (0.75 * 0.1)), counts[..50].Sum() / counts.Sum(), 0.008);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_binary_frame_keeps_the_earliest_photon_under_pile_up_and_else_a_fair_one(bool pileUp)
    {
        const double Fired = 0.8;
        SensorDescription sensor = SensorPresets.Small with { PileUp = pileUp };
        MemoryCapture capture = Load(new()
        {
            Sensor = sensor,
            CustomScene = PaintedScene.Wall(3),
            PhotonsPerPixel = 100 * Fired,
            SignalToBackground = 0.5,
        });
        double[] shares = Arrivals(sensor, 3, 0.5);
        double rate = -Math.Log(1 - Fired), trials = 600.0 * sensor.Rows * sensor.Columns;
        double First(double share, int bin) => Math.Exp(-rate * shares[..bin].Sum()) * (1 - Math.Exp(-rate * share));
        AssertFits(Summed(capture), [.. shares.Select((share, bin) => trials * (pileUp ? First(share, bin) : Fired * share))]);
    }

    [Theory]
    [InlineData("Movers", PhotonFormat.Binary, false, 100)]
    [InlineData("Shift", PhotonFormat.Histogram, true, 4)]
    [InlineData("Fan", PhotonFormat.Histogram, false, 2.5)]
    public void The_photon_level_is_as_asked_on_every_scene(string scene, PhotonFormat format, bool interleaved, double framesPerGuide)
    {
        SensorDescription sensor = SensorPresets.Small with { Format = format, Interleaved = interleaved, FramesPerGuide = framesPerGuide };
        MemoryCapture capture = Load(new()
        {
            Sensor = sensor,
            Scene = Enum.Parse<SceneKind>(scene),
            Speed = default(SceneSpeed),
            PhotonsPerPixel = 64,
        });
        Assert.Equal(64, Summed(capture).Sum() / (6 * sensor.Rows * sensor.Columns), 0.8);
    }

    [Fact]
    public void Each_frame_sees_the_scene_at_its_own_time()
    {
        var scene = new PaintedScene((_, _, periods) => new Surface(0.5f, 0.5f, 1 + (0.5f * (float)periods)));
        MemoryCapture capture = Load(new() { Sensor = Histograms, CustomScene = scene, SignalToBackground = double.PositiveInfinity });
        Assert.All(Enumerable.Range(0, 60), frame =>
        {
            float[] counts = capture.Histograms[frame];
            double metres = Histograms.BinWidthMetres * counts.Select(
                (count, index) => count * (index % Histograms.Bins)).Sum() / counts.Sum();
            Assert.Equal(1 + (0.5 * capture.PhotonTime(frame) / Histograms.GuidePeriodSeconds), metres, 0.005);
        });
    }

    [Fact]
    public void An_interleaved_sensor_reads_each_pixel_once_in_four_frames()
    {
        MemoryCapture capture = Load(new() { Sensor = SensorPresets.Vl53l8, PhotonsPerPixel = 3000, Guides = 2 });
        bool[][] read = [.. capture.Histograms.Select(frame => frame.Chunk(144).Select(pixel => pixel.Sum() > 0).ToArray())];
        Assert.All(read, frame => Assert.Equal(16, frame.Count(pixel => pixel)));
        Assert.All(Enumerable.Range(0, 64), pixel => Assert.Equal(1, read.Count(frame => frame[pixel])));
    }

    [Fact]
    public void Dead_pixels_never_fire_and_hot_ones_fire_six_times_as_often()
    {
        var source = new SimulatedCapture(new()
        {
            Sensor = Histograms,
            CustomScene = PaintedScene.Wall(2),
            HotPixelFraction = 0.1,
            DeadPixelFraction = 0.2,
        });
        float[][] frames = MemoryCapture.Load(source).Histograms;
        ILookup<PixelHealth, float> photons = source.Sampler.Pixels.Index()
            .ToLookup(pixel => pixel.Item, pixel => frames.Sum(frame => frame.Skip(100 * pixel.Index).Take(100).Sum()));
        Assert.InRange(photons[PixelHealth.Hot].Count(), 12, 54);
        Assert.InRange(photons[PixelHealth.Dead].Count(), 36, 92);
        Assert.Equal(0, photons[PixelHealth.Dead].Sum());
        Assert.Equal(6, photons[PixelHealth.Hot].Average() / photons[PixelHealth.Sound].Average(), 0.15);
    }

    private static MemoryCapture Load(SimulationOptions options) => MemoryCapture.Load(new SimulatedCapture(options));

    /// <summary>All of a capture's photons, by bin.</summary>
    private static double[] Summed(MemoryCapture capture)
    {
        var sums = new double[capture.Sensor.Bins];
        foreach (ushort bin in capture.BinaryFrames.SelectMany(frame => frame).Where(bin => bin != ushort.MaxValue))
        {
            sums[bin]++;
        }

        foreach ((int index, float count) in capture.Histograms.SelectMany(frame => frame.Index()))
        {
            sums[index % sums.Length] += count;
        }

        return sums;
    }

    /// <summary>Each bin's share of the arriving photons, with the Gaussian integrated over the bin.</summary>
    private static double[] Arrivals(SensorDescription sensor, double depthMetres, double sbr) =>
        [.. Enumerable.Range(0, sensor.Bins).Select(bin =>
    {
        double Sigmas(int step) => (((bin - 0.495 + (step / 100.0)) * sensor.BinWidthMetres) - depthMetres) / sensor.PulseSigmaMetres;
        double density = Enumerable.Range(0, 100).Average(step => Math.Exp(-0.5 * Math.Pow(Sigmas(step), 2)));
        double signal = density * sensor.BinWidthMetres / (sensor.PulseSigmaMetres * Math.Sqrt(Math.Tau));
        return ((sbr * signal) + (1.0 / sensor.Bins)) / (1 + sbr);
    })];

    /// <summary>Pearson's chi-squared, with classes too small for it pooled.</summary>
    private static void AssertFits(double[] found, double[] expected)
    {
        (double Found, double Expected)[] classes =
        [
            .. Enumerable.Range(0, found.Length).GroupBy(index => expected[index] < 5 ? -1 : index)
                .Select(group => (group.Sum(index => found[index]), group.Sum(index => expected[index]))),
        ];
        double chiSquared = classes.Sum(pair => Math.Pow(pair.Found - pair.Expected, 2) / pair.Expected);
        Assert.InRange(chiSquared, 0, classes.Length + (5 * Math.Sqrt(2 * classes.Length)));
    }
}
