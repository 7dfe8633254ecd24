using SpadFast.Engine.Sources;

namespace SpadFast.Engine.Tests.Streaming;

/// <summary>An array whose clock is off, and a description that says by how much.</summary>
public class LagTests
{
    [Theory]
    [InlineData(1.4, false)]
    [InlineData(-1.4, false)]
    [InlineData(3, true)]
    [InlineData(-3, true)]
    [InlineData(0.3, true)]
    [InlineData(-0.3, true)]
    public void A_known_lag_gives_the_maps_of_a_right_clock_with_the_shortest_queues(double lagPeriods, bool inTimeOrder)
    {
        MemoryCapture right = Host.Binary;
        var options = new EngineOptions { QueueGuides = 2, Overflow = OverflowPolicy.Drop, InTimeOrder = inTimeOrder };
        List<Map> expected = Host.Expected(right, options), actual = Host.Expected(Lagging(right, lagPeriods), options);

        Assert.Equal(expected.Select(map => map.Info.PhotonFrames), actual.Select(map => map.Info.PhotonFrames));

        // A time that has had the lag taken off and put back is rounded twice.
        float[] errorsMetres = [.. expected.Zip(actual).SelectMany(maps => maps.First.DepthMetres.Zip(maps.Second.DepthMetres, Error))];
        Assert.InRange(errorsMetres.Average(), 0, 1e-5);

        static float Error(float first, float second) => first.Equals(second) ? 0 : Math.Abs(first - second);
    }

    [Theory]
    [InlineData(2.5)]
    [InlineData(-2.5)]
    public void In_time_order_a_silent_array_with_a_lag_holds_no_guide_up(double lagPeriods)
    {
        var options = new EngineOptions { QueueGuides = 2, Overflow = OverflowPolicy.Drop, InTimeOrder = true };
        using var host = new Host(Lagging(Host.Binary, lagPeriods), options);
        for (int guide = 0; guide < Host.Guides; guide++)
        {
            Assert.Equal(PushStatus.Accepted, host.PushGuide(guide));
            host.Drain();
        }

        Assert.Equal(Host.Guides - host.Engine.DelayGuides - (lagPeriods < 0 ? 3 : 0), host.Maps.Count);
    }

    private static MemoryCapture Lagging(MemoryCapture capture, double lagPeriods) => capture with
    {
        Sensor = capture.Sensor with { PhotonLagPeriods = lagPeriods },
        PhotonTimes = [.. capture.PhotonTimes.Select(seconds => seconds - (lagPeriods * capture.Sensor.GuidePeriodSeconds))],
    };
}
