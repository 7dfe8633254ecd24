using SpadFast.Engine.Hosting;
using SpadFast.Engine.Sources;

namespace SpadFast.Engine.Tests.Streaming;

/// <summary>The depth depends on the frames alone, not on how a host delivers them.</summary>
public class DeliveryTests
{
    private static readonly EngineOptions Patient = new() { StallTimeout = Timeout.InfiniteTimeSpan };

    public static TheoryData<PhotonFormat, int, int> FormatsQueuesAndRates => new()
    {
        { PhotonFormat.Binary, 2, 1 }, { PhotonFormat.Binary, 4, 3 }, { PhotonFormat.Histogram, 2, 2 }, { PhotonFormat.Histogram, 64, 1 },
    };

    /// <summary>Frames that are moved one by one, in slices of raw frames, and in slices folded into histograms.</summary>
    public static TheoryData<double> FrameRates => [0.7, 8, 37.3, 1700];

    [Theory]
    [MemberData(nameof(FormatsQueuesAndRates))]
    public async Task Two_pushing_threads_give_the_depth_of_a_batch_run(PhotonFormat format, int queueGuides, int rate)
    {
        MemoryCapture capture = Host.Capture(format);
        using var host = new Host(capture, Patient with { QueueGuides = queueGuides, Rate = rate });
        Task<ReceiveStatus> receiver = Host.Start(() => host.Drain(Timeout.InfiniteTimeSpan));
        PushStatus[][] statuses = await Task.WhenAll(Host.Start(() => host.PushAllGuides()), Host.Start(() => host.PushAllFrames()));
        host.Engine.Flush();

        Assert.Equal(ReceiveStatus.Ended, await receiver);
        Assert.All(statuses.SelectMany(stream => stream), status => Assert.Equal(PushStatus.Accepted, status));
        Host.AssertSame(
            BatchRun.Collect(capture, new() { Rate = rate, Backend = Backend.Cpu }).Depth, host.Maps.Select(map => map.DepthMetres));
        EngineCounters expected = new()
        {
            Photons = new() { Accepted = capture.PhotonFrameCount },
            Guides = new() { Accepted = Host.Guides },
            Maps = ((Host.Guides - 1) * rate) + 1,
        };
        Assert.Equal(expected, host.Engine.Counters);
    }

