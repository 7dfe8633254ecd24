using SpadFast.Engine;
using SpadFast.Engine.Hosting;
using SpadFast.Engine.Metrics;
using SpadFast.Engine.Simulation;
using SpadFast.Engine.Sources;
using TorchSharp;
using Xunit.Abstractions;

namespace SpadFast.Hvsr.Tests;

/// <summary>The way into the network and back, with a stand-in for the network itself.</summary>
public sealed class FeedTests(ITestOutputHelper output) : TorchTest
{
    private static readonly SensorDescription Sensor =
        SensorPresets.Paper with { Rows = 12, Columns = 16, GuideWidth = 256, GuideHeight = 192 };

    private static readonly Dictionary<string, SensorDescription> Sensors = new()
    {
        ["16 times"] = Sensor with { RangeOffsetMetres = 320 },
        ["16 bins, 4 times"] = SensorPresets.Quantic4x4 with { Rows = 12, Columns = 16, GuideWidth = 64, GuideHeight = 48 },
        ["144 bins, interleaved, 25.1 times"] = SensorPresets.Vl53l8 with { GuideWidth = 201, GuideHeight = 187 },
        ["2,000 fine bins"] = Sensor with { Bins = 2000, BinWidthMetres = 0.003, GuideWidth = 100, GuideHeight = 75 },
        ["mirrored and narrower"] = Sensor with { Corners = new(new(230, 20), new(20, 15), new(25, 180), new(235, 170)) },
    };

    public static TheoryData<string> SensorNames => [.. Sensors.Keys];

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void At_4_photons_a_pixel_the_first_peak_follows_the_true_depth(bool paper)
    {
        var (capture, truth) = SimulatedCapture.InMemory(new SimulationOptions
        {
            Sensor = Sensor,
            Guides = 6,
            PhotonsPerPixel = 4,
            SignalToBackground = 256,
        });
        var network = new FirstPeakNetwork();

        Run(capture, network, new() { Paper = paper, Iterations = 3, ToleranceMetres = 0 });

        Assert.Equal((1, 3, 100), (network.Guides.Count, network.Inputs.Count, network.Bins));
        foreach (float[][] pass in network.Inputs)
        {
            // A patch may hold several surfaces, and the peak may be that of any.
            double[] missesMetres = [.. pass.SelectMany((frame, index) => frame[..(12 * 16)].Select((peak, patch) =>
                Patch(truth[index], patch).Min(metres => Math.Abs(metres - (peak / 99 * 100 * Sensor.BinWidthMetres)))))];
            double near = missesMetres.Count(miss => miss < 2 * Sensor.BinWidthMetres) / (double)missesMetres.Length;
            output.WriteLine($"{near:P1} of patches within 2 bins");
            Assert.InRange(near, 0.9, 1);
        }

        Assert.InRange(truth[0].Max() - truth[0].Min(), 20 * Sensor.BinWidthMetres, 10);
    }

    [Theory]
    [MemberData(nameof(SensorNames))]
    public void The_first_peak_comes_back_in_metres_at_the_guides_size(string name)
    {
        SensorDescription sensor = Sensors[name];
        var (capture, truth) = SimulatedCapture.InMemory(new SimulationOptions
        {
            Sensor = sensor,
            Guides = 3,
            SignalToBackground = 256,
            PhotonsPerPixel = sensor.Format == PhotonFormat.Binary ? 64 : 500,
        });

        (float[][] depth, float[][] confidence) = Run(capture, new FirstPeakNetwork(), new() { Iterations = 2 });

        var pixels = depth.SelectMany(map => map).Zip(truth.SelectMany(map => map), confidence.SelectMany(map => map)).ToArray();
        var seen = pixels.Where(pixel => float.IsFinite(pixel.First + pixel.Second))
            .Select(pixel => (Error: pixel.First - pixel.Second, Trust: pixel.Third)).OrderBy(pixel => pixel.Error).ToArray();
        double within = DepthScore.Of(depth, truth).Within5Cm;
        double Trusted(bool right) =>
            seen.Where(pixel => Math.Abs(pixel.Error) < 0.2 == right).Average(pixel => pixel.Trust >= 0.5 ? 1 : 0);
        output.WriteLine($"median error {seen[seen.Length / 2].Error}, {within:P1} within 5 cm, "
            + $"trusted: {Trusted(true):P1} of right and {Trusted(false):P1} of wrong");
        Assert.InRange(seen[seen.Length / 2].Error, -0.015, 0.015);

        // The stand-in gives one depth for each array pixel, so it can only do about as well as the naive method.
        double naive = DepthScore.Of(BatchRun.Collect(capture, new() { Method = ReconstructionMethod.Naive }).Depth, truth).Within5Cm;
        Assert.InRange(within, Math.Max(naive - 0.1, 0.6), 1);
        Assert.InRange(pixels.Count(pixel => float.IsNaN(pixel.First) != float.IsNaN(pixel.Second)), 0, pixels.Length / 100);
        Assert.InRange(Trusted(true), Trusted(false) + 0.3, 1);
    }

