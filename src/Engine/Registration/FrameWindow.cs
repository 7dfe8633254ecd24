using System.Runtime.CompilerServices;
using SpadFast.Engine.Sources;

namespace SpadFast.Engine.Registration;

/// <summary>Sums a capture's photon frames around one instant. Times are those that the capture states, without any lag.</summary>
internal sealed class FrameWindow(ICaptureSource source)
{
    private const int MostStillFrames = 20_000;

    private readonly SensorDescription sensor = source.Sensor;
    private readonly float[] sums = new float[source.Sensor.Rows * source.Sensor.Columns * source.Sensor.Bins];
    private readonly float[] exposure = new float[source.Sensor.Rows * source.Sensor.Columns];
    private float[]? scratch;

    /// <summary>How far from an instant its frames lie.</summary>
    public double ReachSeconds { get; } = Reach(source);

    /// <summary>One pixel's counts in the last sum, in the bins of a frame. They mean nothing if its exposure is 0.</summary>
    public ReadOnlySpan<float> Histogram(int pixel) => sums.AsSpan(pixel * sensor.Bins, sensor.Bins);

    /// <summary>[pixel]: the summed weights of the frames that read it.</summary>
    public ReadOnlySpan<float> Exposure => exposure;

    /// <summary>The frames near an instant. A frame's weight falls from 1 there to 0 at the reach.</summary>
    public IEnumerable<(long Frame, float Weight)> Frames(double timeSeconds)
    {
        for (long frame = FirstFrameAfter(timeSeconds - ReachSeconds); frame < source.PhotonFrameCount; frame++)
        {
            double apart = (source.PhotonTime(frame) - timeSeconds) / ReachSeconds;
            if (apart >= 1)
            {
                yield break;
            }

            yield return (frame, (float)(1 - Math.Abs(apart)));
        }
    }

    /// <summary>The time of the frame that is nearest to an instant. There must be a frame.</summary>
    public double NearestFrameTime(double timeSeconds)
    {
        long after = Math.Min(FirstFrameAfter(timeSeconds), source.PhotonFrameCount - 1);
        double earlier = source.PhotonTime(Math.Max(after - 1, 0)), later = source.PhotonTime(after);
        return timeSeconds - earlier <= later - timeSeconds ? earlier : later;
    }

    public void Sum(double timeSeconds, CancellationToken cancellation)
    {
        bool binary = sensor.Format == PhotonFormat.Binary, started = false;
        ushort[] bins = new ushort[binary ? exposure.Length : 0];
        Array.Clear(exposure);
        if (binary)
        {
            Array.Clear(sums);
        }

        foreach ((long frame, float weight) in Frames(timeSeconds))
        {
            cancellation.ThrowIfCancellationRequested();
            if (binary)
            {
                source.ReadBinaryFrames(frame, bins);
                AddBinary(bins, weight);
                continue;
            }

            // A scan's one frame can take hundreds of megabytes, so the first is read in place.
            float[] counts = started ? scratch ??= new float[sums.Length] : sums;
            source.ReadHistogram(frame, counts);
            AddHistogram(counts, weight);
            started = true;
        }
    }

    /// <summary>
    /// Under half a guide period, or as long as it takes to read every pixel. A single guide shows a still scene, so later frames count
    /// too.
    /// </summary>
    private static double Reach(ICaptureSource source)
    {
        SensorDescription sensor = source.Sensor;
        double reach = sensor.GuidePeriodSeconds * Math.Max(0.4, (sensor.Interleaved ? 4 : 1) / sensor.FramesPerGuide);
        if (source.GuideCount > 1 || source.PhotonFrameCount == 0)
        {
            return reach;
        }

        long last = Math.Min(source.PhotonFrameCount, MostStillFrames) - 1;
        double lagSeconds = sensor.PhotonLagPeriods * sensor.GuidePeriodSeconds;
        return reach + Math.Max(Math.Abs(source.PhotonTime(0) + lagSeconds), Math.Abs(source.PhotonTime(last) + lagSeconds));
    }

    private long FirstFrameAfter(double timeSeconds)
    {
        long low = 0, high = source.PhotonFrameCount;
        while (low < high)
        {
            long middle = (low + high) / 2;
            (low, high) = source.PhotonTime(middle) <= timeSeconds ? (middle + 1, high) : (low, middle);
        }

        return low;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddBinary(ushort[] bins, float weight)
    {
        for (int pixel = 0; pixel < bins.Length; pixel++)
        {
            exposure[pixel] += weight;
            if (bins[pixel] < sensor.Bins)
            {
                sums[(pixel * sensor.Bins) + bins[pixel]] += weight;
            }
        }
    }

    private void AddHistogram(float[] counts, float weight)
    {
        for (int pixel = 0; pixel < exposure.Length; pixel++)
        {
            ReadOnlySpan<float> from = counts.AsSpan(pixel * sensor.Bins, sensor.Bins);
            exposure[pixel] += !sensor.Interleaved || from.ContainsAnyExcept(0) ? weight : 0;
            if (counts != sums)
            {
                Histograms.Add(from, weight, sums.AsSpan(pixel * sensor.Bins, sensor.Bins));
            }
            else if (from.ContainsAnyExcept(0))
            {
                Histograms.Scale(sums.AsSpan(pixel * sensor.Bins, sensor.Bins), weight);
            }
        }
    }
}
