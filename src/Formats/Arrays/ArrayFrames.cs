using System.Runtime.CompilerServices;

namespace SpadFast.Formats.Arrays;

/// <summary>An array as a series of frames in a chosen order. It keeps a window of frames where that saves reads.</summary>
internal sealed class ArrayFrames<T>
    where T : unmanaged
{
    private const int LeastWindowBytes = 256 << 10;
    private const int MostWindowBytes = 128 << 20;

    private readonly NumericArray array;
    private readonly int frameAxis;
    private readonly long[] start, count, strides;
    private readonly int windowFrames;
    private T[]? window;
    private long windowStart = -1;

    /// <param name="array">The values.</param>
    /// <param name="axes">A letter for each of its axes. f counts frames; an axis whose letter is not in the order has size 1.</param>
    /// <param name="order">The letters of one frame, slowest first.</param>
    public ArrayFrames(NumericArray array, string axes, string order)
    {
        this.array = array;
        frameAxis = axes.IndexOf('f');
        (start, count, strides) = (new long[axes.Length], [.. array.Shape], new long[axes.Length]);
        long length = 1;
        for (int place = order.Length - 1; place >= 0; place--)
        {
            if (axes.IndexOf(order[place]) is int axis and >= 0)
            {
                strides[axis] = length;
                length *= count[axis];
            }
        }

        if (length > Limits.FrameValues)
        {
            throw Refusal.TooLarge(array.Name, "values in one frame", Limits.FrameValues);
        }

        (FrameLength, Count, windowFrames) = ((int)length, 1, 1);
        if (frameAxis >= 0)
        {
            long frameBytes = Math.Max(1, length * Unsafe.SizeOf<T>()), grain = Math.Max(1, array.Grain(frameAxis));
            Count = count[frameAxis];
            strides[frameAxis] = length;
            long wholeGrains = grain * Math.Max(1, LeastWindowBytes / frameBytes / grain);
            windowFrames = (int)Math.Max(1, Math.Min(Count, Math.Min(MostWindowBytes / frameBytes, wholeGrains)));
        }
    }

    public long Count { get; }

    public int FrameLength { get; }

    /// <summary>False if any part of the frame was never stored.</summary>
    public bool IsWritten(long frame)
    {
        if (frameAxis >= 0)
        {
            (start[frameAxis], count[frameAxis]) = (frame, 1);
        }

        return array.IsWritten(start, count);
    }

    public void Read(long frame, Span<T> values)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((ulong)frame, (ulong)Count, nameof(frame));
        if (windowFrames == 1)
        {
            Load(frame, values);
            return;
        }

        window ??= new T[windowFrames * FrameLength];
        long first = frame - (frame % windowFrames);
        if (first != windowStart)
        {
            windowStart = -1;
            Load(first, window);
            windowStart = first;
        }

        window.AsSpan((int)(frame - first) * FrameLength, FrameLength).CopyTo(values);
    }

    private void Load(long first, Span<T> values)
    {
        if (frameAxis >= 0)
        {
            (start[frameAxis], count[frameAxis]) = (first, Math.Min(windowFrames, Count - first));
        }

        array.Read(start, count, strides, values);
    }
}