    [Fact]
    public void The_guide_arrives_as_8_bits_whatever_its_scale()
    {
        MemoryCapture capture = SimulatedCapture.InMemory(new SimulationOptions { Sensor = Sensor, Guides = 2 }).Capture;
        FirstPeakNetwork plain = new(), scaled = new();

        Run(capture, plain, new() { Iterations = 1 });
        float[][] brighter = [.. capture.Guides.Select(guide => guide.Select(grey => 256 * grey).ToArray())];
        Run(capture with { Guides = brighter }, scaled, new() { Iterations = 1 });

        float[] greys = plain.Guides[0][1];
        float white = capture.Guides.SelectMany(guide => guide).Order().ElementAt(2 * greys.Length * 199 / 200);
        Assert.True(greys.SequenceEqual(scaled.Guides[0][1]));
        Assert.All(greys.Distinct(), grey => Assert.Equal(Math.Round(255 * grey), 255 * grey, 1e-3));
        Assert.InRange(greys.Zip(capture.Guides[1], (grey, given) => Math.Abs(grey - Math.Min(given / white, 1))).Max(), 0, 0.02);
    }

    // With r = 255 for the later frames, the blend's total is 2 r / (1 + r) times that of the first pass.
    [Theory]
    [InlineData(1, 2 * 255 / 256.0)]
    [InlineData(0, 255)]
    public void Later_passes_get_the_blend_on_the_published_scale(double mu, double gain)
    {
        MemoryCapture capture = SimulatedCapture.InMemory(new SimulationOptions
        {
            Sensor = Sensor,
            Guides = 3,
            Speed = new(0, 0, 0),
            SignalToBackground = 256,
        }).Capture;
        var network = new FirstPeakNetwork();

        Run(capture, network, new() { Paper = true, Iterations = 2, Mu = mu });

        double Gain(int frame) =>
            network.Inputs[1][frame][(14 * 192)..(15 * 192)].Sum() / network.Inputs[0][frame][(14 * 192)..(15 * 192)].Sum();
        Assert.InRange(Gain(0), 0.85, 1.15);
        Assert.InRange(Gain(1) / gain, 0.85, 1.15);
    }

    [Fact]
    public void A_long_capture_keeps_no_more_tensors_than_one_clip()
    {
        MemoryCapture capture = SimulatedCapture.InMemory(new SimulationOptions
        {
            Sensor = Sensor with { Rows = 2, Columns = 2, GuideWidth = 16, GuideHeight = 16 },
            Guides = 21,
        }).Capture;
        static long Live() => DisposeScopeManager.Statistics.TensorStatistics.ThreadTotalLiveCount;
        long atStart = Live();
        HashSet<long> counts = [];
        using var prior = new HvsrPrior(_ => new FirstPeakNetwork());

        using (var run = new BatchRun(capture, new() { Prior = prior, Backend = Backend.Cpu }))
        {
            run.Run((_, _, _) => counts.Add(Live()));
        }

        Assert.Single(counts);
        Assert.Equal(atStart, Live());
    }

    [Fact]
    public void An_array_too_large_for_memory_is_refused_before_any_work()
    {
        using var prior = new HvsrPrior(_ => new FirstPeakNetwork());
        SensorDescription large = Sensor with { Rows = 1200, Columns = 1200, Bins = 4, FramesPerGuide = 1 };

        Assert.Contains("19200 x 19200", Assert.Throws<InvalidInputException>(
            () => new DepthEngine(large, new() { Prior = prior, Backend = Backend.Cpu })).Message, StringComparison.Ordinal);
    }

    private static IEnumerable<float> Patch(float[] map, int patch) =>
        Enumerable.Range(0, 256).Select(at => map[(((patch / 16 * 16) + (at / 16)) * 256) + (patch % 16 * 16) + (at % 16)]);

    private static (float[][] Depth, float[][] Confidence) Run(MemoryCapture capture, FirstPeakNetwork network, EngineOptions options)
    {
        using var prior = new HvsrPrior(_ => network);
        return BatchRun.Collect(capture, options with { Prior = prior, Backend = Backend.Cpu });
    }
}
