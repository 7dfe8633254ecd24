namespace SpadFast.Engine.Tests.Streaming;

/// <summary>Flush, reset, cancellation and disposal.</summary>
public class LifeCycleTests
{
    private static readonly EngineOptions Patient = new() { StallTimeout = Timeout.InfiniteTimeSpan, QueueGuides = 2 };

    public enum Interruption
    {
        Flush,
        Reset,
        Cancel,
        Dispose,
    }

    [Fact]
    public void A_flush_after_any_guide_gives_a_map_for_each_and_a_reset_forgets_them()
    {
        using var host = new Host(Host.Binary);
        for (int guides = 0; guides <= host.Engine.DelayGuides + 2; guides++)
        {
            host.Engine.Reset();
            host.Maps.Clear();
            host.Play(0, guides);
            Assert.Equal(guides, host.Finish().Count);
            Assert.Equal(guides, host.Finish().Count);
            Assert.Throws<InvalidOperationException>(() => host.PushGuide(Host.Guides - 1));
            Assert.Throws<InvalidOperationException>(() => host.PushFrame(Host.Binary.PhotonTimes.Length - 1));
        }

        host.AssertStartsAfresh();
    }

    [Fact]
    public void A_stream_of_photons_alone_ends_with_no_map()
    {
        using var host = new Host(Host.Binary);
        host.PushFrame(0);
        Assert.Empty(host.Finish());
        Assert.Equal(new StreamCounters { Accepted = 1, Unused = 1 }, host.Engine.Counters.Photons);
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(12, 1)]
    [InlineData(12, 3)]
    public void A_reset_in_mid_stream_leaves_nothing_behind(int guides, int rate)
    {
        using var host = new Host(Host.Histograms, new() { Rate = rate });
        host.Play(0, guides);
        host.PushFrame(guides * Host.FramesPerGuide);
        host.PushGuide(guides);
        host.Receive();
        host.AssertStartsAfresh();
    }

    [Fact]
    public void A_receive_that_times_out_leaves_the_buffers_alone()
    {
        using var host = new Host(Host.Binary);
        float[] depthMetres = [.. Host.Binary.Guides[0]], confidence = [.. depthMetres];
        host.PushGuide(0);
        Assert.Equal(ReceiveStatus.NeedsInput, host.Engine.Receive(depthMetres, confidence, out _, TimeSpan.FromMilliseconds(5)));
        Assert.Equal([Host.Binary.Guides[0], Host.Binary.Guides[0]], [depthMetres, confidence]);
    }

    [Theory]
    [InlineData(Interruption.Flush, typeof(InvalidOperationException), null)]
    [InlineData(Interruption.Cancel, typeof(OperationCanceledException), typeof(OperationCanceledException))]
    [InlineData(Interruption.Dispose, typeof(ObjectDisposedException), typeof(ObjectDisposedException))]
    public async Task Waiting_calls_are_woken(Interruption interruption, Type pushThrows, Type? receiveThrows)
    {
        using var cancellation = new CancellationTokenSource();
        using Host full = new(Host.Binary, Patient), empty = new(Host.Binary, Patient);
        Task[] pushes =
        [
            Host.StartBlocked(() => full.PushAllGuides(cancellation.Token)),
            Host.StartBlocked(() => full.PushAllFrames(cancellation.Token)),
        ];
        Task receive = Host.StartBlocked(() => empty.Receive(TimeSpan.MaxValue, cancellation.Token));
        Interrupt(full, interruption, cancellation);
        Interrupt(empty, interruption, cancellation);

        foreach (Task push in pushes)
        {
            await Assert.ThrowsAsync(pushThrows, () => push);
        }

        Assert.Equal(receiveThrows, (await Record.ExceptionAsync(() => receive))?.GetType());
    }

    [Fact]
    public async Task A_reset_drops_the_frame_that_waits_for_room()
    {
        using var host = new Host(Host.Binary, Patient);
        Task<PushStatus> push = Host.StartBlocked(
            () => Enumerable.Range(0, Host.Guides).Select(guide => host.PushGuide(guide)).First(status => status != PushStatus.Accepted));
        host.Engine.Reset();
        Assert.Equal(PushStatus.Dropped, await push);
        host.AssertStartsAfresh();
    }

