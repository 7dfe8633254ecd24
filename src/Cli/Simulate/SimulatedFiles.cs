using System.IO.Compression;
using System.Runtime.InteropServices;
using SpadFast.Engine;
using SpadFast.Engine.Simulation;
using SpadFast.Formats.Results;

namespace SpadFast.Cli;

/// <summary>Writes a simulated capture's files, on all cores and in memory that does not grow with its length.</summary>
internal sealed class SimulatedFiles(SimulatedCapture capture, int rate, CancellationToken cancellation)
{
    // Binary frames are small, so each piece of work holds about this many values.
    private const int ValuesPerPiece = 1 << 18;

    private readonly SensorDescription sensor = capture.Sensor;
    private long photons;

    public int TruthMaps => ((capture.GuideCount - 1) * rate) + 1;

    /// <summary>Photon frames, guides and true maps, which is what the meter counts.</summary>
    public long Frames => capture.PhotonFrameCount + capture.GuideCount + TruthMaps;

    /// <summary>Detections written so far.</summary>
    public long Photons => photons;

    /// <summary>The size of the arrays, and of the guides before compression.</summary>
    public double Bytes => PhotonBytes + (GuidePixels * ((4.0 * TruthMaps) + (capture.GuideCount * capture.GuideFormat.Channels)));

    public long PhotonFrames => capture.PhotonFrameCount;

    public double PhotonBytes => (double)PhotonFrames * FrameValues * (FitsSixteenBits ? sizeof(ushort) : sizeof(float));

    private bool Binary => sensor.Format == PhotonFormat.Binary;

    private int FrameValues => sensor.Rows * sensor.Columns * (Binary ? 1 : sensor.Bins);

    private int GuidePixels => sensor.GuideWidth * sensor.GuideHeight;

    // Even if one bin took all of a pixel's photons, 50,000 is 69 standard deviations short of overflow.
    private bool FitsSixteenBits => Binary || capture.Sampler.MostPerFrame < 50_000;

    public void Write(SimulatedFolder folder, ProgressMeter meter)
    {
        WritePhotons(folder.Staged(SimulatedFolder.Photons), meter);
        long[] truthShape = [TruthMaps, sensor.GuideHeight, sensor.GuideWidth];
        void ReadTruth(long map, Span<float> depth) => capture.ReadTruth((double)map / rate, depth);
        WriteArray<float>(folder.Staged(SimulatedFolder.Truth), truthShape, meter, ReadTruth);
        Parallel.For(0, capture.GuideCount, AllCores(), guide =>
        {
            byte[] levels = capture.Photograph(guide);
            byte[] png = capture.GuideFormat.Channels == 1
                ? PngWriter.Grey8(levels, sensor.GuideWidth, sensor.GuideHeight, CompressionLevel.Fastest)
                : PngWriter.Rgb8(MemoryMarshal.Cast<byte, Rgb>(levels), sensor.GuideWidth, sensor.GuideHeight, CompressionLevel.Fastest);
            File.WriteAllBytes(Path.Combine(folder.Staged(SimulatedFolder.Guides), $"{guide:D6}.png"), png);
            meter.Advance();
        });
    }

    public void WritePhotons(string path, ProgressMeter meter)
    {
        long[] shape = [capture.PhotonFrameCount, sensor.Rows, sensor.Columns];
        if (Binary)
        {
            WriteArray<ushort>(path, shape, meter, (frame, bins) =>
            {
                capture.ReadBinaryFrames(frame, bins);
                Interlocked.Add(ref photons, bins.Length - bins.Count(ushort.MaxValue));
            });
        }
        else if (FitsSixteenBits)
        {
            WriteArray<ushort>(path, [.. shape, sensor.Bins], meter, (frame, whole) =>
            {
                var counts = new float[whole.Length];
                ReadHistogram(frame, counts);
                Array.ConvertAll(counts, count => (ushort)count).CopyTo(whole);
            });
        }
        else
        {
            WriteArray<float>(path, [.. shape, sensor.Bins], meter, ReadHistogram);
        }
    }

    private void ReadHistogram(long frame, Span<float> counts)
    {
        capture.ReadHistogram(frame, counts);
        long sum = 0;
        foreach (float count in counts)
        {
            sum += (long)count;
        }

        Interlocked.Add(ref photons, sum);
    }

    /// <summary>Has <paramref name="fill"/> make each frame, which is one step of the first axis.</summary>
    private void WriteArray<T>(string path, long[] shape, ProgressMeter meter, Action<long, Span<T>> fill)
        where T : unmanaged
    {
        int frameValues = (int)shape.Skip(1).Aggregate((product, size) => product * size);
        int framesPerPiece = Math.Max(1, ValuesPerPiece / frameValues);
        byte[] header = NpyWriter.Header<T>(shape);
        using var file = File.OpenHandle(path, FileMode.Create, FileAccess.Write);
        RandomAccess.Write(file, header, 0);
        Parallel.For(0, ((shape[0] - 1) / framesPerPiece) + 1, AllCores(), piece =>
        {
            long first = piece * framesPerPiece;
            int frames = (int)Math.Min(framesPerPiece, shape[0] - first);
            var values = new T[frames * frameValues];
            for (int frame = 0; frame < frames; frame++)
            {
                fill(first + frame, values.AsSpan(frame * frameValues, frameValues));
            }

            ReadOnlySpan<byte> bytes = MemoryMarshal.AsBytes(values.AsSpan());
            RandomAccess.Write(file, bytes, header.Length + (first * (bytes.Length / frames)));
            meter.Advance(frames);
        });
    }

    private ParallelOptions AllCores() =>
        new() { MaxDegreeOfParallelism = Environment.ProcessorCount, CancellationToken = cancellation };
}