    [Theory]
    [MemberData(nameof(FrameRates))]
    public void Any_interleaving_and_any_block_size_give_the_same_depth(double framesPerGuide)
    {
        MemoryCapture capture = Host.Simulate(PhotonFormat.Binary, framesPerGuide);
        List<Map> expected = Host.Expected(capture);
        Assert.All(Enumerable.Range(0, 4), seed =>
        {
            var random = new Random(seed);
            using var host = new Host(capture, new() { QueueGuides = Host.Guides, Threads = random.Next(1, 4) });
            for (int guide = 0, frame = 0; guide < Host.Guides || frame < capture.PhotonFrameCount;)
            {
                int count = Math.Min(random.Next(2 + (int)(3 * framesPerGuide)), capture.PhotonTimes.Length - frame);
                ushort[] block = [.. capture.BinaryFrames.Skip(frame).Take(count).SelectMany(bins => bins)];
                Assert.Equal(PushStatus.Accepted, host.Engine.PushBinaryFrames(block, capture.PhotonTimes.AsSpan(frame, count)));
                frame += count;
                for (int end = Math.Min(Host.Guides, guide + random.Next(4)); guide < end; guide++)
                {
                    Assert.Equal(PushStatus.Accepted, host.PushGuide(guide));
                }

                host.Receive();
            }

            Host.AssertSameDepth(expected, host.Finish());
        });
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    [InlineData(null)]
    public void A_map_comes_the_stated_number_of_guides_later(int? iterations)
    {
        using var host = new Host(Host.Binary, new() { Iterations = iterations, InTimeOrder = true });
        for (int guide = 0; guide < Host.Guides; guide++)
        {
            host.Play(guide, guide + 1);
            Assert.Equal(Math.Max(0, guide + 1 - host.Engine.DelayGuides), host.Maps.Count);
        }

        Assert.Equal(
            Host.Binary.GuideTimes.Select((time, guide) => ((long)guide, time)),
            host.Finish().Select(map => (map.Info.Index, map.Info.TimeSeconds)));
    }

    [Fact]
    public void Pushes_copy_and_the_element_type_does_not_matter()
    {
        MemoryCapture capture = Host.Histograms;
        using var host = new Host(capture, new() { QueueGuides = Host.Guides });
        foreach ((float[] counts, double time) in capture.Histograms.Zip(capture.PhotonTimes))
        {
            ushort[] words = [.. counts.Select(count => (ushort)count)];
            host.Engine.PushHistogram(words, time);
            Array.Fill(words, (ushort)999);
        }

        foreach ((int guide, float[] grey) in capture.Guides.Index())
        {
            byte[] bytes = [.. grey.Select(level => (byte)level)];
            ushort[] words = [.. bytes];
            _ = guide % 2 == 0
                ? host.Engine.PushGuide(bytes, capture.GuideTimes[guide])
                : host.Engine.PushGuide(words, capture.GuideTimes[guide]);
            Array.Clear(bytes);
            Array.Clear(words);
        }

        Host.AssertSameDepth(Host.Expected(capture), host.Finish());
    }

    [Theory]
    [InlineData(25, 0)]
    [InlineData(1, -3.7)]
    [InlineData(1, 1.8e9)]
    public void The_clock_may_have_any_unit_and_origin(double scale, double origin)
    {
        MemoryCapture capture = Host.Histograms, moved = capture with
        {
            Sensor = capture.Sensor with { GuidePeriodSeconds = scale * capture.Sensor.GuidePeriodSeconds },
            GuideTimes = [.. capture.GuideTimes.Select(time => origin + (scale * time))],
            PhotonTimes = [.. capture.PhotonTimes.Select(time => origin + (scale * time))],
        };

        // Seconds since 1970 resolve 0.2 microseconds, which may tip a pixel at an edge to the other surface.
        static IEnumerable<float> Depths(MemoryCapture source) => Host.Expected(source).SelectMany(map => map.DepthMetres);
        float[] differences = [.. Depths(capture).Zip(Depths(moved), (a, b) => Math.Abs(a - b))];
        Assert.InRange(differences.Count(metres => metres <= 1e-3), 0.98 * Host.Guides * capture.Guides[0].Length, double.MaxValue);
    }

    [Theory]
    [InlineData(PhotonFormat.Binary, 8, 1)]
    [InlineData(PhotonFormat.Binary, 37.3, 3)]
    [InlineData(PhotonFormat.Binary, 1700, 1)]
    [InlineData(PhotonFormat.Histogram, 0.7, 2)]
    [InlineData(PhotonFormat.Histogram, 1, 1)]
    [InlineData(PhotonFormat.Histogram, 13, 1)]
    public void Parts_equal_the_whole(PhotonFormat format, double framesPerGuide, int rate)
    {
        // A free-running camera whose guides fall inside the slices, and which loses three in a row.
        MemoryCapture regular = Host.Simulate(format, framesPerGuide), capture = regular with
        {
            Guides = [.. regular.Guides.Where((_, guide) => guide is < 6 or > 8)],
            GuideTimes =
            [
                .. regular.GuideTimes.Select((time, guide) => time + (0.3 * regular.GuideTimes[1] * Math.Sin(guide)))
                    .Where((_, guide) => guide is < 6 or > 8),
            ],
        };
        var options = new EngineOptions { Rate = rate, Backend = Backend.Cpu, Threads = 1 };
        (float[][] depth, float[][] confidence) = BatchRun.Collect(capture, options);
        int[] cuts = [0, 1, 9, 10, 11, capture.GuideCount - 1, capture.GuideCount];
        var parts = cuts.Zip(cuts.Skip(1), (start, end) => BatchRun.Collect(capture, options, (start, end))).ToList();
        Host.AssertSame(depth, parts.SelectMany(part => part.Depth));
        Host.AssertSame(confidence, parts.SelectMany(part => part.Confidence));
    }

    [Fact]
    public async Task Several_engines_run_side_by_side()
    {
        (MemoryCapture Capture, EngineOptions Options)[] runs =
        [
            (Host.Binary, new() { Threads = 2 }), (Host.Binary, new() { Alignment = Alignment.Xy }),
            (Host.Histograms, new() { Threads = 3 }), (Host.Histograms, new() { Method = ReconstructionMethod.Naive }),
        ];
        List<Map>[] together = await Task.WhenAll(runs.Select(run => Host.Start(() => Host.Expected(run.Capture, run.Options))));
        Assert.All(
            runs.Zip(together),
            pair => Host.AssertSameDepth(Host.Expected(pair.First.Capture, pair.First.Options with { Threads = 1 }), pair.Second));
    }

    [Fact]
    public async Task Two_receiving_threads_share_the_maps()
    {
        using var host = new Host(Host.Binary, Patient);
        Task<ReceiveStatus>[] receivers = [.. Enumerable.Range(0, 2).Select(_ => Host.Start(() => host.Drain(Timeout.InfiniteTimeSpan)))];
        await Task.WhenAll(Host.Start(() => host.PushAllGuides()), Host.Start(() => host.PushAllFrames()));
        host.Engine.Flush();

        Assert.Equal([ReceiveStatus.Ended, ReceiveStatus.Ended], await Task.WhenAll(receivers));
        Host.AssertSameDepth(Host.Expected(Host.Binary), host.Maps.OrderBy(map => map.Info.Index));
    }

    [Theory]
    [MemberData(nameof(FormatsQueuesAndRates))]
    public void Nothing_is_allocated_after_warm_up(PhotonFormat format, int queueGuides, int rate)
    {
        // One thread, so that this thread's count is the engine's. The soak benchmark counts a whole process.
        using var host = new Host(Host.Capture(format), new() { Threads = 1, QueueGuides = queueGuides, Rate = rate });
        using var cancellation = new CancellationTokenSource();
        float[] depthMetres = new float[Host.Binary.Guides[0].Length], confidence = new float[depthMetres.Length];
        Stream();
        long before = GC.GetAllocatedBytesForCurrentThread();
        long maps = Stream();
        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
        Assert.Equal(((Host.Guides - 1) * rate) + 1, maps);

        long Stream()
        {
            host.Engine.Reset();
            for (int guide = 0; guide < Host.Guides; guide++)
            {
                host.PushPeriod(guide, cancellation.Token);
                host.PushGuide(guide, cancellation.Token);
                if (guide == Host.Guides - 1)
                {
                    host.Engine.Flush();
                }

                TimeSpan moment = TimeSpan.FromMilliseconds(1);
                while (host.Engine.Receive(depthMetres, confidence, out _, moment, cancellation.Token) == ReceiveStatus.Map)
                {
                }
            }

            return host.Engine.Counters.Maps;
        }
    }
}
