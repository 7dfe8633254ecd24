using System.Numerics;
using System.Runtime.CompilerServices;
using SpadFast.Engine.Operations;
using static SpadFast.Engine.Cpu.LaneMath;

namespace SpadFast.Engine.Cpu.Kernels;

/// <summary>This part sums each pixel's events, corrects them, and measures its background. Lanes are bins.</summary>
internal static unsafe partial class CpuBinPhotons<T>
{
    [MethodImpl(Hot)]
    private static void Finish(in BinPhotons a, nint first, int count, PixelList* lists, float* gains)
    {
        bool corrects = a.PulsesPerFrame > 0 || a.Timings is not null || a.BinGains is not null || a.Fixed.Bins > 0;
        for (int index = 0; index < count; index++)
        {
            SumEvents(a, first + index);
            if (corrects)
            {
                Correct(a, first + index, lists[index].EarlyPhotons, gains);
            }
        }

        if (corrects)
        {
            return;
        }

        ClippedMean* levels = stackalloc ClippedMean[Block];
        Histograms<T>.Backgrounds(a.Totals + (first * a.BinStride), a.BinStride, count, a.Bins, noiseGain: 1, levels);
        for (int index = 0; index < count; index++)
        {
            PixelFacts* facts = a.Facts + first + index;
            (facts->Photons, facts->Background) = (levels[index].Total, PerFrame(levels[index].Mean, facts->Exposure));
        }
    }

    [MethodImpl(Inline)]
    private static float PerFrame(float photons, float frames) => frames > 0 ? photons / frames : 0;

    /// <summary>Fills the pixel's totals, and its facts but for the photons and the background.</summary>
    [MethodImpl(Inline)]
    private static void SumEvents(in BinPhotons a, nint pixel)
    {
        float* totals = a.Totals + (pixel * a.BinStride);
        for (int bin = 0; bin < a.BinStride; bin += T.Count)
        {
            T.Store(totals + bin, 0f);
        }

        int* starts = a.Starts + (pixel * (a.Slices + 1));
        PhotonEvent* events = a.Events + starts[0], end = a.Events + starts[a.Slices];
        for (PhotonEvent* next = events; next < end; next++)
        {
            totals[next->Bin] += next->Photons;
        }

        PixelTiming* timing = TimingOf(a, pixel);
        var facts = new PixelFacts { FirstLiveBin = timing->FirstLiveBin, EndLiveBin = timing->EndLiveBin, LateBins = timing->LateBins };
        for (int slice = 0; slice < a.Slices && facts.EndLiveBin > 0; slice++)
        {
            facts.Exposure += a.Exposures[(pixel * a.Slices) + slice];
        }

        a.Facts[pixel] = facts;
    }

    [MethodImpl(Hot)]
    private static void Correct(in BinPhotons a, nint pixel, float earlyPhotons, float* gains)
    {
        ref PixelFacts facts = ref a.Facts[pixel];
        float* totals = a.Totals + (pixel * a.BinStride);
        int* starts = a.Starts + (pixel * (a.Slices + 1));
        float highestGain = FindGains(a, pixel, totals, earlyPhotons, ref facts, gains);
        for (PhotonEvent* next = a.Events + starts[0], end = a.Events + starts[a.Slices]; next < end; next++)
        {
            next->Photons *= gains[next->Bin];
        }

        facts.Background = PerFrame(CorrectTotals(a, pixel, totals, gains, MathF.Sqrt(highestGain), ref facts), facts.Exposure);
    }

    /// <summary>Gives each bin its gain, or 0 if it is not used, and returns the highest for pile-up.</summary>
    [MethodImpl(Hot)]
    private static float FindGains(in BinPhotons a, nint pixel, float* totals, float earlyPhotons, ref PixelFacts facts, float* gains)
    {
        for (int bin = 0; bin < a.BinStride; bin += T.Count)
        {
            T.Store(gains + bin, a.BinGains is null ? 1f : T.Load(a.BinGains + (pixel * a.BinStride) + bin));
        }

        float highestGain = a.PulsesPerFrame > 0 ? UndoPileUp(a, TimingOf(a, pixel)->StartBin, totals, earlyPhotons, ref facts, gains) : 1;
        for (int bin = 0; bin < a.BinStride; bin += T.Count)
        {
            T bins = T.Indices + bin;
            T.Store(gains + bin, T.IfLess(bins, facts.FirstLiveBin, 0f, T.IfLess(bins, facts.EndLiveBin, T.Load(gains + bin), 0f)));
        }

        return highestGain;
    }

    /// <summary>Each bin depends on all before it, so this walks the filled ones in order.</summary>
    [MethodImpl(Hot)]
    private static float UndoPileUp(in BinPhotons a, int startBin, float* totals, float earlyPhotons, ref PixelFacts facts, float* gains)
    {
        float pulses = facts.Exposure * a.PulsesPerFrame, armed = pulses - earlyPhotons, fewest = float.MinNative(pulses / 16, 32);
        float highestGain = 1, turnBins = a.Wraps != 0 ? (float)(a.RawBins - startBin) / a.Merged : float.MaxValue;
        int endLive = armed < fewest ? 0 : facts.EndLiveBin;
        for (int start = 0; start < endLive; start += T.Count)
        {
            for (uint filled = T.LessBits(0f, T.Load(totals + start)); filled != 0; filled &= filled - 1)
            {
                int bin = start + BitOperations.TrailingZeroCount(filled);
                if (bin >= endLive)
                {
                    break;
                }

                // The part of this bin that lies in the laser's next period, if it is the first filled bin to reach it.
                float renewed = float.ClampNative(bin + 1 - turnBins, 0, 1), count = totals[bin];
                armed += renewed * (pulses - armed);
                float gain = pulses / float.MaxNative(armed - (0.5f * (count - 1)), float.MaxNative(0.5f * armed, 1e-6f));
                gains[bin] *= gain;
                highestGain = float.MaxNative(highestGain, gain);
                (armed, turnBins) = renewed > 0 ? (pulses - count, float.MaxValue) : (armed - count, turnBins);
                endLive = armed < fewest ? bin + 1 : endLive;
            }
        }

        facts.EndLiveBin = endLive;
        return highestGain;
    }

    /// <summary>Returns the background, in photons a bin.</summary>
    [MethodImpl(Hot)]
    private static float CorrectTotals(in BinPhotons a, nint pixel, float* totals, float* gains, float noiseGain, ref PixelFacts facts)
    {
        // Unused bins are infinite for a while, which keeps them out of the mean.
        T photons = 0f;
        for (int bin = 0; bin < a.BinStride; bin += T.Count)
        {
            T gain = T.Load(gains + bin), corrected = T.Load(totals + bin) * gain;
            photons += corrected;
            T.Store(totals + bin, T.IfLess(0f, gain, corrected, float.PositiveInfinity));
        }

        for (int index = 0; index < a.Fixed.Bins; index++)
        {
            float* total = totals + a.Fixed.FirstBin + index;
            *total = float.MaxNative(*total - (facts.Exposure * a.Fixed.Photons[(pixel * a.Fixed.Bins) + index]), -1);
        }

        facts.Photons = T.Sum(photons);
        float background = Histograms<T>.Background(totals, a.Bins, noiseGain);
        for (int bin = 0; bin < a.BinStride; bin += T.Count)
        {
            T unused = T.IfLess(T.Indices + bin, a.Bins, background, 0f);
            T.Store(totals + bin, T.IfLess(0f, T.Load(gains + bin), T.Load(totals + bin), unused));
        }

        return background;
    }
}
