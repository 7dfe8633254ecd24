using SpadFast.Engine;

namespace SpadFast.Formats.Captures;

/// <summary>
/// The first photon frames that any map uses. All that is estimated or checked comes from them,
/// so that every part of a run settles on the same values without reading the whole capture.
/// </summary>
internal sealed class LeadingStretch
{
    private const int MostValuesRead = 1 << 24, MostHistogramValues = 1 << 22;

    private readonly PhotonFrames photons;
    private readonly long first, groupFrames;

    // From one reading of a pixel to the next. Interleaved pixels are read once a guide period.
    private readonly long framesBetweenReads;

    public LeadingStretch(CaptureDraft draft)
    {
        (photons, Timeline timeline) = (draft.Photons, draft.Timeline);
        long frameValues = (long)photons.Pixels * (photons.Format == PhotonFormat.Binary ? 1 : photons.Bins);
        first = Math.Min(timeline.FramesAround(0).First, photons.Count - 1);
        groupFrames = (long)Math.Clamp(Math.Ceiling(timeline.FramesPerPeriod), 1, Math.Max(1, MostValuesRead / frameValues));
        framesBetweenReads = draft.Sensor.Interleaved ? Math.Max(1, (long)Math.Round(timeline.FramesPerPeriod)) : 1;
        Sum = new FrameSum(photons, FrameSum.NeededBins(draft.Sensor, draft.GatedBins), MostHistogramValues);
        CountScale? scale = null;
        for (long frame = first; frame < Math.Min(photons.Count, first + groupFrames); frame++)
        {
            Sum.Add(frame, frame + 1);
            long later = frame + framesBetweenReads;
            scale ??= photons is CountFrames counts
                ? CountScale.Estimate(counts.Peek(frame), photons.Bins, () => later < photons.Count ? counts.Peek(later) : null)
                : null;
        }

        Scale = scale ?? new CountScale(1, IsExact: false, IsSplit: false);
    }

    public FrameSum Sum { get; }

    /// <summary>As the data show it, whatever the keys say.</summary>
    public CountScale Scale { get; }

    /// <summary>How a message names these frames.</summary>
    public string Name => $"the first {(Sum.Frames == 1 ? "photon frame" : $"{Sum.Frames} photon frames")}";

    // Motion in range widens a return, so bright captures are paired in short groups of frames. Dim ones need more frames instead.
    public PhotonPairs CountPairs(PhotonSample sample)
    {
        (SensorDescription sensor, PhotonTally tally) = (sample.Sensor, Sum.Tally);
        var counted = new PhotonPairs(sample.Bins);
        double perPixel = Histogram.Sum(tally.Histograms) / sensor.CountsPerPhoton * tally.PixelStep / photons.Pixels;
        long size = (long)Math.Ceiling(groupFrames * Math.Clamp(8 / perPixel, 0.25, 1));
        long stop = Math.Min(photons.Count, first + (groupFrames * (perPixel * photons.Pixels < 50_000 ? 4 : 1)));
        var group = new FrameSum(photons, (tally.FirstBin, tally.FirstBin + tally.Bins), MostHistogramValues);
        for (long start = first; start < stop; start += size)
        {
            group.Clear();
            group.Add(start, Math.Min(stop, start + size));
            DropSaturatedPixels(group);
            if (Scale.IsSplit)
            {
                Scale.Rejoin(group.Tally.Histograms, tally.Bins);
            }

            if (HistogramCorrector.IsNeeded(sensor) || !sensor.BadPixels.IsEmpty)
            {
                var corrected = new PhotonSample(group, sensor);
                counted.Add(corrected.Histograms, corrected.Variances, countsPerPhoton: 1);
            }
            else
            {
                counted.Add(group.Tally.Histograms, [], sensor.CountsPerPhoton);
            }
        }

        return counted;
    }

    /// <summary>
    /// How much a pixel's total varies from frame to frame, where 1 is Poisson's noise. Under pile-up it is the fraction of the pulses
    /// that record nothing, and motion raises it. Null if there are too few frames or photons to say.
    /// </summary>
    public (double Value, double Error)? FrameNoise(double countsPerPhoton)
    {
        // The mean of a squared normal number that is capped at 4, and its standard deviation over that mean.
        const double Cap = 4, CappedMean = 0.9205, CappedSpread = 1.2;
        PhotonTally earlier = new(photons.Pixels, 0, photons.Bins, 0), later = new(photons.Pixels, 0, photons.Bins, 0);
        (double sum, int count) = (0, 0);
        for (long frame = first; frame + framesBetweenReads < photons.Count && frame < first + 32 && count < 2000; frame++)
        {
            earlier.Clear();
            later.Clear();
            photons.AddTo(frame, earlier);
            photons.AddTo(frame + framesBetweenReads, later);
            for (int pixel = 0; pixel < photons.Pixels; pixel++)
            {
                double before = earlier.Totals[pixel] / countsPerPhoton, after = later.Totals[pixel] / countsPerPhoton;
                if (before + after >= 8 && before > 0 && after > 0)
                {
                    (sum, count) = (sum + Math.Min(Cap, (before - after) * (before - after) / (before + after)), count + 1);
                }
            }
        }

        return count >= 50 ? (sum / count / CappedMean, CappedSpread / Math.Sqrt(count)) : null;
    }

    // A hot pixel fires in the first bins of every binary frame, which looks like a wide pulse.
    private void DropSaturatedPixels(FrameSum group)
    {
        (PhotonTally tally, long frames) = (group.Tally, group.Frames);
        if (photons.Format == PhotonFormat.Binary && frames >= 20 && tally.Totals.Count(total => total == frames) < photons.Pixels / 4)
        {
            for (int pixel = 0; pixel < photons.Pixels; pixel += tally.PixelStep)
            {
                Array.Clear(tally.Histograms, pixel / tally.PixelStep * tally.Bins, tally.Totals[pixel] == frames ? tally.Bins : 0);
            }
        }
    }
}
