using SpadFast.Engine.Operations;

namespace SpadFast.Tests.Operations;

internal static unsafe partial class Twin
{
    public static void Run(in BinPhotons a)
    {
        for (int pixel = 0, start = 0; pixel < a.Pixels; pixel++)
        {
            PixelTiming timing = a.Timings is null ? a.UsualTiming : a.Timings[pixel];
            List<PhotonEvent> events = [];
            double frames = 0, earlyPhotons = 0;
            int room = 0;
            for (int slice = 0; slice < a.Slices; slice++)
            {
                SliceSource source = a.Sources[slice];
                a.Starts[(pixel * (a.Slices + 1)) + slice] = start + events.Count;
                frames += a.Exposures[(pixel * a.Slices) + slice] = source.Reads is null ? source.Frames : source.Reads[pixel];
                room += source.Binary is null ? source.Starts[pixel + 1] - source.Starts[pixel] : Math.Min(source.Frames, a.Bins);
                events.AddRange(SliceEvents(a, source, pixel, timing.StartBin, ref earlyPhotons));
            }

            a.Starts[(pixel * (a.Slices + 1)) + a.Slices] = start + events.Count;
            double[] gains = Correct(a, pixel, timing, events, timing.EndLiveBin > 0 ? frames : 0, earlyPhotons);
            foreach ((int index, PhotonEvent entry) in events.Index())
            {
                a.Events[start + index] = entry with { Photons = (float)(entry.Photons * gains[entry.Bin]) };
            }

            start += room;
        }
    }

    private static List<PhotonEvent> SliceEvents(in BinPhotons a, SliceSource source, int pixel, int startBin, ref double earlyPhotons)
    {
        bool binary = source.Binary is not null;
        List<PhotonEvent> events = [];
        (int first, int end) = binary ? (0, source.Frames) : (source.Starts[pixel], source.Starts[pixel + 1]);
        for (int index = first, previous = -1; index < end; index++)
        {
            (int sensorBin, float count) = binary ? new PhotonEvent(source.Binary[(index * a.Pixels) + pixel], 1) : source.Entries[index];
            if (sensorBin >= a.RawBins)
            {
                continue;
            }

            int gated = (a.Reversed != 0 ? a.RawBins - 1 - sensorBin : sensorBin) - startBin;
            earlyPhotons += gated < 0 ? count * a.PhotonsPerCount : 0;
            gated += gated < 0 && a.Wraps != 0 ? a.RawBins : 0;
            int bin = gated >= 0 && gated < a.GatedBins ? gated / a.Merged : -1;
            int joined = binary ? events.FindIndex(entry => entry.Bin == bin) : bin == previous ? events.Count - 1 : -1;
            if (bin >= 0 && joined >= 0)
            {
                events[joined] = new(bin, events[joined].Photons + (count * a.PhotonsPerCount));
            }
            else if (bin >= 0)
            {
                events.Add(new(bin, count * a.PhotonsPerCount));
            }

            previous = bin;
        }

        return events;
    }

    /// <summary>Writes the pixel's totals and facts, and returns each bin's gain.</summary>
    private static double[] Correct(in BinPhotons a, int pixel, PixelTiming timing, List<PhotonEvent> events, double frames, double early)
    {
        var counts = new double[a.Bins];
        events.ForEach(entry => counts[entry.Bin] += entry.Photons);
        double[] gains = [.. Enumerable.Repeat(1.0, a.Bins)];
        int endLive = a.PulsesPerFrame > 0 ? Coates(a, timing, counts, frames * a.PulsesPerFrame, early, gains) : timing.EndLiveBin;
        double noiseGain = Math.Sqrt(Math.Max(gains.Max(), 1)), photons = 0;
        var totals = new Span<float>(a.Totals + (pixel * a.BinStride), a.BinStride);
        List<float> used = [];
        totals.Clear();
        for (int bin = 0; bin < a.Bins; bin++)
        {
            gains[bin] *= bin < timing.FirstLiveBin
                || bin >= endLive ? 0 : a.BinGains is null ? 1 : a.BinGains[(pixel * a.BinStride) + bin];
            photons += counts[bin] * gains[bin];
            int index = bin - a.Fixed.FirstBin;
            double returned = index >= 0 && index < a.Fixed.Bins ? frames * a.Fixed.Photons[(pixel * a.Fixed.Bins) + index] : 0;
            totals[bin] = (float)Math.Max((counts[bin] * gains[bin]) - returned, -1);
            used.AddRange(gains[bin] > 0 ? [totals[bin]] : []);
        }

        double background = ClippedMean([.. used], noiseGain);
        for (int bin = 0; bin < a.Bins; bin++)
        {
            totals[bin] = gains[bin] > 0 ? totals[bin] : (float)background;
        }

        a.Facts[pixel] = new PixelFacts
        {
            Background = frames > 0 ? (float)(background / frames) : 0,
            Exposure = (float)frames,
            Photons = (float)photons,
            FirstLiveBin = timing.FirstLiveBin,
            EndLiveBin = endLive,
            LateBins = timing.LateBins,
        };
        return gains;
    }

    /// <summary>Sets the gains of the filled bins, and returns where the live bins end.</summary>
    private static int Coates(in BinPhotons a, PixelTiming timing, double[] counts, double pulses, double earlyPhotons, double[] gains)
    {
        double armed = pulses - earlyPhotons, turnBins = (double)(a.RawBins - timing.StartBin) / a.Merged;
        bool turned = a.Wraps == 0;
        int bin = 0;
        for (; bin < timing.EndLiveBin && armed >= Math.Min(pulses / 16, 32); bin++)
        {
            if (counts[bin] > 0)
            {
                double renewed = turned ? 0 : Math.Clamp(bin + 1 - turnBins, 0, 1), chances = double.Lerp(armed, pulses, renewed);
                gains[bin] = pulses / Math.Max(chances - ((counts[bin] - 1) / 2), Math.Max(chances / 2, 1e-6));
                armed = (renewed > 0 ? pulses : armed) - counts[bin];
                turned |= renewed > 0;
            }
        }

        return bin;
    }
}
