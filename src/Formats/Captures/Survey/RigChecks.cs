using SpadFast.Engine;

namespace SpadFast.Formats.Captures;

/// <summary>Looks in the background for faults of a rig that its description does not name. Each check gives a warning or null.</summary>
internal sealed class RigChecks(CaptureDraft draft, LeadingStretch stretch, PhotonSample sample, BackgroundCurve background)
{
    /// <summary>No cover glass or lens is further away than this.</summary>
    public const double OpticsReachMetres = 0.5;

    private readonly SensorDescription sensor = draft.Sensor;

    /// <summary>A pulse records one photon at most.</summary>
    public string? TooManyPhotons()
    {
        int over = 0, pixels = draft.Photons.Pixels;
        double most = 0;
        for (int pixel = 0; pixel < pixels && sensor.PulsesPerFrame > 0; pixel++)
        {
            double photons = stretch.Sum.Tally.Totals[pixel] / sensor.CountsPerPhoton / Math.Max(1, stretch.Sum.Exposure(sensor, pixel));
            (over, most) = (over + (photons > 1.01 * sensor.PulsesPerFrame ? 1 : 0), Math.Max(most, photons));
        }

        return over <= pixels / 100 ? null
            : $"pulses_per_frame is {sensor.PulsesPerFrame:G6}, but {over} pixels count more photons than that in a frame, "
                + $"up to {most:F0}. Their far bins will be lost. Check pulses_per_frame and counts_per_photon.";
    }

    /// <summary>Pile-up makes the background fall with range. Fog can too, but leaves each pixel's total as noisy as ever.</summary>
    public string? SlopingBackground()
    {
        if (!background.IsKnown)
        {
            return null;
        }

        double[] levels = background.Quarters();
        if (background.Exceeds(levels[3], levels[0], 1.25) && levels[0] <= levels[1] && levels[1] < levels[2] && levels[2] < levels[3])
        {
            string tooFew = sensor.PulsesPerFrame > 0 ? " Too low a pulses_per_frame does the same." : "";
            return sensor.WrapBeforeMetres is not null ? null
                : $"The background rises with range, to {levels[3] / Math.Max(levels[0], 1):G2} times, "
                    + "though pile-up and fog make it fall. "
                    + $"If later bins are {(sensor.BinsReversed ? "further, leave out" : "nearer, give")} bins_reversed.{tooFew}";
        }

        bool falls = background.Exceeds(levels[0], levels[3], 1.25) && background.AtStart > 0.8 * levels[0];
        if (!falls || sensor.Format == PhotonFormat.Binary || sensor.PulsesPerFrame > 0)
        {
            return null;
        }

        // Where motion or a single frame hides the noise, the sign is a fall by the same factor all the way.
        double firstFall = Math.Log((levels[0] + 1) / (levels[1] + 1)), lastFall = Math.Log((levels[2] + 1) / (levels[3] + 1));
        bool pilesUp = stretch.FrameNoise(sensor.CountsPerPhoton) is var (noise, error) && noise < 1.3
            ? noise < Math.Min(0.9, 1 - (3 * error))
            : firstFall > 0 && lastFall > firstFall / 3 && background.Exceeds(levels[2], levels[3], 1.03);
        return !pilesUp ? null
            : $"The background falls to {levels[3] / levels[0]:0%} over the range, as it does when each laser pulse records only its first "
                + "photon (pile-up). Near returns will then hide far ones. Give pulses_per_frame.";
    }

    /// <summary>A narrow return close by, all over the array, with other returns behind it.</summary>
    public string? CoverGlass()
    {
        double sigmaBins = sensor.PulseSigmaMetres / sensor.BinWidthMetres;
        int radius = (int)Math.Clamp(Math.Round(sigmaBins), 1, sample.Bins), window = (2 * radius) + 1;
        int end = (int)Math.Clamp(((OpticsReachMetres - sample.NearestMetres) / sensor.BinWidthMetres) + 1, 0, sample.Bins / 3);
        List<float> peaks = [];
        int withScene = 0;
        foreach ((float[] photons, _) in end > 0 ? sample.Blocks : [])
        {
            (int bin, double near) = Histogram.FullestWindow(photons, radius, 0, end);
            double behind = Math.Max(0, Histogram.Sum(photons, bin + (2 * window), bin + (4 * window)) / 2);
            double scene = Histogram.HighestRise(photons, window, bin + (2 * window));
            double subtracted = sensor.FixedReturns.IsEmpty ? 0 : Histogram.Sum(photons) / 20;
            if (near > (2 * behind) + (5 * Math.Sqrt(behind + 1)) + subtracted && near - behind > 0.1 * scene)
            {
                peaks.Add(bin);
                withScene += scene > 0 ? 1 : 0;
            }
        }

        if (peaks.Count < 0.85 * sample.Blocks.Count || withScene <= 0.3 * peaks.Count)
        {
            return null;
        }

        string advice = sensor.FixedReturns.IsEmpty
            ? "Record an empty view for 'spadfast calibrate --empty' and give the calibration"
            : "The calibration does not remove it: calibrate again";
        return $"Nearly all of the array has a return at {sample.MetresAt(Quantiles.Median(peaks)):G3} m in front of the scene, as from a "
            + $"cover glass, and may take it for the surface. {advice}, or leave it out with gate_m.";
    }

