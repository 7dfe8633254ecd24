using System.Diagnostics;
using System.Runtime.InteropServices;
using SpadFast.Engine.Sources;

namespace SpadFast.Engine.Hosting;

/// <summary>Pushes guides [start, end) of a capture and the photons around them, merged in time order.</summary>
internal sealed class CaptureFeeder
{
    private const int BlockValues = 1 << 17, LargeFrameValues = 1 << 24;

    private readonly ICaptureSource source;
    private readonly Profiler? profiler;
    private readonly float[] counts;
    private readonly byte[] guideValues;
    private readonly ushort[] binaryFrames;
    private readonly double[] timesSeconds;
    private readonly int pixels;

    public CaptureFeeder(ICaptureSource source, Profiler? profiler)
    {
        (this.source, this.profiler) = (source, profiler);
        SensorDescription sensor = source.Sensor;
        bool binary = sensor.Format == PhotonFormat.Binary;
        pixels = sensor.Rows * sensor.Columns;
        guideValues = GC.AllocateUninitializedArray<byte>(sensor.GuideWidth * sensor.GuideHeight * source.GuideFormat.PixelBytes);
        timesSeconds = new double[binary ? Math.Clamp(BlockValues / pixels, 1, 4096) : 1];
        binaryFrames = new ushort[binary ? timesSeconds.Length * pixels : 0];
        int frameValues = binary ? 0 : pixels * sensor.Bins;
        if (frameValues >= LargeFrameValues)
        {
            // Opening the capture, or a run before this one, leaves dead frames of this size, which the collector is in no hurry to free.
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        }

        counts = new float[frameValues];
    }

    public void Feed(DepthEngine engine, int start, int end, CancellationToken cancellation)
    {
        // A slice across the outer guide must be whole. At the capture's own ends, a whole period more is of use.
        double periodSeconds = source.Sensor.GuidePeriodSeconds;
        double lagSeconds = source.Sensor.PhotonLagPeriods * periodSeconds;
        double firstSeconds = source.GuideTime(start) - ((start == 0 ? 1.2 : 0.2) * periodSeconds) - lagSeconds;
        double lastSeconds = source.GuideTime(end - 1) + ((end == source.GuideCount ? 1.2 : 0.2) * periodSeconds) - lagSeconds;
        long frame = FramesUntil(firstSeconds);
        for (int guide = start; guide < end; guide++)
        {
            double untilSeconds = Math.Min(source.GuideTime(guide) + (1e-6 * periodSeconds), lastSeconds);
            frame = PushPhotons(engine, frame, untilSeconds, guide, cancellation);
            PushGuide(engine, guide, cancellation);
        }

        PushPhotons(engine, frame, lastSeconds, end - 1, cancellation);
    }

    private void PushGuide(DepthEngine engine, int guide, CancellationToken cancellation)
    {
        GuideFormat format = source.GuideFormat;
        Span<byte> values = guideValues.AsSpan(0, source.Sensor.GuideWidth * source.Sensor.GuideHeight * format.PixelBytes);
        Span<ushort> words = MemoryMarshal.Cast<byte, ushort>(values);
        Span<float> floats = MemoryMarshal.Cast<byte, float>(values);
        long startTicks = Stopwatch.GetTimestamp();
        source.ReadGuideAsStored(guide, values);
        NoteRead(guide, startTicks, values.Length);
        double timeSeconds = source.GuideTime(guide);
        _ = (format.Value, format.Channels) switch
        {
            (GuideValue.Byte, 1) => engine.PushGuide(values, timeSeconds, cancellation),
            (GuideValue.UInt16, 1) => engine.PushGuide(words, timeSeconds, cancellation),
            (_, 1) => engine.PushGuide(floats, timeSeconds, cancellation),
            (GuideValue.Byte, _) => engine.PushColourGuide(values, timeSeconds, cancellation),
            (GuideValue.UInt16, _) => engine.PushColourGuide(words, timeSeconds, cancellation),
            _ => engine.PushColourGuide(floats, timeSeconds, cancellation),
        };
    }

    /// <summary>The number of photon frames at or before a time.</summary>
    private long FramesUntil(double timeSeconds)
    {
        long low = 0, high = source.PhotonFrameCount;
        while (low < high)
        {
            long middle = low + ((high - low) / 2);
            (low, high) = source.PhotonTime(middle) <= timeSeconds ? (middle + 1, high) : (low, middle);
        }

        return low;
    }

    private long PushPhotons(DepthEngine engine, long frame, double untilSeconds, int guide, CancellationToken cancellation)
    {
        for (long end = FramesUntil(untilSeconds); frame < end;)
        {
            Span<double> times = timesSeconds.AsSpan(0, (int)Math.Min(timesSeconds.Length, end - frame));
            for (int index = 0; index < times.Length; index++)
            {
                times[index] = source.PhotonTime(frame + index);
            }

            long startTicks = Stopwatch.GetTimestamp();
            if (counts.Length > 0)
            {
                source.ReadHistogram(frame, counts);
                NoteRead(guide, startTicks, 4L * counts.Length);
                engine.PushHistogram(counts, times[0], cancellation);
            }
            else
            {
                Span<ushort> block = binaryFrames.AsSpan(0, times.Length * pixels);
                source.ReadBinaryFrames(frame, block);
                NoteRead(guide, startTicks, 2L * block.Length);
                engine.PushBinaryFrames(block, times, cancellation);
            }

            frame += times.Length;
        }

        return frame;
    }

    private void NoteRead(int guide, long startTicks, long bytes) =>
        profiler?.Add(new TraceSpan(Stage.Read, guide, 0, Environment.CurrentManagedThreadId, startTicks, Stopwatch.GetTimestamp()), bytes);
}
