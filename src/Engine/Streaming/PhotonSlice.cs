using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SpadFast.Engine.Cpu;
using SpadFast.Engine.Operations;
using SpadFast.Engine.Sizes;

namespace SpadFast.Engine.Streaming;

/// <summary>
/// Consecutive photon frames that are moved as one, in host memory: binary frames as they came, or a list of the bins that their sum fills.
/// </summary>
internal sealed unsafe class PhotonSlice(Layout layout, SliceSums sums) : IDisposable
{
    private readonly PhotonSizes sizes = new(layout);
    private readonly NativeBuffer buffer = new();

    /// <summary>[pixel]: the frames that have read each pixel of an interleaved sensor.</summary>
    private readonly float[] reads = new float[layout.Interleaved ? layout.Sensor.Rows * layout.Sensor.Columns : 0];
    private readonly int bins = layout.Sensor.Bins;
    private long entryRoom;
    private double lagSeconds;

    /// <summary>The <see cref="Bytes"/> that <see cref="SourceAt"/> describes.</summary>
    public byte* Data => buffer.Get<byte>(sizes.KeepsFrames ? sizes.UsualSliceBytes : ListBytes(entryRoom));

    public long Bytes => sizes.KeepsFrames ? sizes.FrameBytes(Frames) : ListBytes(EventRoom);

    /// <summary>The most events that the slice can give.</summary>
    public long EventRoom => sizes.KeepsFrames ? (long)sizes.Pixels * sizes.EventRoom(Frames) : ((int*)Data)[sizes.Pixels];

    public int Frames { get; private set; }

    public double FirstSeconds { get; private set; }

    /// <summary>The frames' mean time.</summary>
    public double TimeSeconds => FirstSeconds + (lagSeconds / Frames);

    public bool IsFull => layout.SliceSeconds == 0 || Frames == (sizes.KeepsFrames ? layout.RawSliceFrames : int.MaxValue);

    /// <summary>What one slice is expected to hold. All slices also share <see cref="PhotonSizes.SumBytes"/>.</summary>
    public static long PlannedBytes(Layout layout) => new PhotonSizes(layout).UsualSliceBytes;

    public void Start(double timeSeconds) => (Frames, FirstSeconds, lagSeconds) = (0, timeSeconds, 0);

    public void Add<T>(ReadOnlySpan<T> frame, double timeSeconds)
        where T : unmanaged, INumberBase<T>
    {
        if (sizes.KeepsFrames)
        {
            frame.CopyTo(new Span<T>(Data + sizes.FrameBytes(Frames), sizes.Pixels));
        }
        else if (layout.Sensor.Format == PhotonFormat.Binary)
        {
            Fold(MemoryMarshal.Cast<T, ushort>(frame));
        }
        else
        {
            AddHistograms(frame);
        }

        Frames++;
        lagSeconds += timeSeconds - FirstSeconds;
    }

    /// <summary>Ends the slice. Only then may it be read, and another be started.</summary>
    public void Seal()
    {
        if (sizes.SumBytes > 0)
        {
            List<float>(sums.Counts);
        }
    }

    /// <summary>The slice as an operation reads it, from <see cref="Data"/> or a copy of it at that address.</summary>
    public SliceSource SourceAt(byte* data) => sizes.KeepsFrames ? new() { Binary = (ushort*)data, Frames = Frames } : new()
    {
        Starts = (int*)data,
        Reads = reads.Length > 0 ? (float*)data + sizes.Pixels + 1 : null,
        Entries = (PhotonEvent*)(data + sizes.ListHeadBytes),
        Frames = Frames,
    };

    public void Dispose() => buffer.Dispose();

    private long ListBytes(long entries) => sizes.ListHeadBytes + (PhotonSizes.EntryBytes * entries);

    private void AddHistograms<T>(ReadOnlySpan<T> frame)
        where T : unmanaged, INumberBase<T>
    {
        for (int pixel = 0; pixel < reads.Length; pixel++)
        {
            reads[pixel] = (Frames > 0 ? reads[pixel] : 0) + (frame.Slice(pixel * bins, bins).ContainsAnyExcept(T.Zero) ? 1 : 0);
        }

        if (sizes.SumBytes > 0)
        {
            Samples.Convert(frame, sums.Counts, add: Frames > 0);
        }
        else
        {
            List(frame);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Fold(ReadOnlySpan<ushort> frame)
    {
        Span<float> counts = sums.Counts;
        if (Frames == 0)
        {
            counts.Clear();
        }

        for (int pixel = 0; pixel < frame.Length; pixel++)
        {
            if (frame[pixel] < bins)
            {
                counts[(pixel * bins) + frame[pixel]]++;
            }
        }
    }

    private void List<T>(ReadOnlySpan<T> histograms)
        where T : unmanaged, INumberBase<T>
    {
        entryRoom = Math.Max(entryRoom, sizes.UsualSliceEntries);
        fixed (T* counts = histograms)
        {
            for (long entries; (entries = TryList(counts)) > entryRoom;)
            {
                entryRoom = Math.Min(entries + (entries / 2), histograms.Length);
            }
        }

        reads.CopyTo(new Span<float>(SourceAt(Data).Reads, reads.Length));
    }

    /// <summary>Returns the number of entries. If that exceeds the room, the list is not complete.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private long TryList<T>(T* counts)
        where T : unmanaged, INumberBase<T>
    {
        SliceSource list = SourceAt(Data);
        (int first, int end) = UsedBins();
        T* limit = counts + ((long)sizes.Pixels * bins);
        long entries = 0;
        for (int pixel = 0; pixel < sizes.Pixels; pixel++, counts += bins)
        {
            list.Starts[pixel] = (int)entries;
            long most = entries + bins <= entryRoom ? 0 : entries + FilledBins.Count(counts, first, end, limit);
            entries = most > entryRoom ? most : FilledBins.List(counts, first, end, limit, list.Entries + entries) - list.Entries;
        }

        list.Starts[sizes.Pixels] = (int)entries;
        return entries;
    }

    /// <summary>Bins outside the gate can be dropped here if they are the same in every pixel, and cause no pile-up.</summary>
    private (int First, int End) UsedBins()
    {
        SensorDescription sensor = layout.Sensor;
        bool moved = !sensor.PixelOffsetsMetres.IsEmpty || sensor.ArrayOffsetMetres != default || sensor.WrapBeforeMetres is not null;
        (int first, int end) = (layout.PulsesPerFrame > 0 ? 0 : layout.Bins.First, layout.Bins.End);
        return moved ? (0, bins) : sensor.BinsReversed ? (bins - end, bins - first) : (first, end);
    }
}
