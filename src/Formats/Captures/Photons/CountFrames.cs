using System.Runtime.InteropServices;
using SpadFast.Engine;
using SpadFast.Formats.Arrays;

namespace SpadFast.Formats.Captures;

/// <summary>Histograms of counts. NaN counts as 0, since labs mask dead pixels with it.</summary>
internal sealed class CountFrames : PhotonFrames
{
    /// <summary>The least count that a program fills a buffer with: a byte of ones.</summary>
    private const float LeastFill = byte.MaxValue;

    private readonly PhotonFiles files;
    private readonly FrameSeries<float> series;
    private WeakReference<float[]>? scratch;
    private bool sawNaN;
    private bool? skipsEmptyChunks;

    public CountFrames(PhotonFiles files, string axes)
        : base(files.Name, AxisLetters.Size(axes, files.First.Shape, 'y'), AxisLetters.Size(axes, files.First.Shape, 'x'))
    {
        this.files = files;
        SetBins(files.Name, AxisLetters.Size(axes, files.First.Shape, 'b'), "Check axes, or save a part of the range.");
        EndBin = Bins;
        series = new FrameSeries<float>(files, axes);
    }

    public override long Count => series.Count;

    public override PhotonFormat Format => PhotonFormat.Histogram;

    public override string? Doubt => sawNaN ? $"{files.Name}: some counts are NaN, and are read as 0." : null;

    public override void ReadHistogram(long frame, Span<float> counts)
    {
        counts = counts[..(Pixels * Bins)];
        series.Read(frame, counts);
        ClearFill(frame, counts);
        if (files.Current.Numbers!.Type is ElementType.Bool or ElementType.UInt8 or ElementType.UInt16 or ElementType.UInt32)
        {
            return;
        }

        for (int index = 0; index < counts.Length; index++)
        {
            if (counts[index] is not (>= 0 and < 1e30f))
            {
                counts[index] = float.IsNaN(counts[index]) ? 0 : throw Unusable(frame, index, counts[index]);
                sawNaN = true;
            }
        }
    }

    /// <summary>A frame in a buffer that the next call reuses, and that the collector may take once no caller holds it.</summary>
    public float[] Peek(long frame)
    {
        if (scratch is null || !scratch.TryGetTarget(out float[]? counts))
        {
            scratch = new WeakReference<float[]>(counts = new float[Pixels * Bins]);
        }

        ReadHistogram(frame, counts);
        return counts;
    }

    public override void AddTo(long frame, PhotonTally tally)
    {
        float[] counts = Peek(frame);
        for (int pixel = 0; pixel < Pixels; pixel++)
        {
            ReadOnlySpan<float> histogram = counts.AsSpan(pixel * Bins, Bins);
            int read = 0;
            for (int bin = 0; bin < histogram.Length; bin++)
            {
                if (histogram[bin] > 0)
                {
                    tally.Add(pixel, bin, histogram[bin]);
                    read = 1;
                }
            }

            tally.Reads[pixel] += read;
        }
    }

    // Compared as bits, so that NaN equals itself.
    private static bool IsConstant(ReadOnlySpan<float> values) =>
        !MemoryMarshal.Cast<float, int>(values).ContainsAnyExcept(BitConverter.SingleToInt32Bits(values[0]));

    private void ClearFill(long frame, Span<float> counts)
    {
        if (counts.Length >= 4 && IsConstant(counts) && counts[0] != 0)
        {
            Blanks.AddFilled(frame);
            counts.Clear();
            return;
        }

        // A writer that leaves out the chunks with no photon does so from the first frame on.
        float fill = (float)(series.FillValue ?? 0);
        if (!series.IsWritten(frame) && !(fill == 0 && !IsConstant(counts) && (skipsEmptyChunks ??= !series.IsWritten(0))))
        {
            Blanks.AddFilled(frame);
            counts.Clear();
        }
        else if (Bins >= 4 && (counts[^1] >= LeastFill || counts[^1] == -1) && IsConstant(counts[^Bins..]))
        {
            ClearFilledEnd(frame, counts);
        }
        else if (counts[0] == 0 && IsConstant(counts))
        {
            Blanks.AddEmpty(frame);
        }
        else if (Blanks.WantsCount)
        {
            Blanks.AddMeasured(counts.Length - MemoryMarshal.Cast<float, int>(counts).Count(0));
        }
    }

    // The writer stopped inside this frame. One pixel alone may be saturated instead.
    private void ClearFilledEnd(long frame, Span<float> counts)
    {
        int filled = (counts.Length - 1 - counts.LastIndexOfAnyExcept(counts[^1])) / Bins;
        if (filled > 1)
        {
            Blanks.AddFilled(frame);
            counts[^(Math.Min(filled + 1, Pixels) * Bins)..].Clear();
        }
    }

    private InvalidInputException Unusable(long frame, int index, float count) => Refusal.Of(
        files.CurrentName,
        $"frame {frame}, row {index / Bins / Columns}, column {index / Bins % Columns}, bin {index % Bins} holds {count}, "
        + $"but a count cannot be {(count < 0 ? "negative" : "that large")}. "
        + "Give the counts as recorded, with their background; if these are binary frames, give axes without b.");
}
