using SpadFast.Engine.Sizes;
using SpadFast.Engine.Sources;
using SpadFast.Engine.Streaming;

namespace SpadFast.Engine.Tests.Streaming;

/// <summary>Sixteen threads at one queue, and what may happen while a frame is being copied.</summary>
public class QueueStressTests
{
    private const int Pushers = 7, Frames = 3000, Guides = Frames / 30;

    private static readonly MemoryCapture Capture = Host.Simulate(PhotonFormat.Binary, 30);

    [Theory]
    [InlineData(OverflowPolicy.Block)]
    [InlineData(OverflowPolicy.Drop)]
    public async Task Every_push_is_counted_once_and_every_accepted_frame_arrives_in_order(OverflowPolicy overflow)
    {
        using InputQueue queue = Queue(overflow);
        int nextFrame = -1, nextGuide = -1;
        Task<(long Frames, long Guides)> taker = Host.Start(() => TakeAll(queue));
        Task<PushStatus[]>[] photons = Many(() => PushInTurn(ref nextFrame, Frames, frame => PushFrame(queue, frame)));
        Task<PushStatus[]>[] guides = Many(() => PushInTurn(ref nextGuide, Guides + 1, guide => PushGuide(queue, guide)));
        PushStatus[][] frameStatuses = await Task.WhenAll(photons), guideStatuses = await Task.WhenAll(guides);
        queue.Flush();

        (long takenFrames, long takenGuides) = await taker;
        EngineCounters counters = queue.Counters;
        AssertCounted([.. frameStatuses.SelectMany(statuses => statuses)], counters.Photons);
        AssertCounted([.. guideStatuses.SelectMany(statuses => statuses)], counters.Guides);
        Assert.Equal((counters.Photons.Accepted - counters.Photons.Unused, counters.Guides.Accepted), (takenFrames, takenGuides));
    }

    [Fact]
    public async Task Resets_and_flushes_amid_pushes_lose_no_room()
    {
        using InputQueue queue = Queue(OverflowPolicy.Drop);
        int room = Room(queue), next = 0;
        using var stop = new CancellationTokenSource();
        bool PushUntilStopped(Action<int> push)
        {
            while (!stop.IsCancellationRequested)
            {
                Exception error = Record.Exception(() => push(Interlocked.Increment(ref next)));
                Assert.True(error is null || error.Message.Contains("has been flushed"), $"{error}");
                Thread.Yield();
            }

            return true;
        }

        Task<bool>[] pushers =
        [
            .. Many(() => PushUntilStopped(turn => PushFrame(queue, turn))),
            .. Many(() => PushUntilStopped(turn => PushGuide(queue, turn / 30))),
        ];
        for (int round = 0; round < 200; round++)
        {
            for (int until = Volatile.Read(ref next) + 20; Volatile.Read(ref next) < until && !pushers.Any(task => task.IsCompleted);)
            {
                Thread.Yield();
            }

            queue.Flush();
            queue.Reset();
        }

        await stop.CancelAsync();
        await Task.WhenAll(pushers);
        Assert.Equal(room, Room(queue));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_slice_that_is_closed_or_cleared_while_it_is_filled_is_left_alone_until_the_commit(bool clear)
    {
        using var slices = new SliceQueue(new Layout(Capture.Sensor, new EngineOptions()), 2, new StreamClock(1));
        List<PhotonSlice> taken = [];
        Assert.True(slices.HasRoom(Capture.PhotonTimes[0]));
        PhotonSlice slice = slices.Reserve(Capture.PhotonTimes[0]);
        (clear ? slices.Clear : (Action)slices.Close)();
        slices.TakeUntil(double.PositiveInfinity, taken);
        Assert.Empty(taken);
        Assert.Equal(clear, slices.IsClosedUntil(Capture.GuideTimes[1]));

        slice.Add<ushort>(Capture.BinaryFrames[0], Capture.PhotonTimes[0]);
        slices.Commit();
        slices.TakeUntil(double.PositiveInfinity, taken);
        Assert.Equal(clear ? [] : [slice], taken);
    }

    private static InputQueue Queue(OverflowPolicy overflow)
    {
        var options = new EngineOptions { Overflow = overflow, QueueGuides = 2, StallTimeout = TimeSpan.FromMilliseconds(50) };
        var queue = new InputQueue(new Layout(Capture.Sensor, options), options);
        queue.NoteReceiver(+1);
        return queue;
    }

    private static Task<T>[] Many<T>(Func<T> call) => [.. Enumerable.Range(0, Pushers).Select(_ => Host.Start(call))];

    private static PushStatus PushFrame(InputQueue queue, int frame) =>
        queue.PushPhotons<ushort>(Capture.BinaryFrames[0], [(frame + 0.5) / 30 * Capture.Sensor.GuidePeriodSeconds], default);

    private static PushStatus PushGuide(InputQueue queue, int guide) =>
        queue.PushGuide<float>(Capture.Guides[0], guide * Capture.Sensor.GuidePeriodSeconds, default);

    private static PushStatus[] PushInTurn(ref int last, int count, Func<int, PushStatus> push)
    {
        List<PushStatus> statuses = [];
        for (int turn; (turn = Interlocked.Increment(ref last)) < count;)
        {
            statuses.Add(push(turn));
        }

        return [.. statuses];
    }

    /// <summary>The frames and guides that an empty queue accepts.</summary>
    private static int Room(InputQueue queue)
    {
        queue.Reset();
        int guides = Enumerable.Range(1000, 10).Count(guide => PushGuide(queue, guide) == PushStatus.Accepted);
        queue.Reset();
        return guides + Enumerable.Range(0, Frames).TakeWhile(frame => PushFrame(queue, frame) == PushStatus.Accepted).Count();
    }

    private static (long Frames, long Guides) TakeAll(InputQueue queue)
    {
        var arrival = new Arrival(0);
        (long frames, long guides, double lastSeconds) = (0, 0, double.NegativeInfinity);
        while (queue.WaitForArrival(long.MaxValue, default) && queue.TryTake(arrival, 0) == ReceiveStatus.Map)
        {
            foreach (PhotonSlice slice in arrival.Slices)
            {
                Assert.True(slice.TimeSeconds > lastSeconds);
                (frames, lastSeconds) = (frames + slice.Frames, slice.TimeSeconds);
            }

            guides += arrival.Guide is null ? 0 : 1;
            queue.Release(arrival);
        }

        return (frames, guides);
    }

    private static void AssertCounted(PushStatus[] statuses, StreamCounters counters)
    {
        long Count(PushStatus status) => statuses.Count(other => other == status);
        Assert.Equal(
            (Count(PushStatus.Accepted), Count(PushStatus.Late), Count(PushStatus.Repeated), Count(PushStatus.Dropped)),
            (counters.Accepted, counters.Late, counters.Repeated, counters.Dropped));
        Assert.True(counters.Accepted > 0);
    }
}
