namespace SpadFast.Engine.Tests.Streaming;

/// <summary>A host that outruns the engine, and a device that stops.</summary>
public class OverflowTests
{
    [Fact]
    public async Task Blocked_pushes_wait_for_a_slow_receiver_past_the_stall_timeout()
    {
        using var host = new Host(Host.Binary, new() { QueueGuides = 2, StallTimeout = TimeSpan.FromMilliseconds(1), InTimeOrder = true });
        Assert.Equal(ReceiveStatus.NeedsInput, host.Receive());
        Task<bool> pusher = Host.StartBlocked(() =>
        {
            bool accepted = Enumerable.Range(0, Host.Guides).All(guide => host.PushPeriod(guide));
            host.Engine.Flush();
            return accepted;
        });

        Assert.InRange(host.Engine.Counters.Guides.Accepted, 2, 4 + host.Engine.DelayGuides);
        Assert.Equal(ReceiveStatus.Ended, host.Drain(Host.Patience));
        Assert.True(await pusher);
        Host.AssertSameDepth(Host.Expected(Host.Binary), host.Maps);
    }

    [Fact]
    public async Task A_host_that_never_receives_is_told_so()
    {
        using var host = new Host(Host.Binary, new() { StallTimeout = TimeSpan.FromMilliseconds(1) });
        InvalidOperationException error = await Assert.ThrowsAsync<InvalidOperationException>(() => Host.Start(() => host.PushAllGuides()));
        Assert.Contains("Call Receive", error.Message);
    }

    [Theory]
    [InlineData(PhotonFormat.Binary)]
    [InlineData(PhotonFormat.Histogram)]
    public async Task Dropping_never_waits_and_counts_each_frame_once(PhotonFormat format)
    {
        using var host = new Host(Host.Capture(format), new()
        {
            Overflow = OverflowPolicy.Drop,
            QueueGuides = 2,
            StallTimeout = Timeout.InfiniteTimeSpan,
        });
        PushStatus[] guides = await Host.Start(() => host.PushAllGuides()), frames = await Host.Start(() => host.PushAllFrames());

        EngineCounters counters = host.Engine.Counters;
        Assert.All([(guides, counters.Guides), (frames, counters.Photons)], stream =>
        {
            int accepted = stream.Item1.TakeWhile(status => status == PushStatus.Accepted).Count();
            Assert.InRange(accepted, stream.Item1.Length / 10, stream.Item1.Length * 3 / 4);
            Assert.Equal(new StreamCounters { Accepted = accepted, Dropped = stream.Item1.Length - accepted }, stream.Item2);
        });
        Assert.Equal(counters.Guides.Accepted, host.Finish().Count);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void After_a_pause_of_the_receiver_the_depth_recovers_in_full(bool inTimeOrder)
    {
        var options = new EngineOptions { Overflow = OverflowPolicy.Drop, QueueGuides = 2, Iterations = 1, InTimeOrder = inTimeOrder };
        using var host = new Host(Host.Histograms, options);
        const int Resumed = 12;
        for (int guide = 0; guide < Resumed; guide++)
        {
            host.PushPeriod(guide);
        }

        host.Drain();
        host.Play(Resumed);

        Host.AssertSameDepth(Host.Expected(Host.Histograms, options).TakeLast(4), host.Finish().TakeLast(4));
        Assert.True(
            host.Engine.Counters is { Guides: { Dropped: > 0, Missing: 0 }, Photons: { Dropped: > 0, Missing: 0 } },
            $"{host.Engine.Counters}");
    }

    [Theory]
    [InlineData(OverflowPolicy.Block)]
    [InlineData(OverflowPolicy.Drop)]
    public async Task When_the_array_stops_the_maps_go_on(OverflowPolicy overflow)
    {
        using var host = new Host(Host.Binary, new() { Overflow = overflow, StallTimeout = TimeSpan.FromMilliseconds(5) });
        await Host.Start(() =>
        {
            for (int guide = 0; guide < Host.Guides; guide++)
            {
                host.PushGuide(guide);
                host.Drain();
                Thread.Sleep(10);
            }

            return true;
        });

        Assert.InRange(host.Engine.Counters.Guides.Dropped, 1, 3);
        Assert.NotEmpty(host.Maps);
        Assert.All(host.Maps, map => Assert.Equal(0, map.Confidence.Max()));
        Assert.Equal(PushStatus.Late, host.PushFrame(0));
        Assert.Equal(PushStatus.Accepted, host.PushFrame(Host.Binary.PhotonTimes.Length - 1));
    }

    [Fact]
    public async Task When_the_camera_stops_the_array_is_not_held_up()
    {
        using var host = new Host(Host.Binary, new() { StallTimeout = TimeSpan.FromMilliseconds(5) });
        Task<ReceiveStatus> receiver = Host.Start(() => host.Drain(Timeout.InfiniteTimeSpan));
        host.PushGuide(0);
        Assert.All(await Host.Start(() => host.PushAllFrames()), status => Assert.Equal(PushStatus.Accepted, status));
        Assert.Equal(PushStatus.Accepted, host.PushGuide(Host.Guides - 1));
        host.Engine.Flush();

        Assert.Equal(ReceiveStatus.Ended, await receiver);
        Assert.Equal(2, host.Maps.Count);
        Assert.All(host.Maps, map => Assert.True(map.Info.PhotonFrames >= Host.FramesPerGuide));
    }
}