    /// <summary>Bins of uneven width make a comb in the background, which a slope or a wide return does not.</summary>
    public string? UnevenBins()
    {
        if (!sensor.RelativeBinWidths.IsEmpty || stretch.Scale.IsSplit || (CommonComb() ?? OwnCombs()) is not { } depth)
        {
            return null;
        }

        string advice = draft.Settings.TickPicoseconds is null ? "" : " With arrival times, also make a bin a whole number of ticks.";
        return $"The background differs from bin to bin by about {depth:0.#%}, which is more than its noise. Uneven bins can pass for "
            + $"surfaces. Record ambient light for 'spadfast calibrate --laser-off' and give the calibration.{advice}";
    }

    /// <summary>
    /// How far a bin lies from the curve through its four neighbours, as a fraction of their level and in units of its noise. For values
    /// that vary at random, both spread as those do.
    /// </summary>
    private static (float Fraction, float Sigmas) Tooth(ReadOnlySpan<float> photons, int bin)
    {
        const float Length = 8.3666f;
        ReadOnlySpan<float> five = photons.Slice(bin - 2, 5);
        float difference = (five[0] - (4 * five[1]) + (6 * five[2]) - (4 * five[3]) + five[4]) / Length;
        float level = (five[0] + (4 * five[1]) + (6 * five[2]) + (4 * five[3]) + five[4]) / 16;
        return level > 0 ? (difference / level, difference / MathF.Sqrt(level)) : (0, 0);
    }

    /// <summary>The RMS depth of a comb that opposite corners of the array both have in nearly all bins.</summary>
    private double? CommonComb()
    {
        int blocks = sample.Blocks.Count, tested = sample.Bins - 4;
        if (blocks < 2 || tested < 12)
        {
            return null;
        }

        float[] first = new float[sample.Bins], second = new float[sample.Bins];
        for (int block = 0; block < blocks; block++)
        {
            float[] half = block < blocks / 2 ? first : second;
            for (int bin = 0; bin < half.Length; bin++)
            {
                half[bin] += sample.Blocks[block].Photons[bin];
            }
        }

        // Only bins near the background's level count: a scene with sharp returns is a comb too.
        List<float> depths = [];
        int agreeing = 0;
        double level = Math.Max(0, Quantiles.Median(sample.Profile));
        for (int bin = 2; bin < sample.Bins - 2; bin++)
        {
            double usual = background.IsFlat ? Math.Min(level, 2 * background.FlatLevel) : background.At(bin);
            if (Histogram.Sum(sample.Profile, bin - 2, bin + 3) < 5 * 1.5 * usual)
            {
                agreeing += Tooth(first, bin).Fraction * Tooth(second, bin).Fraction > 0 ? 1 : 0;
                depths.Add(Math.Abs(Tooth(sample.Profile, bin).Fraction));
            }
        }

        // Neighbouring teeth are made of the same bins, so chance agreements come in runs.
        double depth = Quantiles.Median(depths) / 0.6745, chance = (depths.Count / 2.0) + (2.5 * Math.Sqrt(depths.Count));
        bool agree = agreeing > Math.Min(chance, 0.95 * depths.Count) && agreeing > 0.7 * depths.Count;
        return depths.Count >= 10 && agree && depth > Math.Max(0.005, 2 / Math.Sqrt(level + 1)) ? depth : null;
    }

    /// <summary>The RMS depth of combs that differ from pixel to pixel. Only bright pixels show theirs.</summary>
    private double? OwnCombs()
    {
        const int MostPixels = 128, LeastLevel = 20;
        List<float> sigmas = [], depths = [];
        bool bright = background.FlatLevel >= LeastLevel * sample.UsedPixels && sample.Variances.Length == 0 && sensor.CountsPerPhoton == 1;
        for (int index = 0; index < sample.IsUsed.Length && bright; index += (sample.IsUsed.Length / MostPixels) | 1)
        {
            ReadOnlySpan<float> photons = sample[index];
            double low = Quantiles.Of(photons, 0.25);
            for (int bin = 2; bin < sample.Bins - 2 && low >= LeastLevel; bin++)
            {
                if (Histogram.Sum(photons, bin - 2, bin + 3) < 5 * 1.5 * low)
                {
                    (float fraction, float noise) = Tooth(photons, bin);
                    depths.Add(Math.Abs(fraction));
                    sigmas.Add(Math.Abs(noise));
                }
            }
        }

        return sigmas.Count >= 200 && Quantiles.Median(sigmas) / 0.6745 > 1.8 ? Quantiles.Median(depths) / 0.6745 : null;
    }
}