    [Fact]
    public void A_cancelled_receive_loses_no_map()
    {
        using var host = new Host(Host.Histograms, new() { QueueGuides = Host.Guides });
        host.PushAllGuides();
        host.PushAllFrames();
        host.Engine.Flush();
        Assert.Throws<OperationCanceledException>(() => host.Receive(default, new CancellationToken(canceled: true)));

        var random = new Random(1);
        for (int attempt = 0; attempt < 2 * Host.Guides; attempt++)
        {
            using var cancellation = new CancellationTokenSource();
            int spins = random.Next(20_000);
            var canceller = new Thread(() =>
            {
                Thread.SpinWait(spins);
                cancellation.Cancel();
            });
            canceller.Start();
            Assert.True(Record.Exception(() => host.Receive(default, cancellation.Token)) is null or OperationCanceledException);
            canceller.Join();
        }

        Host.AssertSameDepth(Host.Expected(Host.Histograms), host.Finish());
    }

    [Fact]
    public void A_disposed_engine_refuses_every_call_but_another_disposal()
    {
        var host = new Host(Host.Binary);
        host.Play(0, 8);
        host.Dispose();
        host.Dispose();
        Action[] calls = [() => host.PushGuide(9), () => host.PushFrame(80), () => host.Receive(), host.Engine.Flush, host.Engine.Reset];
        Assert.All(calls, call => Assert.Throws<ObjectDisposedException>(call));
        Assert.Equal(8, host.Engine.Counters.Guides.Accepted);
    }

    [Theory]
    [InlineData(Interruption.Flush, typeof(InvalidOperationException))]
    [InlineData(Interruption.Reset, typeof(OperationCanceledException))]
    [InlineData(Interruption.Cancel, typeof(OperationCanceledException))]
    [InlineData(Interruption.Dispose, typeof(ObjectDisposedException))]
    public async Task Three_busy_threads_can_be_interrupted_at_any_moment(Interruption interruption, Type allowed)
    {
        List<Map> expected = Host.Expected(Host.Histograms);
        var random = new Random(1);
        for (int round = 0; round < 10; round++)
        {
            using var host = new Host(Host.Histograms, Patient with { Threads = 2 });
            using var cancellation = new CancellationTokenSource();
            CancellationToken token = cancellation.Token;
            Task[] threads =
            [
                Host.Start(() => host.PushAllGuides(token)), Host.Start(() => host.PushAllFrames(token)),
                Host.Start(() => host.Drain(Timeout.InfiniteTimeSpan, token)),
            ];
            int guides = random.Next(Host.Guides);
            Assert.True(SpinWait.SpinUntil(() => host.Engine.Counters.Guides.Accepted >= guides, Host.Patience));
            Thread.SpinWait(random.Next(20_000));
            int mapsBefore = host.Maps.Count;
            Interrupt(host, interruption, cancellation);
            if (interruption == Interruption.Reset)
            {
                // The threads go on into the new stream, which nobody flushes.
                await cancellation.CancelAsync();
            }

            foreach (Task thread in threads)
            {
                Assert.Equal(allowed, (await Record.ExceptionAsync(() => thread))?.GetType() ?? allowed);
            }

            int unaffected = interruption is Interruption.Cancel or Interruption.Dispose ? host.Maps.Count : mapsBefore;
            Host.AssertSameDepth(expected.Take(unaffected), host.Maps.Take(unaffected));
            if (interruption == Interruption.Flush)
            {
                Assert.Equal(host.Engine.Counters.Guides.Accepted, host.Maps.Count);
            }

            if (interruption != Interruption.Dispose)
            {
                host.AssertStartsAfresh();
            }
        }
    }

    private static void Interrupt(Host host, Interruption interruption, CancellationTokenSource cancellation)
    {
        Action action = interruption switch
        {
            Interruption.Flush => host.Engine.Flush,
            Interruption.Reset => host.Engine.Reset,
            Interruption.Cancel => cancellation.Cancel,
            _ => host.Dispose,
        };
        action();
    }
}
