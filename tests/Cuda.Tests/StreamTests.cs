using SpadFast.Engine;
using SpadFast.Engine.Cuda;
using SpadFast.Engine.Hosting.Checks;
using SpadFast.Engine.Operations;

namespace SpadFast.Cuda.Tests;

/// <summary>The order of work and waits on the one stream.</summary>
public unsafe class StreamTests
{
    private static readonly SensorDescription Sensor = BackendTrial.TinyScene.Sensor;

    /// <summary>
    /// The double runs no more than a wait demands, so these were queued before the last wait, behind what it waited for.
    /// </summary>
    private static long PendingLaunches => TestDevice.Get("launches") - TestDevice.Get("launchesDone");

    [SkippableFact]
    public void A_live_host_gets_each_map_at_once_with_nothing_else_queued()
    {
        using var engine = new DepthEngine(Sensor, null, new CudaBackend(TestDevice.Open(), null));
        using IDisposable skipping = TestDevice.With("skipKernels", 1);
        var host = new SteadyHost(engine);
        long pending = PendingLaunches;
        for (int guide = 0; guide < engine.DelayGuides + 3; guide++)
        {
            Assert.Equal(guide >= engine.DelayGuides, host.Step());
            Assert.True(guide < engine.DelayGuides || PendingLaunches == pending);
        }
    }

    [SkippableFact]
    public void With_input_waiting_the_next_map_is_queued_before_the_one_wait_for_this_one()
    {
        using var engine = new DepthEngine(Sensor, null, new CudaBackend(TestDevice.Open(), null));
        using IDisposable skipping = TestDevice.With("skipKernels", 1);
        var host = new SteadyHost(engine);
        long pending = PendingLaunches;
        while (!host.Step())
        {
        }

        host.Push();
        for (int map = 0; map < 3; map++)
        {
            long waits = TestDevice.Get("waits");
            Assert.True(host.Step());
            Assert.Equal(waits + 1, TestDevice.Get("waits"));
            Assert.InRange(PendingLaunches - pending, 10, 70);
        }

        // The last map was already on the stream, but for the launches that write it out.
        long launches = TestDevice.Get("launches");
        Assert.True(host.Receive());
        Assert.InRange(TestDevice.Get("launches") - launches, 1, 3);
        Assert.Equal(pending, PendingLaunches);
    }

    [SkippableFact]
    public void A_signal_delivers_what_came_before_it_and_later_copies_keep_their_data()
    {
        TestDevice.RequireDouble();
        using IBackend backend = new CudaBackend(TestDevice.Open(), null);
        int* device = backend.Allocate<int>(1), received = stackalloc int[2];
        backend.Upload(device, [0]);
        long allocations = 0;
        for (int round = 0; round < 5; round++)
        {
            (received[0], received[1], allocations) = (-1, -1, TestDevice.Get("allocations"));
            backend.Download(received, device, sizeof(int));
            backend.Signal();
            backend.Upload(device, [round + 1]);
            backend.Download(received + 1, device, sizeof(int));
            backend.WaitForSignal();
            Assert.Equal((round, round == 0 ? -1 : round), (received[0], received[1]));
        }

        Assert.Equal(allocations, TestDevice.Get("allocations"));
        backend.Wait();
        Assert.Equal(5, received[1]);
    }
}
