using SpadFast.Engine.Sources;

namespace SpadFast.Engine.Tests.Streaming;

/// <summary>Late, repeated, missing and malformed frames.</summary>
public class IrregularFrameTests
{
    private const int M = Host.FramesPerGuide;

    [Theory]
    [InlineData(PhotonFormat.Binary)]
    [InlineData(PhotonFormat.Histogram)]
    public void Late_and_repeated_frames_are_counted_and_leave_no_trace(PhotonFormat format)
    {
        using var host = new Host(Host.Capture(format));
        host.Play(0, 11);
        PushStatus[] statuses =
        [
            host.PushGuide(10), host.PushGuide(9), host.PushGuide(0), host.PushFrame((10 * M) - 1), host.PushFrame((10 * M) - 2),
        ];
        host.Play(11);

        Assert.Equal([PushStatus.Repeated, PushStatus.Late, PushStatus.Late, PushStatus.Repeated, PushStatus.Late], statuses);
        Host.AssertSameDepth(Host.Expected(Host.Capture(format)), host.Finish());
        Assert.Equal(new StreamCounters { Accepted = Host.Guides, Repeated = 1, Late = 2 }, host.Engine.Counters.Guides);
        Assert.Equal(new StreamCounters { Accepted = (Host.Guides - 1) * M, Repeated = 1, Late = 1 }, host.Engine.Counters.Photons);
    }

    [Fact]
    public void A_block_keeps_its_good_frames_and_reports_the_last_bad_one()
    {
        using var host = new Host(Host.Binary);
        int[] order = [0, 1, 0, 2, 2, 3];
        PushStatus status = host.Engine.PushBinaryFrames(
            [.. order.SelectMany(frame => Host.Binary.BinaryFrames[frame])], [.. order.Select(frame => Host.Binary.PhotonTimes[frame])]);
        Assert.Equal(PushStatus.Repeated, status);
        Assert.Equal(new StreamCounters { Accepted = 4, Late = 1, Repeated = 1 }, host.Engine.Counters.Photons);
    }

    [Fact]
    public void Missing_frames_are_counted_and_the_rest_give_depth()
    {
        using var host = new Host(Without(guide => guide is 5 or 11 or 12, frame => frame is 3 or (>= 60 and < 65)));
        host.Play();
        List<Map> maps = host.Finish();

        Assert.Equal(new StreamCounters { Accepted = Host.Guides - 3, Missing = 3 }, host.Engine.Counters.Guides);
        Assert.Equal(6, host.Engine.Counters.Photons.Missing);
        Assert.Equal(Enumerable.Range(0, Host.Guides - 3), maps.Select(map => (int)map.Info.Index));
        List<Map> complete = Host.Expected(Host.Histograms);
        Assert.All(maps, map =>
        {
            float[] expected = complete.Single(other => other.Info.TimeSeconds == map.Info.TimeSeconds).DepthMetres;
            Assert.InRange(expected.Zip(map.DepthMetres).Average(pair => Math.Abs(pair.First - pair.Second) < 0.25 ? 1 : 0), 0.8, 1);
        });
    }

    [Fact]
    public void Jitter_is_not_counted_as_missing_frames()
    {
        var random = new Random(1);
        double period = Host.Histograms.Sensor.GuidePeriodSeconds;
        using var host = new Host(Host.Histograms with
        {
            GuideTimes = [.. Host.Histograms.GuideTimes.Select(time => time + (0.4 * period * random.NextDouble()))],
            PhotonTimes = [.. Host.Histograms.PhotonTimes.Select(time => time + (0.4 * period / M * random.NextDouble()))],
        });
        host.Play();
        Assert.Equal(Host.Guides, host.Finish().Count);
        Assert.Equal((0, 0), (host.Engine.Counters.Guides.Missing, host.Engine.Counters.Photons.Missing));
    }

    [Fact]
    public void Guides_with_no_photons_near_them_give_maps_with_no_confidence()
    {
        using var host = new Host(Without(_ => false, frame => frame is >= 2 * M and < 17 * M), new() { InTimeOrder = true });
        host.Play();
        List<Map> maps = host.Finish();

        Assert.Equal(Host.Guides, maps.Count);
        Assert.All(maps, map => Assert.All(map.DepthMetres, depth => Assert.True(float.IsFinite(depth))));
        Assert.All(maps[4..16], map => Assert.Equal((0, 0f), (map.Info.PhotonFrames, map.Confidence.Max())));
        Assert.All([maps[1], maps[18]], map => Assert.True(map.Info.PhotonFrames == 2 * M && map.Confidence.Average() > 0.3));
    }

