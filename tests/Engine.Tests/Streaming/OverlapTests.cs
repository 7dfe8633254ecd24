using SpadFast.Engine.Hosting;
using SpadFast.Engine.Sources;
using SpadFast.Engine.Steps;

namespace SpadFast.Engine.Tests.Streaming;

/// <summary>With several threads and input that is already waiting, stages and maps run at the same time.</summary>
public class OverlapTests
{
    internal static readonly EngineOptions Learned = new() { BuiltInPrior = BuiltInPrior.Learned, NetworkWeights = SeededWeights() };

    private static readonly Dictionary<string, EngineOptions> Loops = new()
    {
        ["learned"] = Learned,
        ["learned, between guides"] = Learned with { Rate = 3 },
        ["guided"] = new() { BuiltInPrior = BuiltInPrior.Guided },
        ["stopping rule"] = Learned with { Iterations = 6, ToleranceMetres = 0.03 },
        ["one pass"] = Learned with { Alignment = Alignment.Xy },
        ["naive"] = new() { Method = ReconstructionMethod.Naive, Rate = 2 },
    };

    public static TheoryData<string> LoopNames => [.. Loops.Keys];

    [Theory]
    [MemberData(nameof(LoopNames))]
    public void A_backlog_on_any_number_of_threads_gives_the_maps_of_one(string loop)
    {
        List<Map> expected = Host.Expected(Host.Binary, Loops[loop]);
        foreach (int threads in new[] { 2, 16 })
        {
            using var host = new Host(Host.Binary, Loops[loop] with { Threads = threads, QueueGuides = Host.Guides });
            host.PushAllFrames();
            host.PushAllGuides();
            Host.AssertSameDepth(expected, host.Finish());
            Assert.Equal(expected.Select(map => map.Info), host.Maps.Select(map => map.Info));
        }
    }

    [Fact]
    public void A_part_with_guides_that_give_no_map_equals_the_whole()
    {
        EngineOptions options = Learned with { Backend = Backend.Cpu, Threads = 5 };
        float[][] whole = BatchRun.Collect(Host.Histograms, options with { Threads = 1 }).Depth;
        Host.AssertSame(whole[6..15], BatchRun.Collect(Host.Histograms, options, (6, 15)).Depth);
    }

    [Fact]
    public void A_live_host_gets_each_map_as_soon_as_its_input_is_in()
    {
        using var host = new Host(Host.Binary, Learned with { Threads = 4, InTimeOrder = true });
        for (int guide = 0; guide < Host.Guides; guide++)
        {
            host.Play(guide, guide + 1);
            Assert.Equal(Math.Max(0, guide + 1 - Tuning.Iterations), host.Maps.Count);
        }
    }

    [Fact]
    public void A_reset_with_maps_under_way_leaves_nothing_behind()
    {
        using var host = new Host(Host.Binary, Learned with { Threads = 4, QueueGuides = Host.Guides });
        host.PushAllFrames();
        host.PushAllGuides();
        Assert.Equal(ReceiveStatus.Map, host.Receive());
        host.AssertStartsAfresh();
    }

    [Fact]
    public void The_receiving_thread_allocates_nothing_after_warm_up()
    {
        MemoryCapture capture = Host.Binary;
        using var host = new Host(capture, Learned with { Threads = 2, QueueGuides = Host.Guides, Rate = 2 });
        float[] depthMetres = new float[capture.Guides[0].Length], confidence = new float[depthMetres.Length];

        // The first thread to sleep on a lock allocates once, and that can fall in any round.
        Assert.Contains(0, Enumerable.Range(0, 5).Select(_ => AllocatedByOneStream()));

        long AllocatedByOneStream()
        {
            host.Engine.Reset();
            host.PushAllFrames();
            host.PushAllGuides();
            host.Engine.Flush();
            long before = GC.GetAllocatedBytesForCurrentThread();
            while (host.Engine.Receive(depthMetres, confidence, out _) == ReceiveStatus.Map)
            {
            }

            return GC.GetAllocatedBytesForCurrentThread() - before;
        }
    }

    private static float[] SeededWeights()
    {
        var random = new Random(5);
        return [.. Enumerable.Range(0, LearnedWeights.Count).Select(_ => 0.2f * (random.NextSingle() - 0.5f))];
    }
}
