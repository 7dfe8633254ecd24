using SpadFast.Engine.Cpu;
using SpadFast.Engine.Operations;

namespace SpadFast.Engine.Tests.Cpu;

/// <summary>The worker pool and the tracks, under far more threads than most test machines have cores.</summary>
public unsafe class CrewTests
{
    private const int Threads = 16;

    private static readonly Track[] QueuedTracks = [Track.Motion, Track.Coarse, Track.Map];

    [Fact]
    public void Every_item_of_every_job_runs_once()
    {
        using var crew = new Crew(Threads);
        const int MostItems = 70;
        int* counts = stackalloc int[MostItems];
        for (int job = 0; job < 1000; job++)
        {
            new Span<int>(counts, MostItems).Clear();
            int items = job * 37 % MostItems;
            crew[Track.Caller].Pool.For(items, new Tally { Counts = counts, Broken = -1 }, &Count);
            Assert.Equal(Enumerable.Range(0, MostItems).Select(item => item < items ? 1 : 0), new Span<int>(counts, MostItems).ToArray());
        }
    }

    [Fact]
    public void All_threads_join_a_job_that_needs_them_and_one_that_throws_reaches_the_caller()
    {
        using var crew = new Crew(Threads);
        WorkerPool pool = crew[Track.Caller].Pool;
        int* counts = stackalloc int[Threads];
        for (int round = 0; round < 5; round++)
        {
            *counts = 0;
            var meeting = new Tally { Counts = counts, Broken = Environment.CurrentManagedThreadId };
            Assert.Equal("A worker broke.", Assert.Throws<InvalidDataException>(() => pool.For(Threads, meeting, &MeetAndThrow)).Message);

            new Span<int>(counts, Threads).Clear();
            pool.For(Threads, new Tally { Counts = counts, Broken = -1 }, &Count);
            Assert.All(new Span<int>(counts, Threads).ToArray(), count => Assert.Equal(1, count));
        }
    }

    [Fact]
    public void A_job_of_two_items_does_not_wake_the_whole_crew()
    {
        using var crew = new Crew(Threads);
        int* counts = stackalloc int[2];
        Assert.True(SpinWait.SpinUntil(() => crew.Sleepers == Threads - 1, Streaming.Host.Patience));
        crew[Track.Caller].Pool.For(2, new Tally { Counts = counts, Broken = -1 }, &Count);
        Assert.InRange(crew.Wakes, 1, 2);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(Threads)]
    public void Fences_hand_work_from_track_to_track_many_times_round_the_rings(int threads)
    {
        using var crew = new Crew(threads);
        const int Calls = 4000, Items = 5;
        int* counts = stackalloc int[Items];
        new Span<int>(counts, Items).Clear();
        var random = new Random(1);
        Fence last = default;
        for (int call = 0; call < Calls; call++)
        {
            CpuTrack track = crew[call % 500 == 499 ? Track.Caller : QueuedTracks[random.Next(QueuedTracks.Length)]];
            track.After(last);
            track.Run(new Tally { Counts = counts, Items = Items, Expected = call, Broken = -1 }, &CheckAndCount, 0, 0);
            last = track.End;
        }

        crew.Finish();
        Assert.All(new Span<int>(counts, Items).ToArray(), count => Assert.Equal(Calls, count));
    }

    [Theory]
    [InlineData(3)]
    [InlineData(100_000)]
    public void A_queued_upload_keeps_its_turn_and_frees_its_source(int length)
    {
        using IBackend backend = CpuBackend.Create(Threads);
        int* buffer = backend.Allocate<int>(length), copies = backend.Allocate<int>(50 * length);
        int[] source = new int[length];
        backend.Enter(Track.Map);
        for (int round = 0; round < 50; round++)
        {
            Array.Fill(source, round);
            backend.Upload<int>(buffer, source);
            backend.Copy(copies + (round * length), buffer, 4 * length);
        }

        backend.Wait();
        for (int round = 0; round < 50; round++)
        {
            Assert.False(new Span<int>(copies + (round * length), length).ContainsAnyExcept(round));
        }
    }

    [Fact]
    public void A_failure_on_a_track_stops_what_follows_and_is_thrown_by_the_wait()
    {
        using var crew = new Crew(Threads);
        int* counts = stackalloc int[8];
        new Span<int>(counts, 8).Clear();
        Assert.Throws<InvalidDataException>(() =>
        {
            crew[Track.Motion].Run(new Tally { Counts = counts, Items = 4, Broken = 2 }, &CheckAndCount, 0, 0);
            crew[Track.Map].After(crew[Track.Motion].End);
            crew[Track.Map].Run(new Tally { Counts = counts + 4, Items = 4, Broken = -1 }, &CheckAndCount, 0, 0);
            crew.WorkUntil(crew[Track.Map].End);
        });
        Assert.Throws<InvalidDataException>(crew.Finish);
        Assert.Equal([1, 1, 0, 1, 0, 0, 0, 0], new Span<int>(counts, 8).ToArray());
    }

    private static void Count(in Tally tally, int item, NativeBuffer scratch) =>
        Interlocked.Add(ref tally.Counts[item], item == tally.Broken ? throw new InvalidDataException("An item broke.") : 1);

    /// <summary>No item ends until each has a thread of its own. Then all throw, but for the one on the thread that is named.</summary>
    private static void MeetAndThrow(in Tally tally, int item, NativeBuffer scratch)
    {
        int* arrived = tally.Counts;
        Interlocked.Increment(ref *arrived);
        Assert.True(SpinWait.SpinUntil(() => Volatile.Read(ref *arrived) == Threads, Streaming.Host.Patience));
        if (Environment.CurrentManagedThreadId != tally.Broken)
        {
            throw new InvalidDataException("A worker broke.");
        }
    }

    private static void CheckAndCount(in Tally tally, WorkerPool pool)
    {
        Assert.False(new Span<int>(tally.Counts, tally.Items).ContainsAnyExcept(tally.Expected), "A call ran out of turn.");
        pool.For(tally.Items, tally, &Count);
    }

    private struct Tally : IOperation
    {
        public int* Counts;
        public int Items, Expected, Broken;

        public readonly Stage Stage => Stage.Prior;

        public readonly Cost Estimate(int stride) => default;
    }
}