    [Theory]
    [InlineData(0, 15)]
    [InlineData(2, 17)]
    [InlineData(5, 20)]
    public void Photons_far_from_every_guide_are_counted_as_unused(int firstMissing, int endMissing)
    {
        using var host = new Host(Without(guide => guide >= firstMissing && guide < endMissing, _ => false), new() { InTimeOrder = true });
        host.Play();
        Assert.Equal(5, host.Finish().Count);
        Assert.InRange(host.Engine.Counters.Photons.Unused, 8 * M, 15 * M);
        Assert.All(host.Maps, map => Assert.InRange(map.Info.PhotonFrames, M, 8 * M));
    }

    [Fact]
    public void A_sensor_that_runs_faster_than_described_loses_nothing()
    {
        MemoryCapture capture = Host.Histograms with { Sensor = Host.Histograms.Sensor with { FramesPerGuide = 0.5 * M } };
        Assert.Equal(
            Host.Expected(Host.Histograms).Select(map => map.Info.PhotonFrames),
            Host.Expected(capture).Select(map => map.Info.PhotonFrames));
    }

    [Theory]
    [InlineData(1e6)]
    [InlineData(1e300)]
    public async Task The_stream_goes_on_after_a_leap_of_the_clock(double leapSeconds)
    {
        using var host = new Host(Host.Histograms, new() { InTimeOrder = true });
        host.Play();
        List<Map> maps = await Host.Start(() =>
        {
            host.Engine.PushHistogram(Host.Histograms.Histograms[0], leapSeconds);
            host.Engine.PushGuide(Host.Histograms.Guides[0], leapSeconds);
            return host.Finish();
        });

        Assert.Equal((Host.Guides + 1, 1), (maps.Count, maps[^1].Info.PhotonFrames));
        Assert.All(maps, map => Assert.All(map.DepthMetres, depth => Assert.True(float.IsFinite(depth))));
        Assert.True(host.Engine.Counters.Guides.Missing > 0 && host.Engine.Counters.Photons.Missing > 0);
    }

    [Fact]
    public void A_malformed_call_is_refused_and_changes_nothing()
    {
        MemoryCapture capture = Host.Histograms;
        using var host = new Host(capture);
        host.Play(0, 10);
        DepthEngine engine = host.Engine;
        EngineCounters before = engine.Counters;
        float[] grey = capture.Guides[10], counts = capture.Histograms[0], map = new float[grey.Length];
        double time = capture.GuideTimes[10];
        Action[] calls =
        [
            () => engine.PushGuide(grey.AsSpan(1), time),
            () => engine.PushGuide(grey, double.NaN),
            () => engine.PushGuide(grey, double.PositiveInfinity),
            () => engine.PushGuide([.. grey[1..], float.NaN], time),
            () => engine.PushGuide([float.NegativeInfinity, .. grey[1..]], time),
            () => engine.PushHistogram([.. counts, 0], time),
            () => engine.PushHistogram(counts, double.NaN),
            () => engine.PushHistogram([.. counts[1..], float.NaN], time),
            () => engine.PushHistogram([.. counts[1..], float.PositiveInfinity], time),
            () => engine.PushHistogram([-1f, .. counts[1..]], time),
            () => engine.PushBinaryFrames(Host.Binary.BinaryFrames[0], [time]),
            () => engine.Receive(map, new float[map.Length - 1], out _),
            () => engine.Receive(map, map, out _),
        ];

        Assert.All(calls, call => Assert.Throws<InvalidInputException>(call));
        Assert.Equal(before, engine.Counters);
        host.Play(10);
        Host.AssertSameDepth(Host.Expected(capture), host.Finish());
    }

    [Fact]
    public void A_malformed_block_is_refused_whole()
    {
        using var host = new Host(Host.Binary);
        ushort[] frames = [.. Host.Binary.BinaryFrames[0], .. Host.Binary.BinaryFrames[1]];
        Assert.Throws<InvalidInputException>(() => host.Engine.PushBinaryFrames(frames, [0, double.NaN]));
        Assert.Throws<InvalidInputException>(() => host.Engine.PushBinaryFrames(frames, [0]));
        Assert.Throws<InvalidInputException>(() => host.Engine.PushHistogram(Host.Histograms.Histograms[0], 0));
        Assert.Equal(default, host.Engine.Counters);
    }

    private static MemoryCapture Without(Func<int, bool> guideIsLost, Func<int, bool> frameIsLost) => Host.Histograms with
    {
        Guides = [.. Host.Histograms.Guides.Where((_, guide) => !guideIsLost(guide))],
        GuideTimes = [.. Host.Histograms.GuideTimes.Where((_, guide) => !guideIsLost(guide))],
        Histograms = [.. Host.Histograms.Histograms.Where((_, frame) => !frameIsLost(frame))],
        PhotonTimes = [.. Host.Histograms.PhotonTimes.Where((_, frame) => !frameIsLost(frame))],
    };
}
