using SpadFast.Engine;
using SpadFast.Engine.Sources;

namespace SpadFast.Cli;

/// <summary>Holds in memory whatever a first run reads, so that later runs touch no file.</summary>
internal sealed class CachedCapture(ICaptureSource source) : CaptureView(source, source.Sensor)
{
    private const int BlockValues = 1 << 17;

    private readonly Dictionary<long, byte[]> guides = [];
    private readonly Dictionary<long, float[]> histograms = [];
    private readonly Dictionary<long, ushort[]> binaryBlocks = [];
    private readonly long mostBytes = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 2;

    public long Bytes { get; private set; }

    public override void ReadGuideAsStored(int guide, Span<byte> values) =>
        Get(guides, guide, values.Length, held => base.ReadGuideAsStored(guide, held)).CopyTo(values);

    public override void ReadHistogram(long frame, Span<float> counts) =>
        Get(histograms, frame, counts.Length, values => base.ReadHistogram(frame, values)).CopyTo(counts);

    public override void ReadBinaryFrames(long firstFrame, Span<ushort> frames)
    {
        int pixels = Sensor.Rows * Sensor.Columns, blockFrames = Math.Max(BlockValues / pixels, 1);
        for (long frame = firstFrame; frames.Length >= pixels;)
        {
            long start = frame - (frame % blockFrames);
            int length = (int)Math.Min(blockFrames, PhotonFrameCount - start) * pixels;
            ushort[] block = Get(binaryBlocks, start, length, values => base.ReadBinaryFrames(start, values));
            int offset = (int)(frame - start) * pixels, taken = Math.Min(block.Length - offset, frames.Length / pixels * pixels);
            ArgumentOutOfRangeException.ThrowIfNegativeOrZero(taken);
            block.AsSpan(offset, taken).CopyTo(frames);
            frames = frames[taken..];
            frame += taken / pixels;
        }
    }

    private T[] Get<T>(Dictionary<long, T[]> held, long key, int length, Action<T[]> read)
        where T : unmanaged
    {
        if (!held.TryGetValue(key, out T[]? values))
        {
            Bytes += (long)length * System.Runtime.CompilerServices.Unsafe.SizeOf<T>();
            values = Bytes <= mostBytes ? new T[length] : throw new InvalidInputException(
                "bench holds the capture in memory, and this one takes over half of it. Time a part, with --frames.");
            read(values);
            held[key] = values;
        }

        return values;
    }
}
